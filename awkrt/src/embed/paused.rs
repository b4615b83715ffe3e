//! A run that pauses whenever it needs its host.
//!
//! The run itself borrows nothing. It asks for each read, write and call, and is answered from the host's own stack.

use std::io::{self, Read, Write};
use std::thread;

use super::bindings::Bindings;
use super::job::{Conclude, Done, Job};
use crate::array::Dynamic;
use crate::fault::Fault;
use crate::io::Host;
use crate::os::{Coroutine, Progress};
use crate::{Error, StopHandle};

enum Question {
    /// For at most this many bytes.
    Read(usize),
    Print(Vec<u8>),
    Complain(Vec<u8>),
    Call(usize, Vec<Dynamic>),
}

enum Answer {
    /// To a question that expects more than this, it means that the host has lost interest.
    GoOn,
    Input(Vec<u8>),
    Failed(io::Error),
    Returned(Result<Dynamic, Fault>),
}

type Ask<'r> = &'r dyn Fn(Question) -> Answer;

struct Input<'r>(Ask<'r>);

impl Read for Input<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        match self.0(Question::Read(room.len())) {
            Answer::Input(bytes) => (&bytes[..]).read(room),
            Answer::Failed(error) => Err(error),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }
}

struct Output<'r>(Ask<'r>, fn(Vec<u8>) -> Question);

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0(self.1(bytes.to_vec())) {
            Answer::Failed(error) => Err(error),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Why a run has paused.
pub enum Event<T> {
    /// It can take up to this many bytes: see [`PausedRun::give`].
    WantsInput(usize),
    Printed(Vec<u8>),
    Ended(Result<T, Error>),
}

pub struct PausedRun<'a, T: 'static> {
    /// It is `None` once the end has been reported.
    coroutine: Option<Coroutine<Question, Answer, Done<T>>>,
    answer: Answer,
    functions: Bindings<'a>,
    errors: Box<dyn Write + 'a>,
    abandonment: StopHandle,
}

impl<'a, T> PausedRun<'a, T> {
    /// A run that has done nothing yet.
    pub fn new(
        mut job: Job,
        functions: Bindings<'a>,
        errors: Box<dyn Write + 'a>,
        conclude: Conclude<T>,
    ) -> Result<Self, Error> {
        let (stack, abandonment) = (job.prepare()?, StopHandle::new());
        job.interruption.handles.push(abandonment.clone());
        let addresses = stack.addresses();
        let coroutine = Coroutine::new(stack, move |ask| {
            let [output, errors] = [Question::Print, Question::Complain].map(|kind| Box::new(Output(ask, kind)));
            let call = |number, arguments: &[Dynamic]| match ask(Question::Call(number, arguments.to_vec())) {
                Answer::Returned(result) => result,
                _ => Err(Fault::stopped("the run was abandoned")),
            };
            job.run(addresses, Host::Embedded { input: Box::new(Input(ask)), output, errors }, &call, conclude)
        });
        let unsupported = || Error::unplaced(Fault::new("this platform cannot pause a run: use `run` or `run_str`"));
        Ok(Self {
            coroutine: Some(coroutine.ok_or_else(unsupported)?),
            answer: Answer::GoOn,
            functions,
            errors,
            abandonment,
        })
    }

    /// Answers [`Event::WantsInput`]. No bytes at all end the input.
    pub fn give(&mut self, input: io::Result<Vec<u8>>) {
        self.answer = input.map_or_else(Answer::Failed, Answer::Input);
    }

    /// Runs up to the next event. After the end there is none.
    pub fn advance(&mut self) -> Option<Event<T>> {
        loop {
            let coroutine = self.coroutine.as_mut().filter(|coroutine| !coroutine.has_ended())?;
            let question = match coroutine.answer(std::mem::replace(&mut self.answer, Answer::GoOn)) {
                Progress::Asks(question) => question,
                Progress::Ended(done) => {
                    return Some(Event::Ended(done.into_result(self.coroutine.take()?.into_stack())));
                }
            };
            self.answer = match question {
                Question::Read(most) => return Some(Event::WantsInput(most)),
                Question::Print(bytes) => return Some(Event::Printed(bytes)),
                // It may be this writer that has panicked.
                Question::Complain(_) if self.abandonment.is_stopped() && thread::panicking() => Answer::GoOn,
                Question::Complain(bytes) => {
                    let written = self.errors.write_all(&bytes).and_then(|()| self.errors.flush());
                    written.map_or_else(Answer::Failed, |()| Answer::GoOn)
                }
                Question::Call(..) if self.abandonment.is_stopped() => Answer::GoOn,
                Question::Call(number, arguments) => Answer::Returned(self.functions.call(number, &arguments)),
            };
        }
    }
}

/// The run ends as on a fatal error, so its files get what was printed to them and its commands are waited for.
impl<T> Drop for PausedRun<'_, T> {
    fn drop(&mut self) {
        self.abandonment.stop();
        while self.advance().is_some() {}
    }
}
