//! Formulas in one variable, and lone numbers. Unlike a surface's formula, these keep their scale.

use dashu_ratio::RBig;

use super::lexer::{self, Kind};
use super::names::{Name, Names, continues_word, starts_word};
use super::{Evaluator, FormulaError, Source, expand};

/// The usual names of the variable, besides `x`, `y` and `z`. They need no `*` beside a parameter.
const ALIASES: &[&str] = &["t", "s", "u"];

/// The coefficients, from the constant one up, and the variable's name if it has one. The last
/// coefficient is not zero.
pub(crate) fn read_univariate(
    formula: &str,
    parameters: &[(&str, &str)],
) -> Result<(Vec<RBig>, Option<String>), FormulaError> {
    let (variable, aliases) = match sole_variable(formula, parameters, ALIASES) {
        Ok(variable) => (variable, ALIASES.to_vec()),
        Err(error) => {
            let variable = own_name(formula, parameters).ok_or(error)?;
            (Some(variable), vec![variable])
        }
    };
    let expansion = expand(formula, parameters, &aliases)?.polynomial;
    let mut coefficients = Vec::new();
    for (exponents, coefficient) in expansion.terms() {
        coefficients.resize(exponents.iter().sum(), RBig::ZERO);
        coefficients.push(coefficient);
    }
    Ok((coefficients, variable.map(Into::into)))
}

/// The formula's first unknown word, such as `x1` or `lambda`, if it can be the only variable.
fn own_name<'a>(formula: &'a str, parameters: &[(&str, &str)]) -> Option<&'a str> {
    let names = Names::new(parameters.iter().map(|&(name, _)| name)).ok()?;
    let fault = lexer::tokens(formula, &names.with_aliases(ALIASES)).err()?;
    let word = fault.span().of(formula);
    // In `ar^2 - 1`, a parameter `a` that is found nowhere else is a factor, not a letter.
    let rest = formula.replace(word, " ");
    let is_swallowed = |(name, _): &(&str, &str)| word.contains(name) && !rest.contains(name);
    let is_name = word.starts_with(starts_word) && word.chars().all(continues_word);
    let is_sole = sole_variable(formula, parameters, &[word]).is_ok();
    (is_name && is_sole && !parameters.iter().any(is_swallowed)).then_some(word)
}

fn sole_variable<'a>(
    formula: &str,
    parameters: &[(&str, &str)],
    aliases: &[&'a str],
) -> Result<Option<&'a str>, FormulaError> {
    let names = Names::new(parameters.iter().map(|&(name, _)| name))?.with_aliases(aliases);
    let tokens = lexer::tokens(formula, &names).map_err(|fault| fault.locate(None, formula))?;
    let mut variables = tokens.iter().filter_map(|token| {
        let Kind::Name(Name::Coordinate(axis)) = token.kind else {
            return None;
        };
        let alias = aliases.iter().find(|&&name| name == token.span.of(formula));
        Some((*alias.unwrap_or(&["x", "y", "z"][axis]), token.span))
    });
    let Some((first, _)) = variables.next() else {
        return Ok(None);
    };
    match variables.find(|&(name, _)| name != first) {
        None => Ok(Some(first)),
        Some((second, span)) => Err(span
            .fault(format!("two variables, `{first}` and `{second}`"))
            .help("write a polynomial in one variable")
            .locate(None, formula)),
    }
}

/// The value of a constant expression, and whether that was rounded.
pub(crate) fn read_constant(text: &str) -> Result<(RBig, bool), FormulaError> {
    let source = Source::parse(None, text, &Names::new(std::iter::empty())?)?;
    let mut evaluator = Evaluator::new(0);
    let value = (evaluator.value(&source.steps)).map_err(|fault| source.locate(fault))?;
    Ok((value, evaluator.has_rounded()))
}
