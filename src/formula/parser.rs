//! From tokens to steps in postfix order, by recursive descent.
//!
//! ```text
//! equation = any ["=" sum]
//! any      = all {"|" all}
//! all      = chain {"&" chain}
//! chain    = {"!"} sum {("<" | "<=" | ">" | ">=") sum}
//! sum      = product {("+" | "-") product}
//! product  = signed {("*" | "/") signed | power}
//! signed   = {"+" | "-"} power
//! power    = atom ["^" signed | superscript]
//! atom     = number | name | group | function group | function "(" sum {"," sum} ")"
//!          | "√" atom | "\frac" group group | "\sqrt" group group
//! ```
//!
//! Only nesting recurses, and it is limited. The output is a flat list, so neither running nor
//! dropping it recurses at all.

use super::error::{Fault, Span};
use super::function::{Binary, Function};
use super::lexer::{Kind, Token, plain_digits};
use super::limits::{self, Limit};
use super::names::{Name, Names};
use crate::algebra::Signs;

/// One operation of a stack machine, and the text whose value it leaves on the stack.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) operation: Operation,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum Operation {
    /// A decimal, in ASCII.
    Number(Box<str>),
    /// Pushes the name's value, or applies its function.
    Name(Name),
    /// Applies a parameter that is a function, to arguments for these axes.
    Call(usize, Box<[usize]>),
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Raise,
    /// Compares each of some values with the next.
    Compare(Box<[Signs]>),
    /// Of this many conditions.
    All(usize),
    Any(usize),
    Not,
}

impl Operation {
    /// How many values it takes from the stack.
    pub(super) fn operands(&self) -> usize {
        match self {
            Self::Name(Name::Function(_)) | Self::Negate | Self::Not => 1,
            Self::Compare(relations) => relations.len() + 1,
            Self::All(count) | Self::Any(count) => *count,
            Self::Name(Name::Binary(_)) => 2,
            Self::Number(_) | Self::Name(_) => 0,
            Self::Call(_, axes) => axes.len(),
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Raise => 2,
        }
    }
}

impl Step {
    pub(super) fn parameter(&self) -> Option<usize> {
        match self.operation {
            Operation::Name(Name::Parameter(index)) | Operation::Call(index, _) => Some(index),
            _ => None,
        }
    }
}

