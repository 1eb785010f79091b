//! Which column means what, by its name.

use std::collections::HashSet;

/// The values of a ray. A file without names has the first six or eight, in this order.
pub const COLUMNS: [&str; 9] = [
    "ox",
    "oy",
    "oz",
    "dx",
    "dy",
    "dz",
    "tmin",
    "tmax",
    "from_surface",
];

/// How many of them every ray needs.
pub const REQUIRED: usize = 6;

/// What the others are unless a file gives them.
pub const DEFAULTS: [f64; 9] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, f64::INFINITY, -1.0];

/// Names for the first six, in lower case and without punctuation.
const SPELLINGS: [[&str; REQUIRED]; 5] = [
    ["ox", "oy", "oz", "dx", "dy", "dz"],
    [
        "originx",
        "originy",
        "originz",
        "directionx",
        "directiony",
        "directionz",
    ],
    ["originx", "originy", "originz", "dirx", "diry", "dirz"],
    ["x", "y", "z", "dx", "dy", "dz"],
    ["x", "y", "z", "u", "v", "w"],
];

/// Words for the start and for the end of a range.
const ENDS: [[&str; 2]; 9] = [
    ["min", "max"],
    ["near", "far"],
    ["start", "end"],
    ["begin", "stop"],
    ["from", "to"],
    ["lo", "hi"],
    ["low", "high"],
    ["lower", "upper"],
    ["minimum", "maximum"],
];

/// With one of those words these may name an end of the range, though not surely in units of `t`.
const LENGTHS: [&str; 8] = [
    "", "dist", "distance", "length", "range", "clip", "plane", "rayt",
];

/// For each field of a row, which of [`COLUMNS`] it is, if any.
pub type Columns = Vec<Option<usize>>;

/// The names of a row's fields, in lower case, and without punctuation or a unit in brackets.
pub struct Names {
    names: Vec<String>,
    set: HashSet<String>,
}

impl Names {
    pub fn new<'a>(fields: impl IntoIterator<Item = &'a str>) -> Self {
        let names = Vec::from_iter(fields.into_iter().map(plain));
        let set = names.iter().cloned().collect();
        Self { names, set }
    }

    /// How many of the required columns are named, in the spelling that names the most.
    pub fn known(&self) -> usize {
        self.count(self.spelling())
    }

    /// Whether these are meant as a header. A title may well speak of x, y and z.
    pub fn are_a_header(&self) -> bool {
        self.known() == REQUIRED || self.count(&SPELLINGS[0]) >= REQUIRED / 2
    }

    /// Nothing is guessed: a name that may or may not be a column's is refused.
    pub fn columns(&self) -> Result<Columns, String> {
        let (mut columns, spelling) = (vec![None; self.names.len()], self.spelling());
        for (column, standard) in COLUMNS.into_iter().enumerate() {
            let own = plain(standard);
            let is_named = |name: &str| match spelling.get(column) {
                Some(&alias) => name == own || name == alias,
                None if self.has(&own) => name == own,
                None => self.is_end(name, column - REQUIRED),
            };
            let mut places = (0..self.names.len()).filter(|&index| is_named(&self.names[index]));
            match (places.next(), places.next()) {
                (Some(index), None) => columns[index] = Some(column),
                (Some(_), Some(_)) => {
                    return Err(format!("the header has the column {standard} twice"));
                }
                (None, _) if column < REQUIRED => {
                    return Err(format!("the header has no column {standard}"));
                }
                (None, _) => {
                    let is_slip = |name: &str| {
                        name.chars().next() == own.chars().next()
                            && strsim::osa_distance(name, &own) == 1
                    };
                    let is_suspect =
                        |name: &&String| is_slip(name) || may_be_end(name, column - REQUIRED);
                    if let Some(name) = self.names.iter().find(is_suspect) {
                        return Err(format!(
                            "is the column `{name}` meant to be {standard}? Rename it either way"
                        ));
                    }
                }
            }
        }
        Ok(columns)
    }

    /// Whether this surely names the start of the range, for 0, or its end, for 1.
    fn is_end(&self, name: &str, side: usize) -> bool {
        let is_paired =
            |pair: [&str; 2]| pair.get(side) == Some(&name) && pair.iter().all(|end| self.has(end));
        joins(name, "t", side)
            || is_paired(["near", "far"])
            || is_paired(["t0", "t1"]) && !self.has("t2")
    }

    fn spelling(&self) -> &'static [&'static str; REQUIRED] {
        let best = SPELLINGS
            .iter()
            .rev()
            .max_by_key(|&spelling| self.count(spelling));
        best.expect("there are spellings")
    }

    fn count(&self, spelling: &[&str]) -> usize {
        spelling.iter().filter(|name| self.has(name)).count()
    }

    fn has(&self, name: &str) -> bool {
        self.set.contains(name)
    }
}

fn may_be_end(name: &str, side: usize) -> bool {
    let numbered = [["t0", "t1"], ["t1", "t2"]];
    numbered.iter().any(|pair| pair.get(side) == Some(&name))
        || LENGTHS.iter().any(|stem| joins(name, stem, side))
}

/// Whether a name is a stem and a word for this side of a range, in either order.
fn joins(name: &str, stem: &str, side: usize) -> bool {
    let words = [name.strip_prefix(stem), name.strip_suffix(stem)];
    ENDS.iter().any(|pair| {
        pair.get(side)
            .is_some_and(|&word| words.contains(&Some(word)))
    })
}

pub fn plain(field: &str) -> String {
    let name = field.split(['(', '[']).next().unwrap_or(field);
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}
