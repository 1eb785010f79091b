//! What a word means: a coordinate, a parameter, a constant, a function, or several run together.

use std::collections::{BTreeSet, HashMap};

use super::FormulaError;
use super::error::{Fault, Span, abridge};
use super::function::{Binary, Function};

/// The longest word, in bytes, that is searched for names run together.
const LONGEST_RUN: usize = 128;

/// The longest name that is built in, in bytes.
const LONGEST_NAME: usize = "golden_ratio".len();

/// Functions of other programs that are a slip away from ours, or look like a name for the formula.
const FOREIGN: [&str; 22] = [
    "sinh",
    "cosh",
    "tanh",
    "coth",
    "asinh",
    "acosh",
    "atanh",
    "cot",
    "sec",
    "csc",
    "acot",
    "sinc",
    "atan2",
    "log2",
    "log10",
    "log1p",
    "exp2",
    "expm1",
    "sqr",
    "mod",
    "erf",
    "chebyshevu",
];

/// The meaning of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Coordinate(usize),
    Parameter(usize),
    Pi,
    GoldenRatio,
    Function(Function),
    Binary(Binary),
}

/// The names in scope.
pub(super) struct Names<'a> {
    parameters: HashMap<&'a str, usize>,
    /// The axes of the arguments of each parameter that is a function.
    arguments: HashMap<usize, Vec<usize>>,
    /// Every length that a name may have, in bytes.
    lengths: BTreeSet<usize>,
    /// Further names for `x`.
    aliases: &'a [&'a str],
}

pub(super) fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn continues_word(c: char) -> bool {
    starts_word(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c)
}

fn built_in(word: &str) -> Option<Name> {
    Some(match word {
        "x" | "X" | "𝑥" => Name::Coordinate(0),
        "y" | "Y" | "𝑦" => Name::Coordinate(1),
        "z" | "Z" | "𝑧" => Name::Coordinate(2),
        "pi" | "Pi" | "PI" | "π" | "𝜋" => Name::Pi,
        "GoldenRatio" | "golden_ratio" => Name::GoldenRatio,
        _ => {
            (Function::named(word).map(Name::Function)).or(Binary::named(word).map(Name::Binary))?
        }
    })
}

impl<'a> Names<'a> {
    /// Numbers the parameters in order. One may hide any built-in name but `x`, `y`, `z` and the
    /// functions of one argument.
    pub(super) fn new(parameters: impl Iterator<Item = &'a str>) -> Result<Self, FormulaError> {
        let mut names = Self {
            parameters: HashMap::new(),
            arguments: HashMap::new(),
            lengths: (1..=LONGEST_NAME).collect(),
            aliases: &[],
        };
        for name in parameters {
            names
                .add(name, Vec::new())
                .map_err(FormulaError::without_place)?;
        }
        Ok(names)
    }

    /// Gives a new name the next number. It is a function, if it has the axes of some arguments.
    pub(super) fn add(&mut self, name: &'a str, arguments: Vec<usize>) -> Result<(), String> {
        let objection = if !name.starts_with(starts_word) || !name.chars().all(continues_word) {
            "a name is a letter or `_`, followed by letters, digits or `_`"
        } else if matches!(name, "x" | "y" | "z") {
            "it is a coordinate"
        } else if Function::named(name).is_some() {
            "it is a function"
        } else {
            let index = self.parameters.len();
            self.parameters.insert(name, index);
            self.lengths.insert(name.len());
            self.arguments
                .extend((!arguments.is_empty()).then_some((index, arguments)));
            return Ok(());
        };
        Err(format!(
            "`{}` cannot name a parameter: {objection}",
            abridge(name)
        ))
    }

    /// The axes of a parameter's arguments, if it is a function.
    pub(super) fn arguments(&self, parameter: usize) -> Option<&[usize]> {
        self.arguments.get(&parameter).map(|axes| &axes[..])
    }

    pub(super) fn is_univariate(&self) -> bool {
        !self.aliases.is_empty()
    }

