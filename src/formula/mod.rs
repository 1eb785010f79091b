//! From text to a polynomial, or to a condition on the signs of some.
//!
//! The lexer reduces the many ways to write mathematics to a few tokens, the parser puts those in
//! postfix order, and a stack machine multiplies them out exactly. Each step keeps its place in the
//! text, so that any refusal can point at its cause. `docs/formulas.md` describes the language.

mod error;
mod evaluator;
mod exact;
mod expansion;
mod function;
mod lexer;
mod limits;
mod names;
mod parser;
mod pieces;
mod statement;
mod surd;
#[cfg(test)]
mod tests;
mod univariate;

use std::collections::HashMap;

pub use error::FormulaError;
pub(crate) use limits::{DEGREE as MAX_DEGREE, LENGTH as MAX_LENGTH, SCENE_COST, SMALL_COST};
pub(crate) use univariate::{read_constant, read_constants, read_univariate};

use crate::algebra::{Condition, Constant, Trivariate};
use error::Fault;
use evaluator::Evaluator;
use expansion::Expansion;
use limits::{Limit, READING_WORK};
use names::{Name, Names};
use parser::Step;
use pieces::Meaning;
use statement::Body;

/// A formula, multiplied out.
#[derive(Clone, Debug)]
pub(crate) struct Formula<P = Trivariate> {
    /// A positive multiple of the left side less the right. It is not zero, but it may be constant
    /// or have repeated factors.
    pub(crate) polynomial: P,
    /// Which of its zeros count, if not all do.
    pub(crate) condition: Option<Condition>,
    /// Whether the text is a condition and no equation. The polynomial is then 1.
    pub(crate) is_condition: bool,
    /// The parameters that it depends on, directly or through others, in alphabetical order.
    pub(crate) used_parameters: Vec<String>,
    /// Their values, each rounded to the nearest `f64`; none for one that is no constant.
    pub(crate) parameter_values: Vec<Option<f64>>,
    /// Whether a constant in it, or in one of those, was rounded.
    pub(crate) has_rounded_constants: bool,
    /// The work that it took, and one more unit for each bit of memory that it keeps.
    pub(crate) cost: usize,
}

impl Formula {
    /// The polynomial without its repeated factors. Finding that adds to the cost.
    fn square_free_part(&mut self) -> Result<Trivariate, FormulaError> {
        let refusal =
            || FormulaError::without_place(format!("formula: {}", Limit::RepeatedFactors));
        let found = self.polynomial.square_free_part_within(limits::WORK);
        let (part, work) = found.ok_or_else(refusal)?;
        self.cost += work;
        Ok(part)
    }
}

/// Reads a formula. Each parameter is a name and an expression, which may use the others in any
/// order. Of two with one name, the later counts, and either counts over the formula's definition.
pub(crate) fn read(formula: &str, parameters: &[(&str, &str)]) -> Result<Formula, FormulaError> {
    Ok(Program::parse(formula, parameters, &[])?
        .expand(true)?
        .scaled())
}

/// [`read`], and the polynomial without its repeated factors.
pub(crate) fn read_square_free(
    formula: &str,
    parameters: &[(&str, &str)],
) -> Result<(Trivariate, Formula), FormulaError> {
    let program = Program::parse(formula, parameters, &[])?;
    let mut formula = program.expand(true)?.scaled();
    let mut part = formula.square_free_part();
    if part.is_err() && formula.polynomial.field().is_some() {
        formula = program.expand(false)?.scaled();
        formula.cost += 2 * limits::WORK;
        part = formula.square_free_part();
    }
    Ok((part?, formula))
}

/// [`read`], for text that must be a condition.
pub(crate) fn read_condition(
    text: &str,
    parameters: &[(&str, &str)],
) -> Result<(Condition, Formula), FormulaError> {
    let mut formula = read(text, parameters)?;
    match formula.condition.take().filter(|_| formula.is_condition) {
        Some(condition) => Ok((condition, formula)),
        None => {
            let fault = Body::whole(text).span.fault("this is not a condition");
            Err(
                (fault.help("compare by < <= > >=, as in `x^2 + y^2 < 1 & z > 0`"))
                    .locate(None, text),
            )
        }
    }
}

/// The refusal of a condition in place of an equation.
pub(crate) fn not_an_equation(text: &str) -> FormulaError {
    let fault = Body::whole(text)
        .span
        .fault("an inequality is a solid, not a surface");
    (fault.help("make it a solid's region, or write `=` for its boundary")).locate(None, text)
}

impl Formula<Expansion> {
    fn scaled(self) -> Formula {
        Formula {
            polynomial: self.polynomial.into_polynomial(),
            condition: self.condition,
            is_condition: self.is_condition,
            used_parameters: self.used_parameters,
            parameter_values: self.parameter_values,
            has_rounded_constants: self.has_rounded_constants,
            cost: self.cost,
        }
    }
}

/// A formula with its parameters and definitions, parsed.
struct Program<'a> {
    equation: Source<'a>,
    /// The parameters in alphabetical order, and then the definitions.
    sources: Vec<Source<'a>>,
    /// Each comes after those that it uses, and those that the equation needs come first.
    order: Vec<usize>,
    needed: usize,
    /// The bytes of all the text.
    length: usize,
    /// Whether it is in one variable, and must be a polynomial.
    is_univariate: bool,
}

