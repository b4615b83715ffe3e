//! Does now what constants settle: a string that is used as a regex is a constant regex, and a constant format is a
//! concatenation of its pieces.

use awkrt_syntax::dialect::Settings;
use awkrt_syntax::format::{Format, Plain, Spec};
use awkrt_syntax::special::Special;

use crate::compiler::Options;
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::ir::{Expr, NodeMut, Op, Program, build, rewrite_exprs};

pub fn run(program: &mut Program, options: &Options) {
    // Only the general way of formatting gives warnings.
    let lints = options.settings.lint || program.assigned_specials.contains(&Special::Lint);
    for stmt in program.functions.iter_mut().flat_map(|function| &mut function.body) {
        rewrite_exprs(NodeMut::Stmt(stmt), &mut |expr| {
            match &mut expr.op {
                Op::Matches(operands) => make_pattern(&mut operands[1]),
                Op::Builtin(Builtin::Sprintf, args) if !lints => {
                    if let Some(pieces) = pieces(args, &options.settings) {
                        *expr = build::concat(pieces);
                    }
                }
                Op::Builtin(builtin, args) => {
                    for (position, arg) in args.iter_mut().enumerate() {
                        // A shorter separator stands for itself, or for blanks.
                        let is_long = matches!(&arg.op, Op::Text(text) if text.len() > 1);
                        match builtin.signature().param(position) {
                            Param::Regex => make_pattern(arg),
                            Param::Separator if is_long => make_pattern(arg),
                            _ => {}
                        }
                    }
                }
                _ => {}
            }
            *expr = build::refold(std::mem::take(expr));
        });
    }
}

fn make_pattern(expr: &mut Expr) {
    if let Op::Text(source) = &mut expr.op {
        expr.op = Op::Pattern(std::mem::take(source));
    }
}

/// What `sprintf(args)` joins, if its format is a constant that takes each argument once and in order.
fn pieces(args: &[Expr], settings: &Settings) -> Option<Vec<Expr>> {
    let (Expr { op: Op::Text(format), .. }, args) = args.split_first()? else { return None };
    let (format, mut unused) = (Format::parse(format, settings).ok()?, args.iter().enumerate());
    let pieces = format.plain_pieces()?.into_iter().map(|piece| match piece {
        Plain::Text(text) => Some(build::literal(text)),
        Plain::Convert { spec, argument } => {
            unused.next().filter(|(at, _)| *at == argument).map(|(_, arg)| conversion(spec, arg.clone()))
        }
    });
    let pieces = pieces.collect::<Option<Vec<Expr>>>()?;
    unused.next().is_none().then_some(pieces)
}

fn conversion(spec: Spec, arg: Expr) -> Expr {
    let operand = match spec.letter {
        b's' if spec == Spec::new(b's') => return build::text(arg),
        b's' => build::text(arg),
        b'c' => arg,
        _ => build::number(arg),
    };
    Op::Formatted(spec, Box::new(operand)).into()
}
