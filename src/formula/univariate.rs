//! Formulas in one variable, and lone numbers. Unlike a surface's formula, these keep their scale.

use super::function::Binary;
use super::names::{Name, Names, continues_word, starts_word};
use super::parser::{Operation, Step};
use super::statement::Body;
use super::{Evaluator, FormulaError, Program, Source, lexer};
use crate::algebra::Constant;

/// The usual names of the variable, besides `x`, `y` and `z`. They need no `*` beside a parameter.
const ALIASES: &[&str] = &["t", "s", "u"];

/// A formula in one variable, multiplied out.
pub(crate) struct Powers {
    /// From the constant one up. The last is not zero.
    pub(crate) coefficients: Vec<Constant>,
    /// The variable's name, if it occurs.
    pub(crate) variable: Option<String>,
    pub(crate) has_rounded_constants: bool,
}

pub(crate) fn read_univariate(
    formula: &str,
    parameters: &[(&str, &str)],
) -> Result<Powers, FormulaError> {
    let parse = |aliases| {
        let program = Program::parse(formula, parameters, aliases)?;
        Ok::<_, FormulaError>((sole_variable(&program, aliases)?, program))
    };
    let own;
    let (variable, program) = match parse(ALIASES) {
        Ok(parsed) => parsed,
        Err(error) => {
            own = own_name(formula, parameters, &error).map(|name| [name]);
            (own.as_ref().and_then(|own| parse(own).ok())).ok_or(error)?
        }
    };
    let formula = program.expand(true)?;
    let mut coefficients = Vec::new();
    for (exponents, coefficient) in formula.polynomial.terms() {
        coefficients.resize(exponents.iter().sum(), Constant::whole(0));
        coefficients.push(coefficient);
    }
    Ok(Powers {
        coefficients,
        variable: variable.map(Into::into),
        has_rounded_constants: formula.has_rounded_constants,
    })
}

/// The unknown word that an error is about, such as `x1` or `lambda`, if it may be the variable.
fn own_name<'a>(
    formula: &'a str,
    parameters: &[(&str, &str)],
    error: &FormulaError,
) -> Option<&'a str> {
    let word = &formula[error.place().filter(|_| error.is_unknown_word())?];
    // In `ar^2 - 1`, a parameter `a` that is found nowhere else is a factor, not a letter.
    let rest = formula.replace(word, " ");
    let is_swallowed = |(name, _): &(&str, &str)| word.contains(name) && !rest.contains(name);
    let is_name = word.starts_with(starts_word) && word.chars().all(continues_word);
    (is_name && !parameters.iter().any(is_swallowed)).then_some(word)
}

fn sole_variable<'a>(
    program: &Program,
    aliases: &[&'a str],
) -> Result<Option<&'a str>, FormulaError> {
    let used = program.order[..program.needed].iter();
    let used = used.map(|&index| &program.sources[index]);
    let mut first = None;
    for source in [&program.equation].into_iter().chain(used) {
        for (axis, Step { span, .. }) in free_variables(&source.steps) {
            let alias = aliases.iter().find(|&&name| name == span.of(source.text));
            let name = *alias.unwrap_or(&["x", "y", "z"][axis]);
            let first = *first.get_or_insert(name);
            if name != first {
                let fault = span.fault(format!("two variables, `{first}` and `{name}`"));
                return Err(source.locate(fault.help("write a polynomial in one variable")));
            }
        }
    }
    Ok(first)
}

/// The steps that name a variable outside any `root`, each with its axis.
fn free_variables(steps: &[Step]) -> Vec<(usize, &Step)> {
    let mut variables = Vec::<(usize, &Step)>::new();
    for step in steps {
        match step.operation {
            Operation::Name(Name::Coordinate(axis)) => variables.push((axis, step)),
            Operation::Name(Name::Binary(Binary::Root)) => {
                while variables
                    .pop_if(|(_, inner)| inner.span.start > step.span.start)
                    .is_some()
                {}
            }
            _ => {}
        }
    }
    variables
}

/// The values of constant expressions, all in one field, each with whether it was rounded.
pub(crate) fn read_constants(texts: &[&str]) -> Result<Vec<(Constant, bool)>, FormulaError> {
    let names = Names::new(std::iter::empty())?;
    let mut sources = Vec::new();
    for text in texts {
        lexer::check_length(text).map_err(|fault| fault.locate(None, text))?;
        sources.push(Source::parse(None, text, Body::whole(text), &names, false)?);
    }
    let run = |evaluator: &mut Evaluator| {
        for (index, source) in sources.iter().enumerate() {
            (evaluator.define(index, &source.steps)).map_err(|fault| source.locate(fault))?;
        }
        let value = |(index, source): (usize, &Source)| {
            (evaluator.value(index, &source.steps)).map_err(|fault| source.locate(fault))
        };
        sources.iter().enumerate().map(value).collect()
    };
    let mut evaluator = Evaluator::new(texts.len(), true);
    let values = run(&mut evaluator);
    match evaluator.is_overtaxed() {
        true => run(&mut Evaluator::new(texts.len(), false)),
        false => values,
    }
}

/// [`read_constants`], for one.
pub(crate) fn read_constant(text: &str) -> Result<(Constant, bool), FormulaError> {
    Ok(read_constants(&[text])?.swap_remove(0))
}
