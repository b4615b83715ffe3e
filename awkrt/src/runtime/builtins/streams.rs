//! The built-in functions that act on streams and commands.

use crate::fault::Fault;
use crate::runtime::Runtime;

impl Runtime<'_> {
    /// `close(name, end)`
    pub fn close(&self, name: &[u8], end: Option<&[u8]>) -> Result<f64, Fault> {
        self.with_streams(|streams, context| streams.close(name, end, context))
    }

    /// `fflush(name)`
    pub fn fflush(&self, name: Option<&[u8]>) -> Result<f64, Fault> {
        self.with_streams(|streams, context| streams.fflush(name, context))
    }

    /// `system(command)`
    pub fn system(&self, command: &[u8]) -> Result<f64, Fault> {
        self.with_streams(|streams, context| streams.system(command, context))
    }

    /// `inplace::begin(file, suffix)`
    pub fn inplace_begin(&self, file: &[u8], _suffix: &[u8]) -> Result<f64, Fault> {
        self.with_streams(|streams, context| streams.begin_inplace(file, context))
    }

    /// `inplace::end(file, suffix)`
    pub fn inplace_end(&self, file: &[u8], suffix: &[u8]) -> Result<f64, Fault> {
        self.with_streams(|streams, context| streams.end_inplace(file, suffix, context))
    }
}
