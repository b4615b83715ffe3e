//! A quirk of gawk 5.2: the key of a loop over whole numbers compares as a number only until it has been compared, tested
//! or used as a string. This follows the uses that name the loop's own variable, within the loop.

use awkrt_syntax::format::{Format, Plain};

use super::Lowering;
use crate::compiler::ast::{self, ExprKind};
use crate::compiler::builtins::{Builtin, Param};
use crate::compiler::ir::{Expr, Op, StmtKind};

impl Lowering<'_> {
    /// Lowers the `body` of a loop whose variable is `name`.
    pub(super) fn with_loop_key<T>(&mut self, name: &ast::Name, body: impl FnOnce(&mut Self) -> T) -> T {
        let place = self.value(&ast::Expr { kind: ExprKind::Var(name.clone()), span: name.span });
        if self.options.keys_keep_their_nature()
            && self.options.settings.key_order().has_integers()
            && matches!(place.op, Op::Var(_))
        {
            self.loop_keys.push((name.text.to_string(), place));
        }
        let lowered = body(self);
        self.loop_keys.retain(|(key, _)| *key != *name.text);
        lowered
    }

    /// Makes strings of the keys among `operands`.
    pub(super) fn use_keys<'e>(&mut self, operands: impl IntoIterator<Item = &'e ast::Expr>) {
        for key in self.keys_among(operands) {
            self.emit(StmtKind::Assign(key.clone(), Op::Builtin(Builtin::UsedKey, vec![key]).into()));
        }
    }

    /// `value`, after which the keys among `operands` are strings.
    pub(super) fn having_used_keys<'e>(
        &mut self,
        value: Expr,
        operands: impl IntoIterator<Item = &'e ast::Expr> + Clone,
    ) -> Expr {
        if self.keys_among(operands.clone()).is_empty() {
            return value;
        }
        let value = self.hoist(value);
        self.use_keys(operands);
        value
    }

    /// The operands of `expr` that it compares or takes as strings.
    pub(super) fn string_operands<'e>(&self, expr: &'e ast::Expr) -> Vec<&'e ast::Expr> {
        match &expr.kind {
            _ if self.loop_keys.is_empty() => Vec::new(),
            ExprKind::Compare(_, left, right) | ExprKind::Match { text: left, regex: right, .. } => vec![left, right],
            ExprKind::Concat(parts) => parts.iter().collect(),
            ExprKind::Builtin(Builtin::Sprintf, args) => self.formatted_as_strings(args),
            ExprKind::Builtin(builtin, args) => {
                let is_text = |position| matches!(builtin.signature().param(position), Param::Text | Param::Any);
                args.iter().enumerate().filter(|(position, _)| is_text(*position)).map(|(_, arg)| arg).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Those of `args` that the first gives to `%s`.
    pub(super) fn formatted_as_strings<'e>(&self, args: &'e [ast::Expr]) -> Vec<&'e ast::Expr> {
        let format = match args.first().map(|format| &format.kind) {
            Some(ExprKind::Str(text)) if !self.loop_keys.is_empty() => Format::parse(text, &self.options.settings).ok(),
            _ => None,
        };
        let pieces = format.as_ref().and_then(Format::plain_pieces).unwrap_or_default();
        let string = |piece: &Plain<'_>| match piece {
            Plain::Convert { spec, argument } if spec.letter == b's' => args.get(argument + 1),
            _ => None,
        };
        pieces.iter().filter_map(string).collect()
    }

    fn keys_among<'e>(&self, operands: impl IntoIterator<Item = &'e ast::Expr>) -> Vec<Expr> {
        let key = |operand: &ast::Expr| match &operand.kind {
            ExprKind::Var(name) => self.loop_keys.iter().find(|(key, _)| *key == *name.text).map(|key| key.1.clone()),
            _ => None,
        };
        operands.into_iter().filter_map(key).collect()
    }
}
