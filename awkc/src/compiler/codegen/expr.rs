//! Expressions: the dispatch over all of them, and those that choose, join and match.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::{Access, Binding, Code};
use super::{Body, variant};
use crate::compiler::ir::{Expr, Op, Stmt, Type};

/// rustc recurses along a chain of operators or of `else if`, so a longer one is written in another way.
pub const LONGEST_CHAIN: usize = 100;

impl<'a> Body<'a> {
    /// The Rust for `expr`. A variable keeps the type in which it is stored, even where more is known of its value.
    pub(super) fn expr(&self, expr: &'a Expr) -> Code {
        match &expr.op {
            Op::Unset => Code::unset(),
            Op::Bool(truth) => Code::new(quote!(#truth), Type::Bool),
            Op::Num(number) if expr.ty.is_whole() => Code::int_literal(*number as i64),
            Op::Num(number) => Code::float_literal(*number),
            Op::Text(text) | Op::Pattern(text) => Code::literal(text),
            Op::TypedRegex(source) => {
                let source = Code::literal(source).string();
                Code::new(quote!(Dynamic::Regex(#source)), Type::Dynamic)
            }
            Op::Var(mention) => self.variable(*mention),
            Op::Special(special) => self.special(*special),
            Op::Field(number) => self.field(expr.ty, number),
            Op::Element(element) => self.element(expr.ty, element),
            Op::Reference(place) => self.reference(place),
            Op::Array(_) | Op::AsArray(_) | Op::Symbols => Code::new(self.array(expr), Type::Unset),
            Op::ToNum(operand) => self.number(operand),
            Op::ToText(operand) => self.text(operand),
            Op::Truth(operand) => self.expr(operand).truth(),
            Op::Formatted(..) => self.built_text(expr),
            Op::Negate(operand) => self.negate(expr.ty, operand),
            Op::Not(operand) => self.not(operand),
            Op::Arith(op, operands) => self.arith(expr.ty, *op, operands, self.expr(&operands[1])),
            Op::Compare(op, operands) => self.compare(*op, operands),
            Op::Spells(text, name) => {
                let (text, name) = (self.expr(text).text().within(Binding::Tight), Code::literal(name.as_bytes()));
                Code::binding(Binding::Compare, quote!(#text[..] == *#name), Type::Bool)
            }
            Op::And(tests) => self.logical(Binding::And, &quote!(&&), tests),
            Op::Or(tests) => self.logical(Binding::Or, &quote!(||), tests),
            Op::Conditional(_) => self.conditional(expr),
            Op::FirstTrue(tests) => {
                let arms = tests.iter().zip(0..).map(|(test, at)| (self.expr(test).truth(), Code::int_literal(at)));
                choice(arms.collect(), Code::int_literal(tests.len() as i64).typed())
            }
            Op::Concat(parts) => self.concat(expr, parts),
            Op::Subscripts(parts) => self.subscripts(parts),
            Op::In(element) => {
                let (array, key) = (self.searched_array(&element.array), self.expr(&element.key).key());
                Code::new(quote!(#array.contains(#key)), Type::Bool)
            }
            Op::Matches(operands) => {
                let (text, pattern) = (self.expr(&operands[0]), self.pattern(&operands[1]));
                if text.field.is_some() && operands[0].as_field().and_then(Expr::as_number) == Some(0.0) {
                    return self.fallible(quote!(rt.record_matches(#pattern)), Type::Bool);
                }
                let text = text.bytes();
                self.fallible(quote!(rt.matches(#text, #pattern)), Type::Bool)
            }
            Op::Builtin(builtin, args) => self.builtin(expr, *builtin, args),
            Op::Staged { .. } => Code::new(quote!(rt.staged()), expr.ty),
            Op::AddTo(element, amount) => self.add_to(element, self.expr(amount).float()),
            Op::Replace(builtin, operands) => self.replace(*builtin, operands),
            Op::Getline(None) => self.fallible(quote!(rt.getline(self)), Type::INT),
            Op::Getline(Some((origin, name))) => {
                let (origin, name) = (variant(origin), self.expr(name).bytes());
                self.fallible(quote!(rt.getline_from(Origin::#origin, #name)), Type::INT)
            }
            Op::Call(callee, args) => self.call(*callee, args),
            Op::CallByName(operands) => self.call_by_name(operands),
            Op::CallHost(function, args) => {
                let (function, args) =
                    (Literal::usize_unsuffixed(*function), args.iter().map(|it| self.expr(it).dynamic()));
                self.fallible(quote!(rt.call_host(#function, &[#(#args),*])), Type::Dynamic)
            }
            Op::Block(statements, value) => self.block(statements, value),
        }
    }

    fn number(&self, operand: &'a Expr) -> Code {
        if let Op::Field(number) = &operand.op {
            let number = self.field_number(number);
            return Code::new(quote!(rt.field_num(#number)), Type::Float);
        }
        let code = self.converted_element(operand, quote!(num), Type::Float).unwrap_or_else(|| self.expr(operand));
        if code.ty.is_whole() { code.int() } else { code.float() }
    }

    pub(super) fn text(&self, operand: &'a Expr) -> Code {
        match operand.op {
            Op::Field(ref number) => Code::field(&self.field_number(number), Type::Text),
            Op::Special(awkrt_syntax::special::Special::Subsep) => Code::lasting(quote!(rt.subsep()), Type::Text),
            _ => self.converted_element(operand, quote!(text), Type::Text).unwrap_or_else(|| self.expr(operand).text()),
        }
    }

    fn concat(&self, whole: &'a Expr, parts: &'a [Expr]) -> Code {
        if parts.iter().any(|part| matches!(part.op, Op::Formatted(..))) {
            return self.built_text(whole);
        }
        let (first, rest) = (self.expr(&parts[0]).text(), parts[1..].iter().map(|part| self.expr(part).bytes()));
        // A stored string may be long, and then it is not copied.
        let stored = parts[0].unconverted();
        if matches!(stored.op, Op::Var(_) | Op::Element(_)) && !stored.ty.is_numeric() && first.is_held() {
            return first.dot(quote!(joined(&[#(#rest),*])), Type::Text);
        }
        let first = first.bytes();
        Code::new(quote!(Str::concat(&[#first, #(#rest),*])), Type::Text)
    }

    fn subscripts(&self, parts: &'a [Expr]) -> Code {
        let part = |part: &'a Expr| match &part.op {
            Op::ToText(operand) if operand.ty.is_whole() => self.expr(operand).int().into_token_stream(),
            _ => self.expr(part).bytes(),
        };
        let first = part(&parts[0]);
        let pair = |before, (position, next)| {
            let (reference, next) = ((position > 0).then(|| quote!(&)), part(next));
            quote!(rt.pair(#reference #before, #next))
        };
        Code::new(parts[1..].iter().enumerate().fold(first, pair), Type::Text)
    }

    /// A `Pattern`.
    pub(super) fn pattern(&self, regex: &'a Expr) -> TokenStream {
        let text = self.expr(regex).bytes();
        let Op::Pattern(source) = &regex.op else { return quote!(Pattern::Dynamic(#text)) };
        let mut known = self.generator.regexes.borrow_mut();
        let next = known.len();
        let number = Literal::usize_unsuffixed(*known.entry(source.clone()).or_insert(next));
        quote!(Pattern::Literal(#number, #text))
    }

    pub(super) fn logical(&self, binding: Binding, operator: &TokenStream, tests: &'a [Expr]) -> Code {
        let operands: Vec<TokenStream> = if tests.len() > LONGEST_CHAIN {
            let groups = tests.chunks(tests.len().div_ceil(LONGEST_CHAIN).max(LONGEST_CHAIN));
            groups.map(|group| self.logical(binding, operator, group).within(Binding::Tight)).collect()
        } else {
            tests.iter().map(|test| self.expr(test).truth().within(binding)).collect()
        };
        let joined = operands.into_iter().reduce(|left, right| quote!(#left #operator #right));
        Code::binding(binding, joined.unwrap_or_default(), Type::Bool)
    }

    fn block(&self, statements: &'a [Stmt], value: &'a Expr) -> Code {
        let statements = self.statements(statements);
        let value = self.expr(value).stored(value.ty).typed();
        Code::binding(Binding::Loose, quote!({ #statements #value }), value.ty)
    }

    /// A chain of `test ? value : ...`
    fn conditional(&self, whole: &'a Expr) -> Code {
        let (mut arms, mut last) = (Vec::new(), whole);
        while let Op::Conditional(parts) = &last.op {
            arms.push((self.expr(&parts[0]).truth(), self.expr(&parts[1])));
            last = &parts[2];
        }
        let last = self.expr(last);
        let lasts = |code: &Code| code.ty.is_string() && code.lasts();
        let borrows =
            whole.ty.is_string() && !whole.has_effects() && lasts(&last) && arms.iter().all(|arm| lasts(&arm.1));
        let is_literal = last.access == Access::Literal && arms.iter().all(|arm| arm.1.access == Access::Literal);
        let common = |value: Code| match (borrows, value.access) {
            (false, _) => value.stored(whole.ty),
            (true, Access::Borrowed { .. }) => Code::lasting(value.into_token_stream(), whole.ty),
            (true, _) => {
                let whole_text = value.within(Binding::Tight);
                Code::lasting(quote!(&#whole_text[..]), whole.ty)
            }
        };
        let all_constant = last.constant.is_some() && arms.iter().all(|arm| arm.1.constant.is_some());
        let last = if all_constant { common(last).typed() } else { common(last) };
        let mut code = choice(arms.into_iter().map(|(test, value)| (test, common(value))).collect(), last);
        code.shared = is_literal.then(|| quote!(Str::literal(#code)));
        code
    }
}

/// The value of the first arm whose test holds, or else `last`, whose type all have.
fn choice(arms: Vec<(Code, Code)>, last: Code) -> Code {
    let is_long = arms.len() > LONGEST_CHAIN;
    let (tests, values): (Vec<Code>, Vec<Code>) = arms.into_iter().unzip();
    let tokens = if is_long {
        quote!('chosen: { #(if #tests { break 'chosen #values; })* #last })
    } else {
        quote!(#(if #tests { #values } else)* { #last })
    };
    Code::binding(Binding::Loose, tokens, last.ty).with_access(last.access)
}
