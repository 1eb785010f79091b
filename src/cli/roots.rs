//! `quadray roots`: all real roots of a polynomial on an interval.

use std::path::PathBuf;

use quadray::toolbox::{self, Number, Polynomial, RootFinder, Roots, Step};
use serde_json::{Value, json};

use super::failure::Result;
use super::output::deliver;
use super::polynomial::Domain;

#[derive(clap::Args)]
pub struct Arguments {
    /// A polynomial in one variable, such as 't^3 - 2t + 1/2'
    #[arg(allow_hyphen_values = true, required_unless_present = "bernstein")]
    formula: Option<String>,

    /// The polynomial's Bernstein coefficients over the interval, in place of a formula
    #[arg(
        long,
        value_name = "C0,C1,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        conflicts_with_all = ["formula", "set"]
    )]
    bernstein: Vec<Number>,

    #[command(flatten)]
    domain: Domain,

    /// The greatest width of an interval
    #[arg(
        long,
        value_name = "E",
        default_value = "1e-12",
        allow_hyphen_values = true
    )]
    tolerance: Number,

    /// How to narrow the intervals
    #[arg(long, value_enum, default_value_t)]
    method: Method,

    /// Write the result as JSON
    #[arg(long)]
    json: bool,

    /// Also list each clipping step
    #[arg(long)]
    trace: bool,

    /// Draw the graph, the control polygon and the strip of the first steps
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Method {
    /// Clip with a strip between two parabolas
    #[default]
    Quadclip,
    /// Clip with the convex hull of the control points
    Bezclip,
    /// Clip with a slefe
    Slefe,
    /// Isolate each root in integers
    Exact,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let interval = &arguments.domain.interval;
    let polynomial = match &arguments.formula {
        Some(formula) => arguments.domain.read(formula)?,
        None => Polynomial::from_bernstein(&arguments.bernstein, interval)?,
    };
    let method = match arguments.method {
        Method::Quadclip => toolbox::Method::Quadclip,
        Method::Bezclip => toolbox::Method::Bezclip,
        Method::Slefe => toolbox::Method::Slefe,
        Method::Exact => toolbox::Method::Exact,
    };
    let roots = RootFinder::new(interval.clone())
        .tolerance(arguments.tolerance.clone())
        .method(method)
        .trace(arguments.trace || arguments.svg.is_some())
        .find(&polynomial)?;
    let trace = arguments.trace.then_some(&roots.trace[..]);
    let report = match arguments.json {
        true => format!("{}\n", as_json(&roots, trace)),
        false => as_text(&roots, trace),
    };
    deliver(&[], &report, arguments.svg.as_ref(), || roots.svg())
}

fn as_json(roots: &Roots, trace: Option<&[Step]>) -> Value {
    let proven: Vec<_> = roots.intervals.iter().map(|root| root.is_proven).collect();
    let mut report = json!({
        "intervals": roots.decimals(),
        "proven": proven,
        "steps": roots.steps,
        "precision": roots.precision,
    });
    if let Some(trace) = trace {
        let step = |step: &Step| {
            let spans = step.decimals();
            json!({
                "depth": step.depth,
                "interval": spans[0],
                "kept": spans[1..],
                "bisected": step.is_bisection,
            })
        };
        report["trace"] = trace.iter().map(step).collect();
    }
    report
}

fn as_text(roots: &Roots, trace: Option<&[Step]>) -> String {
    let bracketed = |[lo, hi]: &[String; 2]| format!("[{lo}, {hi}]");
    let mut lines = Vec::new();
    for (step, number) in trace.unwrap_or_default().iter().zip(1..) {
        let spans: Vec<_> = step.decimals().iter().map(bracketed).collect();
        let outcome = match &spans[1..] {
            [] => "no root".into(),
            _ if step.is_bisection => "bisected".into(),
            kept => format!("clipped to {}", kept.join(" and ")),
        };
        lines.push(format!(
            "Step {number}, depth {}: {} {outcome}",
            step.depth, spans[0]
        ));
    }
    for (span, root) in roots.decimals().iter().zip(&roots.intervals) {
        let verdict = if root.is_proven { "proven" } else { "possible" };
        lines.push(format!("{} {verdict}", bracketed(span)));
    }
    if roots.intervals.is_empty() {
        lines.push("No root in the interval".into());
    }
    if roots.steps > 0 {
        lines.push(format!(
            "Steps: {}, in {} bits",
            roots.steps, roots.precision
        ));
    }
    lines.join("\n") + "\n"
}