/// Parses an equation or, if `equation` is false, an expression.
pub(super) fn parse(
    text: &str,
    tokens: &[Token],
    names: &Names,
    equation: bool,
) -> Result<Vec<Step>, Fault> {
    let mut parser = Parser {
        text,
        tokens,
        names,
        next: 0,
        depth: 0,
        steps: Vec::new(),
    };
    let start = parser.peek().span;
    parser.any()?;
    if equation && parser.eat(Kind::Equals) {
        parser.sum()?;
        parser.emit(Operation::Subtract, start);
    }
    let Token { kind, span } = parser.peek();
    match kind {
        Kind::End => Ok(parser.steps),
        Kind::Close(bracket) => Err(span.fault(format!("this `{bracket}` closes no bracket"))),
        Kind::Relation(_) | Kind::And | Kind::Or => Err(span
            .fault("an equation cannot be joined to a condition")
            .help("give the condition apart, as `where`")),
        Kind::Not => Err(span.fault("`!` goes before a condition")),
        _ if equation => Err(span
            .fault("a formula can have only one `=`")
            .help("close each definition before it with `;`")),
        _ => Err(span.fault("a parameter's value cannot be an equation")),
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    names: &'a Names<'a>,
    next: usize,
    depth: usize,
    steps: Vec<Step>,
}

impl Parser<'_> {
    fn peek(&self) -> Token {
        self.tokens[self.next]
    }

    fn previous(&self) -> Token {
        self.tokens[self.next - 1]
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.next += usize::from(found);
        found
    }

    /// Adds a step for the text from `start` up to the last token read.
    fn emit(&mut self, operation: Operation, start: Span) {
        let span = start.to(self.previous().span);
        self.steps.push(Step { operation, span });
    }

    fn emit_number(&mut self, span: Span) {
        let digits = plain_digits(span.of(self.text));
        self.emit(Operation::Number(digits.into()), span);
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Result<(), Fault>) -> Result<(), Fault> {
        if self.depth == limits::NESTING {
            return Err(self.previous().span.fault(Limit::Nesting.to_string()));
        }
        self.depth += 1;
        rule(self)?;
        self.depth -= 1;
        Ok(())
    }

    /// Both levels are in one function, so that a bracket takes little of the call stack.
    fn any(&mut self) -> Result<(), Fault> {
        let (start, mut alternatives) = (self.peek().span, 0);
        while alternatives == 0 || self.eat(Kind::Or) {
            let (start, mut parts) = (self.peek().span, 0);
            while parts == 0 || self.eat(Kind::And) {
                self.chain()?;
                parts += 1;
            }
            if parts > 1 {
                self.emit(Operation::All(parts), start);
            }
            alternatives += 1;
        }
        if alternatives > 1 {
            self.emit(Operation::Any(alternatives), start);
        }
        Ok(())
    }

    fn chain(&mut self) -> Result<(), Fault> {
        let (first, mut negations) = (self.peek().span, 0);
        while self.eat(Kind::Not) {
            negations += 1;
        }
        let (start, mut relations) = (self.peek().span, Vec::new());
        self.sum()?;
        while let Kind::Relation(signs) = self.peek().kind {
            self.next += 1;
            self.sum()?;
            relations.push(signs);
        }
        if !relations.is_empty() {
            self.emit(Operation::Compare(relations.into()), start);
        }
        (0..negations).for_each(|_| self.emit(Operation::Not, first));
        Ok(())
    }

    fn sum(&mut self) -> Result<(), Fault> {
        let start = self.peek().span;
        self.product()?;
        loop {
            let operation = match self.peek().kind {
                Kind::Plus => Operation::Add,
                Kind::Minus => Operation::Subtract,
                _ => return Ok(()),
            };
            self.next += 1;
            self.product()?;
            self.emit(operation, start);
        }
    }

    fn product(&mut self) -> Result<(), Fault> {
        let start = self.peek().span;
        self.signed()?;
        loop {
            if self.eat(Kind::Over) {
                self.signed()?;
                self.check_divisor_ends()?;
                self.emit(Operation::Divide, start);
            } else if self.eat(Kind::Times) || self.factor_follows() {
                self.signed()?;
                self.emit(Operation::Multiply, start);
            } else {
                return self.check_product_ends();
            }
        }
    }

    /// Whether the next token multiplies what came before, with no sign between.
    fn factor_follows(&self) -> bool {
        let kind = self.peek().kind;
        matches!(
            kind,
            Kind::Name(_) | Kind::Open(_) | Kind::Radical | Kind::IndexedRadical | Kind::Fraction
        )
    }

    /// Whether the next token touches the last.
    fn is_touching(&self) -> bool {
        self.previous().span.end == self.peek().span.start
    }

    /// People disagree on `1/2x`. But `1/2 x` and `1/2 (1 + a)` are how Mathematica prints halves.
    fn check_divisor_ends(&self) -> Result<(), Fault> {
        let Token { kind, span } = self.peek();
        let is_plain = matches!(kind, Kind::Open(_) | Kind::Name(Name::Coordinate(_)));
        if !self.factor_follows() || is_plain && !self.is_touching() {
            return Ok(());
        }
        let fault = span.fault("it is ambiguous whether this is part of the divisor");
        Err(fault.help("write `1/2*a` or `(1/2)a` to multiply by it, and `1/(2a)` to divide"))
    }

    fn check_product_ends(&self) -> Result<(), Fault> {
        let Token { kind, span } = self.peek();
        match kind {
            Kind::Number => {
                let number = span.quote(self.text);
                let fault = span.fault(format!("an operator is missing before `{number}`"));
                Err(fault.help(format!(
                    "write `*{number}` to multiply, `^{number}` for a power"
                )))
            }
            Kind::Caret | Kind::Superscript => {
                let fault = span.fault("it is ambiguous what this exponent applies to");
                Err(fault.help("add brackets"))
            }
            _ => Ok(()),
        }
    }

    fn signed(&mut self) -> Result<(), Fault> {
        let start = self.peek().span;
        let mut negative = false;
        while self.eat(Kind::Minus) || self.eat(Kind::Plus) {
            negative ^= self.previous().kind == Kind::Minus;
        }
        self.power()?;
        if negative {
            self.emit(Operation::Negate, start);
        }
        Ok(())
    }

    fn power(&mut self) -> Result<(), Fault> {
        let start = self.peek().span;
        self.atom()?;
        if self.eat(Kind::Caret) {
            self.nested(Self::signed)?;
            self.check_operand_ends("exponent", self.previous().kind != Kind::Number)?;
        } else if self.eat(Kind::Superscript) {
            self.emit_number(self.previous().span);
        } else {
            return Ok(());
        }
        self.emit(Operation::Raise, start);
        Ok(())
    }

    /// In `x^ab` and `√2a`, the operand's end is unclear. No coordinate is part of it.
    fn check_operand_ends(&self, operand: &str, could_go_on: bool) -> Result<(), Fault> {
        let Token { kind, span } = self.peek();
        let is_closed = matches!(self.previous().kind, Kind::Close(_));
        let is_constant = matches!(
            kind,
            Kind::Name(Name::Parameter(_) | Name::Pi | Name::GoldenRatio)
        );
        if could_go_on && !is_closed && is_constant && self.is_touching() {
            let message = format!("it is ambiguous whether this is part of the {operand}");
            return Err(span.fault(message).help("add brackets, or `*`"));
        }
        Ok(())
    }

    fn atom(&mut self) -> Result<(), Fault> {
        let Token { kind, span } = self.peek();
        self.next += 1;
        match kind {
            Kind::Number => self.emit_number(span),
            Kind::Open(bracket) => self.group(bracket)?,
            Kind::Name(name) => {
                let operation = self.application(name, span)?;
                self.emit(operation, span);
            }
            Kind::IndexedRadical => self.indexed_root(span)?,
            Kind::Radical => {
                self.nested(Self::atom)?;
                self.check_operand_ends("root", true)?;
                self.emit(Operation::Name(Name::Function(Function::Sqrt)), span);
            }
            Kind::Fraction => {
                self.argument(span, "{1}{2}")?;
                self.argument(span, "{1}{2}")?;
                self.emit(Operation::Divide, span);
            }
            _ => return Err(self.missing_operand()),
        }
        Ok(())
    }

    /// Reads a name's arguments, if it takes any.
    fn application(&mut self, name: Name, span: Span) -> Result<Operation, Fault> {
        let is_open = matches!(self.peek().kind, Kind::Open(_));
        match name {
            Name::Function(_) if self.peek().kind == Kind::Fraction => {
                self.nested(Self::atom)?;
                self.check_operand_ends("argument", true)?;
            }
            Name::Function(_) => self.argument(span, "(2)")?,
            Name::Binary(Binary::Min | Binary::Max) if is_open => self.extremes(name, span)?,
            Name::Binary(function) => self.arguments(span, 2, function.example())?,
            Name::Parameter(index) if is_open && let Some(axes) = self.names.arguments(index) => {
                let example = ["(x)", "(x, y)", "(x, y, z)"][axes.len() - 1];
                self.arguments(span, axes.len(), example)?;
                return Ok(Operation::Call(index, axes.into()));
            }
            _ => {}
        }
        Ok(Operation::Name(name))
    }

    /// The arguments of `min` or `max`, of which there may be any number from two up.
    fn extremes(&mut self, name: Name, span: Span) -> Result<(), Fault> {
        let open = self.peek();
        self.next += 1;
        self.nested(Self::sum)?;
        if self.peek().kind != Kind::Comma {
            let name = span.of(self.text);
            let fault = span.fault(format!("`{name}` has the wrong number of arguments"));
            return Err(fault.help(format!("for example, `{name}(x, y)`")));
        }
        while self.eat(Kind::Comma) {
            self.nested(Self::sum)?;
            if self.peek().kind == Kind::Comma {
                self.emit(Operation::Name(name), span);
            }
        }
        match open.kind {
            Kind::Open(bracket) => self.close(open.span, bracket),
            _ => unreachable!("the caller saw a bracket"),
        }
    }

    /// The rest of `\sqrt[3]{2}`, as `2^(1/3)`.
    fn indexed_root(&mut self, span: Span) -> Result<(), Fault> {
        let first = self.steps.len();
        self.emit(Operation::Number("1".into()), span);
        self.argument(span, "[3]{2}")?;
        self.emit(Operation::Divide, span);
        let exponent = self.steps.len() - first;
        self.argument(span, "[3]{2}")?;
        self.steps[first..].rotate_left(exponent);
        self.emit(Operation::Raise, span);
        Ok(())
    }

    fn argument(&mut self, function: Span, example: &str) -> Result<(), Fault> {
        self.arguments(function, 1, example)
    }

    fn arguments(&mut self, function: Span, count: usize, example: &str) -> Result<(), Fault> {
        let Kind::Open(bracket) = self.peek().kind else {
            let name = function.of(self.text);
            let fault = function.fault(format!("`{name}` must be followed by brackets"));
            return Err(fault.help(format!("for example, `{name}{example}`")));
        };
        self.next += 1;
        let open = self.previous().span;
        for more in (0..count).rev() {
            self.nested(Self::sum)?;
            if self.eat(Kind::Comma) != (more > 0) {
                let name = function.of(self.text);
                let fault = function.fault(format!("`{name}` has the wrong number of arguments"));
                return Err(fault.help(format!("for example, `{name}{example}`")));
            }
        }
        self.close(open, bracket)
    }

    /// The rest of a group, after its opening bracket.
    fn group(&mut self, bracket: char) -> Result<(), Fault> {
        let open = self.previous().span;
        self.nested(Self::any)?;
        self.close(open, bracket)
    }

    fn close(&mut self, open: Span, bracket: char) -> Result<(), Fault> {
        if self.eat(Kind::Close(bracket)) {
            return Ok(());
        }
        let Token { kind, span } = self.peek();
        Err(match kind {
            Kind::Close(other) => span.fault(format!("expected `{bracket}`, not `{other}`")),
            Kind::Equals => span
                .fault("`=` cannot stand in brackets")
                .help("a condition compares by < <= > >="),
            _ => open
                .fault(format!("this `{}` is never closed", open.of(self.text)))
                .help(format!("add the missing `{bracket}`")),
        })
    }

    fn missing_operand(&self) -> Fault {
        let Token { kind, span } = self.previous();
        let expected = "expected a number, a name or a bracket";
        if kind == Kind::Or {
            let fault = span.fault(format!("{expected}, not `|`"));
            return fault.help("for the size of a value, write `abs(a)`");
        }
        span.fault(match kind {
            Kind::End if self.next == 1 => "it is empty".into(),
            Kind::End => format!("{expected}, but the text ends"),
            _ => format!("{expected}, not `{}`", span.quote(self.text)),
        })
    }
}
