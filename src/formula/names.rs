//! What a word means: a coordinate, a parameter, a constant, a function, or several run together.

use std::collections::{BTreeSet, HashMap};

use super::FormulaError;
use super::constant::Function;
use super::error::{Fault, Span, abridge};

/// The longest word, in bytes, that is searched for names run together.
const LONGEST_RUN: usize = 128;

/// The meaning of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Coordinate(usize),
    Parameter(usize),
    Pi,
    Function(Function),
}

/// The names in scope.
pub(super) struct Names<'a> {
    parameters: HashMap<&'a str, usize>,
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
        _ => Name::Function(Function::named(word)?),
    })
}

impl<'a> Names<'a> {
    /// Numbers the parameters in order. One may hide any built-in name but `x`, `y`, `z` and the
    /// functions.
    pub(super) fn new(parameters: impl Iterator<Item = &'a str>) -> Result<Self, FormulaError> {
        let mut names = Self {
            parameters: HashMap::new(),
            lengths: (1..=Function::names().map(str::len).max().unwrap_or(0)).collect(),
            aliases: &[],
        };
        for (index, name) in parameters.enumerate() {
            let objection = if !name.starts_with(starts_word) || !name.chars().all(continues_word) {
                "a name is a letter or `_`, followed by letters, digits or `_`"
            } else if matches!(name, "x" | "y" | "z") {
                "it is a coordinate"
            } else if Function::named(name).is_some() {
                "it is a function"
            } else {
                names.parameters.insert(name, index);
                names.lengths.insert(name.len());
                continue;
            };
            let report = format!("`{}` cannot name a parameter: {objection}", abridge(name));
            return Err(FormulaError::without_place(report));
        }
        Ok(names)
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
                let misplaced = matches!(name, Some(Name::Function(_))) && end < word.len();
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

        let help = if let Some(powers) = with_carets(&word) {
            format!("for a power, write `{powers}`")
        } else if ["(x,", "[x,", "[x_"].iter().any(|s| after.starts_with(s)) {
            "write the polynomial alone, without a name for it".into()
        } else if matches!(&*word, "e" | "E") {
            format!("write `exp(1)` for Euler's number, or give a value: `--set {word}=1`")
        } else if matches!(&*word, "phi" | "φ" | "ϕ" | "tau" | "τ" | "GoldenRatio") {
            format!("for the golden ratio, give it that value: `--set '{word}=(1+sqrt(5))/2'`")
        } else if let Some(name) = function.max_by_key(|name| name.len())
            && !after.starts_with(['(', '['])
        {
            format!(
                "a function needs brackets: `{name}({})`",
                &word[name.len()..]
            )
        } else if let Some(name) = self.most_like(&word) {
            format!("did you mean `{name}`?")
        } else if after.starts_with(['(', '[']) && word.chars().count() > 2 {
            let functions: Vec<_> = Function::names().collect();
            format!("the functions are {}", functions.join(", "))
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
            format!("{variables}; give a parameter a value: `--set {name}=1`")
        };
        span.fault(format!("unknown name `{word}`")).help(help)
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