    pub(super) fn with_aliases(self, aliases: &'a [&'a str]) -> Self {
        Self { aliases, ..self }
    }

    pub(super) fn get(&self, word: &str) -> Option<Name> {
        let parameter = self.parameters.get(word).copied().map(Name::Parameter);
        let alias = self.aliases.contains(&word).then_some(Name::Coordinate(0));
        parameter.or(alias).or_else(|| built_in(word))
    }

    /// Reads a word as one name or, failing that, in the one way that it splits into names.
    pub(super) fn split(&self, text: &str, span: Span) -> Result<Vec<(Name, Span)>, Fault> {
        let word = span.of(text);
        if let Some(name) = self.get(word) {
            return Ok(vec![(name, span)]);
        }
        if word.len() > LONGEST_RUN {
            return Err(self.unknown(text, span));
        }
        // For each tail of the word: in how many ways it splits, and how one of them starts.
        let mut ways = vec![0u8; word.len() + 1];
        let mut first = vec![None; word.len() + 1];
        ways[word.len()] = 1;
        for start in (0..word.len()).rev() {
            for length in self.lengths.range(..=word.len() - start) {
                let end = start + length;
                let name = word.get(start..end).and_then(|piece| self.get(piece));
                let misplaced =
                    matches!(name, Some(Name::Function(_) | Name::Binary(_))) && end < word.len();
                if let Some(name) = name.filter(|_| ways[end] > 0 && !misplaced) {
                    ways[start] = ways[start].saturating_add(ways[end]);
                    first[start] = Some((name, end));
                }
            }
        }
        match ways[0] {
            0 => return Err(self.unknown(text, span)),
            1 => {}
            _ => {
                let message = format!("`{}` splits into names in several ways", abridge(word));
                return Err(span.fault(message).help("put `*` between the factors"));
            }
        }
        let mut pieces = Vec::new();
        let mut at = 0;
        while let Some((name, next)) = first[at] {
            let (start, end) = (span.start + at, span.start + next);
            pieces.push((name, Span { start, end }));
            at = next;
        }
        Ok(pieces)
    }

    pub(super) fn unknown(&self, text: &str, span: Span) -> Fault {
        let word = abridge(span.of(text));
        let after = text[span.end..].trim_start();
        let is_coordinate = |c: char| "xyzXYZ".contains(c);
        let coefficient = word.trim_end_matches(is_coordinate);
        let function = Function::names().filter(|name| word.starts_with(name));

        let is_call = after.starts_with(['(', '[']);
        let functions = || {
            let names =
                Vec::from_iter(Function::names().chain(["min", "max", "pow", "chebyshev", "root"]));
            format!("the functions are {}", names.join(", "))
        };

        let help = if is_call && FOREIGN.contains(&&*word.to_lowercase()) {
            functions()
        } else if let Some(powers) = with_carets(&word).filter(|_| !after.starts_with(['^', '²']))
        {
            format!(
                "for a power, write `{powers}`; for a variable of that name, `--set {word}=VALUE`"
            )
        } else if text[..span.start].trim().is_empty() && after.starts_with('=') {
            format!(
                "give a parameter a value: `--set {word}=VALUE`; or, if this only names the \
                 polynomial, write `{word} := ...`"
            )
        } else if matches!(&*word, "e" | "E") {
            format!("write `exp(1)` for Euler's number, or give a value: `--set {word}=VALUE`")
        } else if matches!(&*word, "phi" | "varphi" | "φ" | "ϕ" | "tau" | "τ") {
            format!("if it is the golden ratio, give it that value: `--set {word}=golden_ratio`")
        } else if let Some(name) = function.max_by_key(|name| name.len())
            && !is_call
            && !FOREIGN
                .iter()
                .any(|foreign| word.starts_with(foreign) && *foreign != "sqr")
        {
            // In `sqrt3z`, there is no telling where the argument ends.
            let rest = &word[name.len()..];
            match rest.chars().count() == 1 || rest.chars().all(|c| c.is_ascii_digit()) {
                true => format!("a function needs brackets: `{name}({rest})`"),
                false => format!("put brackets round the argument of `{name}`"),
            }
        } else if let Some(name) = self.most_like(&word) {
            format!("did you mean `{name}`?")
        } else if is_call && word.chars().count() > 2 {
            functions()
        } else {
            let name = if coefficient.chars().count() == 1 {
                coefficient
            } else {
                &word
            };
            let variables = match self.aliases {
                [] => "the coordinates are x, y and z",
                _ => "there can be only one variable",
            };
            format!("{variables}; give a parameter a value: `--set {name}=VALUE`")
        };
        span.fault(format!("unknown name `{word}`"))
            .help(help)
            .of_an_unknown_word()
    }

    /// The name that differs only in case, or by a slip in a longer word.
    fn most_like(&self, word: &str) -> Option<&str> {
        let word = word.to_lowercase();
        let slips = word.chars().count() / 3;
        let names = self.parameters.keys().copied();
        (names.chain(Function::names().map(|name| -> &str { name })))
            .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
            .min()
            .and_then(|(distance, name)| (distance <= slips).then_some(name))
    }
}

/// `x^2*y` for `x2y`: exponents that lost their raising when they were copied.
fn with_carets(word: &str) -> Option<String> {
    let mut mended = String::new();
    for c in word.chars() {
        match (mended.chars().last(), c) {
            (None, 'x'..='z') | (Some('0'..='9'), '0'..='9') => {}
            (Some(_), 'x'..='z') => mended.push('*'),
            (Some(_), '0'..='9') => mended.push('^'),
            _ => return None,
        }
        mended.push(c);
    }
    mended.contains('^').then_some(mended)
}
