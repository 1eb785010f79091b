//! OpenMC's 15 kinds of surface, and the regions that their sides make.

use std::iter::Peekable;

use super::xml::{Element, Fault};
use crate::algebra::Logic;
use crate::surface::Boundary;

/// The deepest nesting of brackets.
const NESTING: usize = 256;

/// Each kind's function, which is negative on its `-` side. `#0` is its first coefficient.
const KINDS: [(&str, &str); 15] = [
    ("x-plane", "x - #0"),
    ("y-plane", "y - #0"),
    ("z-plane", "z - #0"),
    ("plane", "#0 x + #1 y + #2 z - #3"),
    ("x-cylinder", "(y-#0)^2 + (z-#1)^2 - #2^2"),
    ("y-cylinder", "(x-#0)^2 + (z-#1)^2 - #2^2"),
    ("z-cylinder", "(x-#0)^2 + (y-#1)^2 - #2^2"),
    ("sphere", "(x-#0)^2 + (y-#1)^2 + (z-#2)^2 - #3^2"),
    ("x-cone", "(y-#1)^2 + (z-#2)^2 - #3 (x-#0)^2"),
    ("y-cone", "(x-#0)^2 + (z-#2)^2 - #3 (y-#1)^2"),
    ("z-cone", "(x-#0)^2 + (y-#1)^2 - #3 (z-#2)^2"),
    (
        "quadric",
        "#0 x^2 + #1 y^2 + #2 z^2 + #3 x y + #4 y z + #5 x z + #6 x + #7 y + #8 z + #9",
    ),
    (
        "x-torus",
        "((x-#0)/#4)^2 + ((sqrt((y-#1)^2 + (z-#2)^2) - #3)/#5)^2 - 1",
    ),
    (
        "y-torus",
        "((y-#1)/#4)^2 + ((sqrt((x-#0)^2 + (z-#2)^2) - #3)/#5)^2 - 1",
    ),
    (
        "z-torus",
        "((z-#2)/#4)^2 + ((sqrt((x-#0)^2 + (y-#1)^2) - #3)/#5)^2 - 1",
    ),
];

/// The condition for a surface's `-` side. The surface itself is on that side, as it is for a ray of
/// OpenMC's that runs along it. So cells that share a face leave no gap there.
pub(super) fn negative_side(surface: &Element) -> Result<String, Fault> {
    let kind = surface.required("type")?;
    let Some((_, function)) = KINDS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(kind))
    else {
        let kinds = KINDS.map(|(name, _)| name).join(", ");
        return Err(surface.stray("type", kind, &format!("one of {kinds}")));
    };
    let coefficients = surface.decimals("coeffs", &[function.matches('#').count()])?;
    let filled = (coefficients.iter().enumerate())
        .fold(String::from(*function), |text, (at, c)| {
            text.replace(&format!("#{at}"), &format!("({c})"))
        });
    Ok(filled + " <= 0")
}

pub(super) fn boundary(surface: &Element) -> Result<Option<Boundary>, Fault> {
    let given = surface.text("boundary").unwrap_or("transmission");
    Ok(Some(match &*given.to_lowercase() {
        "transmission" | "transmit" => return Ok(None),
        "vacuum" => Boundary::Vacuum,
        "reflective" | "reflect" | "reflecting" => Boundary::Reflective,
        "periodic" => Boundary::Periodic,
        "white" => Boundary::White,
        _ => {
            let kinds = "transmission, vacuum, reflective, periodic or white";
            return Err(surface.stray("boundary", given, kinds));
        }
    }))
}

/// A cell's region, given the `-` side of the surface with each id.
pub(super) fn region(
    cell: &Element,
    side: impl FnMut(u32) -> Option<Logic>,
) -> Result<Logic, Fault> {
    if cell.text("surfaces").is_some() {
        return Err(cell.fault("surfaces", "`surfaces` is an old name; write `region`"));
    }
    let Some(text) = cell.text("region") else {
        return Ok(Logic::constant(true));
    };
    let spaced = (["(", ")", "|", "~"].iter()).fold(text.to_owned(), |text, mark| {
        text.replace(mark, &format!(" {mark} "))
    });
    let spaced = spaced.replace('-', " -").replace('+', " +");
    let words = spaced.split_whitespace().peekable();
    let mut parser = Parser { cell, words, side };
    let logic = parser.union(0)?;
    match parser.words.next() {
        Some(_) => Err(cell.fault("region", "a `)` in the region closes no bracket")),
        None => Ok(logic),
    }
}

struct Parser<'a, F> {
    cell: &'a Element,
    words: Peekable<std::str::SplitWhitespace<'a>>,
    side: F,
}

impl<F: FnMut(u32) -> Option<Logic>> Parser<'_, F> {
    fn union(&mut self, depth: usize) -> Result<Logic, Fault> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.words.next_if_eq(&"|").is_some() {
            let mut parts = vec![self.operand(depth)?];
            while !matches!(self.words.peek(), None | Some(&("|" | ")"))) {
                parts.push(self.operand(depth)?);
            }
            alternatives.push(Logic::all(parts));
        }
        Ok(Logic::any(alternatives))
    }

    fn operand(&mut self, depth: usize) -> Result<Logic, Fault> {
        let (cell, mut is_negated) = (self.cell, false);
        let refuse = |cause: &str| Err(cell.fault("region", cause));
        while self.words.next_if_eq(&"~").is_some() {
            is_negated ^= true;
        }
        let logic = match self.words.next() {
            None => return refuse("the region ends where a surface is needed"),
            Some("(") if depth == NESTING => {
                return refuse(&format!(
                    "the nesting is over the limit of {NESTING} levels"
                ));
            }
            Some("(") => match (self.union(depth + 1)?, self.words.next()) {
                (logic, Some(_)) => logic,
                (_, None) => return refuse("a `(` in the region is never closed"),
            },
            Some(word) => {
                is_negated ^= !word.starts_with('-');
                let id = word.trim_start_matches('-').parse();
                let id = id.map_err(|_| cell.stray("region", word, "the id of a surface"))?;
                match (self.side)(id) {
                    Some(logic) => logic,
                    None => return refuse(&format!("there is no surface {id}")),
                }
            }
        };
        Ok(if is_negated { !logic } else { logic })
    }
}
