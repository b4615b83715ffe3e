//! Warnings: what is valid awk, but is seldom what its author meant.
//!
//! A check earns its place by staying quiet on working programs. Nothing is said of code that `@include` or `-i`
//! brought in, since whoever reads the warning did not write it. Under `--lint` there are more checks, which correct
//! programs can fail, and some of them are made while the program runs.

mod dubious;
mod formats;
mod functions;
mod instrument;
mod literals;
mod old_awk;
mod portability;
mod slips;
mod variables;
pub mod walk;

use awkrt_syntax::dialect::Settings;

pub use self::instrument::instrument;
use self::walk::Scope;
use super::ast::{Expr, Program};
use super::diagnostic::{Diagnostic, Topic};
use super::source::Sources;

/// How many warnings are given.
const MAX_WARNINGS: usize = 200;

/// The warnings for a program that was parsed from `sources`, in source order and at most one for each place.
///
/// `declared` names the variables that are set from outside, and `host_functions` the functions that are defined there.
pub fn warnings(
    program: &Program,
    sources: &Sources,
    settings: &Settings,
    declared: &[String],
    host_functions: &[String],
) -> Vec<Diagnostic> {
    let subject = Subject { program, sources, settings, scopes: walk::scopes(program) };
    let mut warnings = if settings.lint { portability::changed_meanings(&subject) } else { Vec::new() };
    warnings.extend(variables::never_set(&subject, declared));
    warnings.extend(variables::global_loop_counters(&subject));
    warnings.extend(functions::unused(&subject));
    warnings.extend(functions::bad_calls(&subject, host_functions));
    warnings.extend(formats::check(&subject).into_iter().map(|warning| warning.about(Topic::Format)));
    warnings.extend(literals::check(&subject));
    warnings.extend(slips::check(&subject));
    if settings.lint {
        warnings.extend(on_request(&subject, host_functions));
    }
    if settings.lint_old {
        warnings.extend(old_awk::check(&subject));
    }
    tidied(warnings, sources)
}

/// What gawk's `--lint` would say of the program's text.
fn on_request(subject: &Subject, host_functions: &[String]) -> Vec<Diagnostic> {
    let mut warnings = dubious::check(subject);
    warnings.extend(portability::check(subject));
    warnings.extend(functions::unused(subject));
    warnings.extend(functions::bad_calls(subject, host_functions));
    tidied(warnings, subject.sources)
}

fn tidied(mut warnings: Vec<Diagnostic>, sources: &Sources) -> Vec<Diagnostic> {
    warnings.retain(|warning| !sources.file(warning.span).library);
    warnings.sort_by_key(|warning| warning.span.start);
    warnings.dedup_by_key(|warning| warning.span.start);
    warnings.truncate(MAX_WARNINGS);
    warnings
}

/// What the checks look at.
struct Subject<'a> {
    program: &'a Program,
    sources: &'a Sources,
    settings: &'a Settings,
    scopes: Vec<Scope<'a>>,
}

impl<'a> Subject<'a> {
    fn expressions(&self) -> impl Iterator<Item = &'a Expr> {
        self.scopes.iter().flat_map(|scope| scope.expressions.iter().copied())
    }

    /// The tree keeps no parentheses, but a span covers them.
    fn starts_with_parenthesis(&self, expr: &Expr) -> bool {
        self.sources.text(expr.span).starts_with(b"(")
    }
}

/// The candidate of which `word` is most likely a misspelling.
fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Every very short name is near to many others, and very long ones are slow to compare.
    let allowed = match word.len() {
        0..4 | 64.. => 0,
        4..8 => 1,
        _ => 2,
    };
    let lower = word.to_ascii_lowercase();
    let distance = |candidate: &str| match allowed {
        0 => usize::from(!candidate.eq_ignore_ascii_case(word)),
        _ => strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()),
    };
    let near_in_length = candidates.filter(|other| *other != word && other.len().abs_diff(word.len()) <= allowed);
    let (distance, best) = near_in_length.map(|candidate| (distance(candidate), candidate)).min()?;
    (distance <= allowed).then_some(best)
}