impl<'a> Program<'a> {
    /// The `aliases` are further names for `x`.
    fn parse(
        formula: &'a str,
        parameters: &[(&'a str, &'a str)],
        aliases: &[&str],
    ) -> Result<Self, FormulaError> {
        let latest: HashMap<_, _> = parameters.iter().copied().collect();
        let mut parameters: Vec<_> = latest.into_iter().collect();
        parameters.sort_unstable();
        let lengths = parameters
            .iter()
            .map(|(name, value)| name.len() + value.len());
        let length = lengths.sum();
        if length > MAX_LENGTH {
            let report = format!("parameters: {}", Limit::Length(length));
            return Err(FormulaError::without_place(report));
        }
        let mut names = Names::new(parameters.iter().map(|&(name, _)| name))?.with_aliases(aliases);
        let in_formula = |fault: Fault| fault.locate(None, formula);
        lexer::check_length(formula).map_err(in_formula)?;
        let (definitions, equation) = statement::split(formula, &names).map_err(in_formula)?;
        let mut bodies = Vec::new();
        for definition in definitions {
            let (span, name) = (definition.name, definition.name.of(formula));
            let added = match names.get(name) {
                Some(Name::Parameter(index)) if index < parameters.len() => continue,
                Some(Name::Parameter(_)) => {
                    Err(format!("`{}` is defined twice", span.quote(formula)))
                }
                _ => names.add(name, definition.arguments),
            };
            added.map_err(|message| in_formula(span.fault(message)))?;
            bodies.push(definition.body);
        }

        let equation = Source::parse(None, formula, equation, &names, true)?;
        let given = (parameters.iter()).map(|&(name, value)| {
            Source::parse(Some(name), value, Body::whole(value), &names, false)
        });
        let defined =
            (bodies.into_iter()).map(|body| Source::parse(None, formula, body, &names, false));
        let sources = given.chain(defined).collect::<Result<Vec<_>, _>>()?;

        let mut schedule = Schedule::new(&sources);
        for (parameter, _) in equation.parameters() {
            schedule.require(parameter)?;
        }
        let needed = schedule.order.len();
        for parameter in 0..sources.len() {
            schedule.require(parameter)?;
        }
        Ok(Self {
            order: schedule.order,
            equation,
            sources,
            needed,
            length: length + formula.len(),
            is_univariate: names.is_univariate(),
        })
    }

    /// Multiplies out. Algebraic constants stay exact if `is_exact`, and if that is within the limits.
    fn expand(&self, is_exact: bool) -> Result<Formula<Expansion>, FormulaError> {
        let mut evaluator = Evaluator::new(self.sources.len(), is_exact);
        if !self.is_univariate {
            evaluator = evaluator.with_pieces();
        }
        let outcome = self.run(&mut evaluator);
        if !evaluator.is_overtaxed() {
            return outcome;
        }
        let mut formula = self.expand(false)?;
        formula.cost += evaluator.work();
        Ok(formula)
    }

    fn run(&self, evaluator: &mut Evaluator) -> Result<Formula<Expansion>, FormulaError> {
        let define = |evaluator: &mut Evaluator, parameters: &[usize]| {
            parameters.iter().try_for_each(|&parameter| {
                let source = &self.sources[parameter];
                let defined = evaluator.define(parameter, &source.steps);
                defined.map_err(|fault| source.locate(fault))
            })
        };
        let (used, unused) = self.order.split_at(self.needed);
        define(evaluator, used)?;
        let meaning = evaluator.meaning(&self.equation.steps);
        let (meaning, is_rounded) = meaning.map_err(|fault| self.equation.locate(fault))?;
        let is_condition = matches!(meaning, Meaning::Region(_));
        let (polynomial, condition) = match meaning {
            Meaning::Zeros(polynomial, condition) => (polynomial, condition),
            Meaning::Region(region) => (Expansion::constant(Constant::whole(1)), Some(region)),
        };
        let named =
            |&index: &usize| Some((self.sources[index].parameter?, evaluator.nearest(index)));
        let mut values = Vec::from_iter(used.iter().filter_map(named));
        values.sort_unstable_by_key(|&(name, _)| name);

        // The others are only checked.
        evaluator.begin_rounding();
        define(evaluator, unused)?;
        Ok(Formula {
            cost: READING_WORK * self.length + evaluator.work() + polynomial.storage_bits(),
            polynomial,
            condition,
            is_condition,
            used_parameters: Vec::from_iter(values.iter().map(|&(name, _)| name.into())),
            parameter_values: Vec::from_iter(values.iter().map(|&(_, value)| value)),
            has_rounded_constants: is_rounded,
        })
    }
}

/// The equation, a definition, or the value of one parameter.
struct Source<'a> {
    parameter: Option<&'a str>,
    text: &'a str,
    steps: Vec<Step>,
}

impl<'a> Source<'a> {
    fn parse(
        parameter: Option<&'a str>,
        text: &'a str,
        body: Body,
        names: &Names,
        is_equation: bool,
    ) -> Result<Self, FormulaError> {
        let steps = lexer::tokens(text, body, names)
            .and_then(|tokens| parser::parse(text, &tokens, names, is_equation))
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
