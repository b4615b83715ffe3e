//! Any text gives diagnostics that can be drawn, or Rust that `syn` accepts. The first byte chooses the options.

#![no_main]

use awkc::compiler::load::{Input, Loader};
use awkc::compiler::parser::{Failure, parse};
use awkc::compiler::report::{Style, render};
use awkc::compiler::source::Sources;
use awkc::compiler::stack::on_large_stack;
use awkc::compiler::{Options, lint, translate};
use awkrt::support::dialect::{Dialect, Settings};

fn compile(choice: u8, text: &[u8]) {
    let dialect = [Dialect::GAWK, Dialect::MAWK, Dialect::GAWK, Dialect::POSIX][usize::from(choice % 4)];
    let settings = Settings { dialect, ..Settings::default() };
    let options = Options { settings, optimise: choice & 4 == 0, embedded: choice & 8 == 0, ..Options::default() };
    let (input, mut sources) = (Input::Text { name: "fuzz.awk".into(), text: text.into() }, Sources::default());
    let diagnostics = match parse(&[input], &mut Loader::none(), &dialect, &mut sources) {
        Err(Failure::Unreadable(_)) => Vec::new(),
        Err(Failure::Invalid(errors)) => errors,
        Ok(program) => translate(&program, &sources, &options).map_or_else(
            |errors| errors,
            |translation| {
                translation.to_rust().expect("syn accepts the translation");
                [translation.warnings, lint::warnings(&program, &sources, &settings, &[], &[])].concat()
            },
        ),
    };
    for diagnostic in &diagnostics {
        assert!(!render(diagnostic, &sources, Style::Human { colour: false }).is_empty());
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some((choice, text)) = data.split_first() {
        on_large_stack(|| compile(*choice, text));
    }
});
