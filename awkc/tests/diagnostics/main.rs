//! The front end, from text to a tree or to what is said about the text.

mod files;
mod grammar;
mod limits;
mod mistakes;
mod styles;
mod warnings;

use awkc::compiler::ast::Program;
use awkc::compiler::diagnostic::Diagnostic;
use awkc::compiler::lint;
use awkc::compiler::load::{Input, Loader};
use awkc::compiler::parser::{self, Failure};
use awkc::compiler::report::{self, Style};
use awkc::compiler::source::Sources;
use awkc::compiler::stack::on_large_stack;
use awkrt_syntax::dialect::{Dialect, Settings};

/// What the front end makes of a program.
struct Checked {
    /// `None` if it has errors.
    program: Option<Program>,
    /// Its errors, or else its warnings.
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
}

impl Checked {
    fn render(&self, style: Style) -> String {
        let rendered: Vec<_> = self.diagnostics.iter().map(|it| report::render(it, &self.sources, style)).collect();
        rendered.join("\n\n")
    }

    fn text(&self) -> String {
        self.render(Style::Human { colour: false })
    }
}

fn text_input(text: impl AsRef<[u8]>) -> Input {
    Input::Text { name: "prog.awk".into(), text: text.as_ref().into() }
}

fn check(text: impl AsRef<[u8]>) -> Checked {
    check_in(Dialect::GAWK, text)
}

fn check_in(dialect: Dialect, text: impl AsRef<[u8]>) -> Checked {
    check_inputs(&[text_input(text)], &mut Loader::none(), dialect)
}

fn check_inputs(inputs: &[Input], loader: &mut Loader, dialect: Dialect) -> Checked {
    on_large_stack(|| {
        let mut sources = Sources::default();
        let settings = Settings { dialect, ..Settings::default() };
        let (diagnostics, program) = match parser::parse(inputs, loader, &dialect, &mut sources) {
            Ok(program) => {
                let (declared, host_functions) = (["declared".into()], ["host".into()]);
                (lint::warnings(&program, &sources, &settings, &declared, &host_functions), Some(program))
            }
            Err(Failure::Invalid(errors)) => (errors, None),
            Err(Failure::Unreadable(why)) => panic!("{why}"),
        };
        Checked { program, diagnostics, sources }
    })
}

/// Defines, for each program, a test that keeps it in a snapshot above what is said about it.
macro_rules! snapshots {
    ($($name:ident: $program:expr;)*) => {$(
        #[test]
        fn $name() {
            let said = crate::check($program).text();
            assert!(!said.is_empty(), "nothing is said");
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(format!("{}\n\n{said}", $program));
            });
        }
    )*};
}
use snapshots;
