//! Making a parameter of each letter that a formula leaves open, so that it gets a slider.

use quadray::{Error, Scene};

use crate::reply::unknown_word;
use crate::request::Values;

/// The most that one formula brings in. Each costs a reading.
const MOST: usize = 64;

/// The value of one that has been given none.
const FIRST_VALUE: f64 = 1.0;

const GREEK: [&str; 17] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda", "mu",
    "nu", "rho", "sigma", "tau", "phi", "omega",
];

/// Has `read` take `text` with more and more parameters, until it lacks none.
pub fn adopting(
    text: &str,
    values: &Values,
    read: impl Fn(&[(&str, &str)]) -> Result<Scene, Error>,
) -> Result<Scene, Error> {
    let given = |name: &str| {
        values
            .iter()
            .find(|(own, _)| own == name)
            .map(|&(_, value)| value)
    };
    let mut adopted = Values::new();
    loop {
        let error = match spelt(&adopted, &read) {
            Err(error) if adopted.len() < MOST => error,
            outcome => return outcome,
        };
        // A coefficient may be run together with coordinates, as in `axy`.
        let names =
            unknown_word(text, &error).map(|word| [word, word.trim_matches(['x', 'y', 'z'])]);
        let name = (names.into_iter().flatten())
            .filter(|name| adopted.iter().all(|(own, _)| own != name))
            .find(|name| given(name).is_some() || is_symbol(name));
        let name = name.ok_or(error)?;
        adopted.push((name.into(), given(name).unwrap_or(FIRST_VALUE)));
    }
}

/// The scene with those of these values that it has parameters for.
pub fn with_values(scene: Scene, values: &Values) -> Result<Scene, Error> {
    let own = scene.parameters();
    // One that rounds to its value already keeps its exact spelling.
    let differs =
        |(name, value): &&(String, f64)| own.iter().any(|own| own.0 == name && own.1 != *value);
    let changed = Values::from_iter(values.iter().filter(differs).cloned());
    spelt(&changed, |parameters| scene.with_parameters(parameters))
}

/// Calls `read` with the shortest decimal of each value, which is what the page shows.
fn spelt<T>(values: &Values, read: impl FnOnce(&[(&str, &str)]) -> T) -> T {
    let texts = Vec::from_iter(values.iter().map(|(_, value)| format!("{value:?}")));
    let names = values.iter().map(|(name, _)| &**name);
    read(&Vec::from_iter(names.zip(texts.iter().map(String::as_str))))
}

/// Whether it is a letter, perhaps with a number. A longer word is more likely misspelt, `e` and `i` may be
/// meant as constants, and `x2` as a power.
fn is_symbol(word: &str) -> bool {
    let letters = word.trim_end_matches(|c: char| c.is_numeric() || c == '_');
    let is_letter = letters.chars().count() == 1 && !"xyzXYZ".contains(letters);
    (is_letter && !matches!(word, "e" | "E" | "i" | "I")) || GREEK.contains(&letters)
}
