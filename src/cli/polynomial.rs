//! Polynomials in one variable on the command line: their parameters, and their roots in reports.

use quadray::toolbox::Polynomial;
use serde_json::Value;

use super::failure::Result;
use super::source::assignment;

#[derive(clap::Args)]
pub struct Parameters {
    /// Give a parameter a value, which may be a constant expression; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

impl Parameters {
    pub fn read(&self, formula: &str) -> Result<Polynomial> {
        let pairs = self.set.iter().map(|(name, value)| (&**name, &**value));
        Ok(Polynomial::with_parameters(
            formula,
            &pairs.collect::<Vec<_>>(),
        )?)
    }
}

/// JSON has no number for a root at infinity, so that is the string `"inf"`.
pub fn root_as_json(root: f64) -> Value {
    if root.is_finite() {
        root.into()
    } else {
        "inf".into()
    }
}

/// Numbers that read back as they are, between commas.
pub fn listed(numbers: &[f64]) -> String {
    let numbers: Vec<_> = numbers.iter().map(|x| format!("{x:?}")).collect();
    numbers.join(", ")
}
