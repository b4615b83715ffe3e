//! In-place editing: between a begin and an end, standard output goes to the replacement of a file.

use super::Streams;
use crate::fault::{Fault, quoted};
use crate::io::{Context, OutputId, describe, set_errno};
use crate::os::Replacement;
use crate::os::files::{self, FileKind};

impl Streams<'_> {
    /// `inplace::begin`: returns 0, or warns and returns -1 if `file` is not a regular file.
    pub fn begin_inplace(&mut self, file: &[u8], context: &dyn Context) -> Result<f64, Fault> {
        let refusal = |reason: &str| format!("cannot edit {} in place: {reason}", quoted(file));
        if self.settings.sandbox {
            return Err(Fault::new(refusal("--sandbox forbids it")));
        }
        if let Some((current, _)) = &self.edit {
            return Err(Fault::new(refusal(&format!("the edit of {} has not ended", quoted(current)))));
        }
        match files::facts(file) {
            Ok(facts) if facts.kind == FileKind::Regular && file != b"-" => {}
            Err(error) if file != b"-" => {
                set_errno(context, &error);
                context.warn(&refusal(&describe(&error)));
                return Ok(-1.0);
            }
            _ => {
                context.warn(&refusal("it is not a regular file"));
                return Ok(-1.0);
            }
        }
        self.outputs.flush(OutputId::STDOUT, context)?;
        let created = self.outputs.with_descriptors(context, |_| Replacement::create(file));
        let (replacement, stand_in) =
            created.map_err(|error| Fault::new(refusal(&describe(&error))).with_source(error))?;
        self.outputs.divert(file, stand_in);
        self.edit = Some((file.to_vec(), replacement));
        Ok(0.0)
    }

    /// `inplace::end`: replaces the file, keeping the original under its name and `suffix` unless that is empty.
    pub fn end_inplace(&mut self, file: &[u8], suffix: &[u8], context: &dyn Context) -> Result<f64, Fault> {
        // If the edit could not begin, as with standard input, that has been said already.
        if self.edit.is_none() && file != b"-" {
            context.warn(&format!("{} is not being edited in place", quoted(file)));
        }
        self.commit_edit(suffix, context).map(|()| 0.0)
    }

    /// Ends an edit, if there is one, leaving the original as it was and no other file behind.
    pub fn abandon_inplace(&mut self) {
        if self.edit.take().is_some() {
            _ = self.outputs.restore();
        }
    }

    fn commit_edit(&mut self, suffix: &[u8], context: &dyn Context) -> Result<(), Fault> {
        let Some((name, replacement)) = self.edit.take() else { return Ok(()) };
        let flushed = self.outputs.flush(OutputId::STDOUT, context);
        let complete = self.outputs.restore();
        flushed?;
        complete.and_then(|()| replacement.commit(suffix)).map_err(|error| {
            Fault::new(format!("cannot edit {} in place, so it is unchanged: {}", quoted(&name), describe(&error)))
                .with_source(error)
        })
    }
}
