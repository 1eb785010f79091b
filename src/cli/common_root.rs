//! `quadray common-root`: the least change that gives polynomials a common root.

use std::ffi::OsString;

use quadray::toolbox::{CommonRoot, Interval};
use serde_json::json;

use super::failure::Result;
use super::output;
use super::polynomial::{Parameters, listed, root_as_json};
use super::source::tell_of_rounding;

#[derive(clap::Args)]
pub struct Arguments {
    /// Two or more polynomials in one variable
    #[arg(value_name = "FORMULA", required = true)]
    formulas: Vec<String>,

    /// The interval over which changes are measured; each end may be a constant expression
    #[arg(
        long,
        value_name = "A,B",
        default_value = "0,1",
        allow_hyphen_values = true
    )]
    interval: Interval,

    #[command(flatten)]
    parameters: Parameters,

    /// Measure each change against its polynomial's greatest size on the interval
    #[arg(long)]
    relative: bool,

    /// Write the result as JSON
    #[arg(long)]
    json: bool,
}

/// Puts the words after the command's name in the order options, `--`, formulas. Otherwise clap
/// would take a formula that starts with `-` for an option, or the options after it for formulas.
pub fn options_first(words: &mut Vec<OsString>) {
    if words.get(1).is_none_or(|command| command != "common-root") {
        return;
    }
    let mut rest = words.split_off(2).into_iter();
    let mut formulas = vec!["--".into()];
    while let Some(word) = rest.next() {
        match &*word.to_string_lossy() {
            "--" => formulas.extend(&mut rest),
            "--interval" | "--set" => words.extend([word].into_iter().chain(rest.next())),
            text if text.starts_with("--") || matches!(text, "-h" | "-V") => words.push(word),
            _ => formulas.push(word),
        }
    }
    words.extend(formulas);
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let polynomials = arguments
        .formulas
        .iter()
        .map(|formula| arguments.parameters.read(formula));
    let polynomials = polynomials.collect::<Result<Vec<_>>>()?;
    let nearest = match arguments.relative {
        true => CommonRoot::nearest_relative(&polynomials, &arguments.interval)?,
        false => CommonRoot::nearest(&polynomials, &arguments.interval)?,
    };
    if nearest.has_rounded_constants {
        tell_of_rounding("numbers");
    }
    let report = if arguments.json {
        let report = json!({
            "root": root_as_json(nearest.root),
            "norm": nearest.norm,
            "perturbations": nearest.perturbations,
            "relative_perturbations": nearest.relative_perturbations,
            "chebyshev_degree": nearest.chebyshev_degree,
            "rounded_constants": nearest.has_rounded_constants,
        });
        format!("{report}\n")
    } else {
        let root = match (nearest.root, nearest.chebyshev_degree) {
            (f64::INFINITY, _) => "at infinity".into(),
            (root, 0) => format!("{root:?}, in the interval"),
            (root, _) => format!("{root:?}, outside the interval"),
        };
        format!(
            "Root: {root}\nNorm: {:?}\nPerturbations, times T_{}: {}\nRelative to each input: {}\n",
            nearest.norm,
            nearest.chebyshev_degree,
            listed(&nearest.perturbations),
            listed(&nearest.relative_perturbations),
        )
    };
    output::print(&report)
}
