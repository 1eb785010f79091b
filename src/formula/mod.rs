//! From text to a polynomial.
//!
//! The lexer reduces the many ways to write mathematics to a few tokens, the parser puts those in
//! postfix order, and a stack machine multiplies them out exactly. Each step keeps its place in the
//! text, so that any refusal can point at its cause. `docs/formulas.md` describes the language.

mod constant;
mod error;
mod evaluator;
mod expansion;
mod lexer;
mod limits;
mod names;
mod parser;
#[cfg(test)]
mod tests;
mod univariate;

use std::collections::HashMap;

pub use error::FormulaError;
pub(crate) use limits::{DEGREE as MAX_DEGREE, LENGTH as MAX_LENGTH, SCENE_COST};
pub(crate) use univariate::{read_constant, read_univariate};

use crate::algebra::Trivariate;
use error::Fault;
use evaluator::Evaluator;
use expansion::Expansion;
use limits::{Limit, READING_WORK};
use names::Names;
use parser::Step;

/// A formula, multiplied out.
#[derive(Clone, Debug)]
pub(crate) struct Formula<P = Trivariate> {
    /// A positive multiple of the left side less the right. It is not zero, but it may be constant
    /// or have repeated factors.
    pub(crate) polynomial: P,
    /// The parameters that it depends on, directly or through others, in alphabetical order.
    pub(crate) used_parameters: Vec<String>,
    /// Their values, each rounded to the nearest `f64`.
    pub(crate) parameter_values: Vec<f64>,
    /// Whether it, or one of those, has an irrational constant.
    pub(crate) has_rounded_constants: bool,
    /// The work that it took, and one more unit for each bit of memory that it keeps.
    pub(crate) cost: usize,
}

impl Formula {
    /// The polynomial without its repeated factors. Finding that adds to the cost.
    pub(crate) fn square_free_part(&mut self) -> Result<Trivariate, FormulaError> {
        let refusal =
            || FormulaError::without_place(format!("formula: {}", Limit::RepeatedFactors));
        let found = self.polynomial.square_free_part_within(limits::WORK);
        let (part, work) = found.ok_or_else(refusal)?;
        self.cost += work;
        Ok(part)
    }
}

/// Reads a formula. Each parameter is a name and a constant expression, which may use the others in
/// any order. Of two with one name, the later counts.
pub(crate) fn read(formula: &str, parameters: &[(&str, &str)]) -> Result<Formula, FormulaError> {
    let formula = expand(formula, parameters, &[])?;
    Ok(Formula {
        polynomial: formula.polynomial.into_polynomial(),
        used_parameters: formula.used_parameters,
        parameter_values: formula.parameter_values,
        has_rounded_constants: formula.has_rounded_constants,
        cost: formula.cost,
    })
}

/// A [`Formula`] before it is scaled. The `aliases` are further names for `x`.
fn expand(
    formula: &str,
    parameters: &[(&str, &str)],
    aliases: &[&str],
) -> Result<Formula<Expansion>, FormulaError> {
    let latest: HashMap<_, _> = parameters.iter().copied().collect();
    let mut parameters: Vec<_> = latest.into_iter().collect();
    parameters.sort_unstable();
    let length = (parameters
        .iter()
        .map(|(name, value)| name.len() + value.len()))
    .sum();
    if length > MAX_LENGTH {
        let report = format!("parameters: {}", Limit::Length(length));
        return Err(FormulaError::without_place(report));
    }
    let names = Names::new(parameters.iter().map(|&(name, _)| name))?.with_aliases(aliases);

    let formula = Source::parse(None, formula, &names)?;
    let sources = parameters
        .iter()
        .map(|&(name, value)| Source::parse(Some(name), value, &names))
        .collect::<Result<Vec<_>, _>>()?;

    let mut schedule = Schedule::new(&sources);
    for (parameter, _) in formula.parameters() {
        schedule.require(parameter)?;
    }
    let mut in_use = schedule.order.clone();
    in_use.sort_unstable();
    for parameter in 0..sources.len() {
        schedule.require(parameter)?;
    }

    let mut evaluator = Evaluator::new(sources.len());
    let define = |evaluator: &mut Evaluator, parameters: &[usize]| {
        parameters.iter().try_for_each(|&parameter| {
            let source = &sources[parameter];
            let defined = evaluator.define(parameter, &source.steps);
            defined.map_err(|fault| source.locate(fault))
        })
    };
    let (used, unused) = schedule.order.split_at(in_use.len());
    define(&mut evaluator, used)?;
    let polynomial = evaluator.polynomial(&formula.steps);
    let polynomial = polynomial.map_err(|fault| formula.locate(fault))?;
    let has_rounded_constants = evaluator.has_rounded();
    define(&mut evaluator, unused)?;
    let reading = READING_WORK * (formula.text.len() + length);
    Ok(Formula {
        cost: reading + evaluator.work() + polynomial.storage_bits(),
        polynomial,
        used_parameters: Vec::from_iter(in_use.iter().map(|&index| parameters[index].0.into())),
        parameter_values: Vec::from_iter(in_use.iter().map(|&index| evaluator.nearest(index))),
        has_rounded_constants,
    })
}

/// The formula, or the value of one parameter.
struct Source<'a> {
    parameter: Option<&'a str>,
    text: &'a str,
    steps: Vec<Step>,
}

impl<'a> Source<'a> {
    fn parse(
        parameter: Option<&'a str>,
        text: &'a str,
        names: &Names,
    ) -> Result<Self, FormulaError> {
        let steps = lexer::tokens(text, names)
            .and_then(|tokens| parser::parse(text, &tokens, parameter.is_none()))
            .map_err(|fault| fault.locate(parameter, text))?;
        Ok(Self {
            parameter,
            text,
            steps,
        })
    }

    fn parameters(&self) -> impl Iterator<Item = (usize, &Step)> {
        (self.steps.iter()).filter_map(|step| Some((step.parameter()?, step)))
    }

    fn locate(&self, fault: Fault) -> FormulaError {
        fault.locate(self.parameter, self.text)
    }
}

/// An order for the parameters, in which each comes after those that it uses.
struct Schedule<'a> {
    sources: &'a [Source<'a>],
    progress: Vec<Progress>,
    order: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unseen,
    Waiting,
    Placed,
}

impl<'a> Schedule<'a> {
    fn new(sources: &'a [Source<'a>]) -> Self {
        Self {
            sources,
            progress: vec![Progress::Unseen; sources.len()],
            order: Vec::new(),
        }
    }

    /// Places a parameter, depth first. A long chain of them takes no room on the call stack.
    fn require(&mut self, parameter: usize) -> Result<(), FormulaError> {
        if self.progress[parameter] == Progress::Placed {
            return Ok(());
        }
        let sources = self.sources;
        let mut path = vec![(parameter, sources[parameter].parameters())];
        while let Some((current, uses)) = path.last_mut() {
            self.progress[*current] = Progress::Waiting;
            let Some((used, step)) = uses.next() else {
                self.progress[*current] = Progress::Placed;
                self.order.push(*current);
                path.pop();
                continue;
            };
            match self.progress[used] {
                Progress::Unseen => path.push((used, sources[used].parameters())),
                Progress::Placed => {}
                Progress::Waiting => {
                    let source = &sources[*current];
                    let name = step.span.quote(source.text);
                    let message = format!("`{name}` is defined in terms of itself");
                    return Err(source.locate(step.span.fault(message)));
                }
            }
        }
        Ok(())
    }
}
