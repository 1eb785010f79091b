//! `quadray roots`: all real roots of a polynomial, or those on an interval.

use std::path::PathBuf;

use quadray::toolbox::{self, Interval, Number, Polynomial, RootFinder, Roots, Step};
use serde_json::{Value, json};

use super::failure::Result;
use super::output::deliver;
use super::polynomial::Parameters;
use super::source::tell_of_rounding;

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
    bernstein: Vec<String>,

    /// The closed interval; each end may be a constant expression, -inf or inf [default: the whole
    /// line, or 0,1 for --bernstein]
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    interval: Option<Interval>,

    #[command(flatten)]
    parameters: Parameters,

    /// The greatest width of an interval
    #[arg(
        long,
        value_name = "E",
        default_value = "1e-12",
        allow_hyphen_values = true
    )]
    tolerance: Number,

    /// Use this method alone [default: quadclip, with what it leaves open settled exactly]
    #[arg(long, value_enum)]
    method: Option<Method>,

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

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Clip with a strip between two parabolas
    Quadclip,
    /// Clip with the convex hull of the control points
    Bezclip,
    /// Clip with a slefe
    Slefe,
    /// Isolate each root in integers
    Exact,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let given = arguments.interval.clone();
    let (polynomial, interval) = match &arguments.formula {
        Some(formula) => (
            arguments.parameters.read(formula)?,
            given.unwrap_or(Interval::REAL_LINE),
        ),
        None => {
            let interval = given.unwrap_or_default();
            let coefficients = Vec::from_iter(arguments.bernstein.iter().map(String::as_str));
            (
                Polynomial::read_bernstein(&coefficients, &interval)?,
                interval,
            )
        }
    };
    let finder = RootFinder::new(interval)
        .tolerance(arguments.tolerance.clone())
        .trace(arguments.trace || arguments.svg.is_some());
    let finder = match arguments.method {
        None => finder,
        Some(Method::Quadclip) => finder.method(toolbox::Method::Quadclip),
        Some(Method::Bezclip) => finder.method(toolbox::Method::Bezclip),
        Some(Method::Slefe) => finder.method(toolbox::Method::Slefe),
        Some(Method::Exact) => finder.method(toolbox::Method::Exact),
    };
    let roots = finder.find(&polynomial)?;
    if roots.has_rounded_constants {
        tell_of_rounding("numbers");
    }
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
        "interval": roots.interval().decimals(),
        "intervals": roots.decimals(),
        "proven": proven,
        "multiplicities": roots.multiplicities(),
        "rounded_constants": roots.has_rounded_constants,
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
    let searched = bracketed(&roots.interval().decimals());
    let mut lines = vec![format!("Interval: {searched}")];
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
    for (span, multiplicity) in roots.decimals().iter().zip(roots.multiplicities()) {
        let verdict = match multiplicity {
            Some(count) => format!("proven, multiplicity {count}"),
            None => "possible".into(),
        };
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
