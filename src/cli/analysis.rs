//! What `topology` and `singular` share: long work that names its stages and can be given up, and
//! the way that they write their findings.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use serde_json::Value;

use super::failure::{Failure, Result};
use super::tell;

/// How long an analysis runs before it names its stage, and between one stage's name and the next.
const PATIENCE: Duration = Duration::from_secs(2);

/// How often the clock is looked at.
const TICK: Duration = Duration::from_millis(20);

/// The most members of a list that are shown.
const SHOWN: usize = 12;

/// What a report begins with, if it is so.
const ROUNDED: &str = "\
A constant was rounded to the nearest f64. This describes the rounded surface, whose singular
points may differ from those of the surface that was meant.
";

/// Takes the name of a stage.
pub type Announce = dyn Fn(String) + Sync;

#[derive(clap::Args)]
pub struct Patience {
    /// Give up after this long, with status 1
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    timeout: Option<Duration>,
}

impl Patience {
    /// The work has a thread of its own, so that not even one long step can outlast the timeout.
    pub fn wait_for<T: Send + 'static>(
        &self,
        start: Instant,
        work: impl FnOnce(&Announce) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (announcer, stages) = mpsc::channel();
        // Once no one listens, the program is about to end.
        let worker = thread::Builder::new()
            .spawn(move || work(&move |stage| drop(announcer.send(stage))))
            .map_err(Failure::no_thread)?;
        let (mut stage, mut is_told, mut last_told) = (String::from("starting"), false, start);
        loop {
            match stages.recv_timeout(TICK) {
                Ok(next) => (stage, is_told) = (next, false),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if let Some(timeout) = self.timeout.filter(|&limit| start.elapsed() > limit) {
                let seconds = timeout.as_secs_f64();
                return Err(Failure::System(format!(
                    "stopped at the timeout of {seconds} s, while {stage}"
                )));
            } else if !is_told && last_told.elapsed() > PATIENCE {
                tell("stage", &stage);
                (is_told, last_told) = (true, Instant::now());
            }
        }
        (worker.join()).unwrap_or_else(|cause| panic::resume_unwind(cause))
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.trim().parse() {
        Ok(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds above 0, such as 30"),
    }
}

/// One JSON object, with a line for each field and for each member of a list.
pub fn json_object<const N: usize>(fields: [(&str, Value); N]) -> String {
    let lines = fields.map(|(name, value)| match value {
        Value::Array(members) if !members.is_empty() => {
            let members: Vec<_> = members.iter().map(Value::to_string).collect();
            format!("  \"{name}\": [\n    {}\n  ]", members.join(",\n    "))
        }
        _ => format!("  \"{name}\": {value}"),
    });
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}

/// The first few of a list, a line each.
pub fn list(members: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let rest = members.len().saturating_sub(SHOWN);
    let more = (rest > 0).then(|| format!("and {rest} more, which --json lists"));
    let lines = members.take(SHOWN).chain(more);
    lines.map(|line| format!("  {line}")).collect()
}

/// To ten significant digits.
pub fn point(point: &[f64; 3]) -> String {
    let short = |x: f64| {
        let rounded: f64 = format!("{x:.9e}").parse().expect("a number was written");
        format!("{rounded:?}").trim_end_matches(".0").to_owned()
    };
    format!("({})", point.map(short).join(", "))
}

pub fn curves(has_any: bool) -> String {
    format!("Singular curves: {}", if has_any { "yes" } else { "none" })
}

/// What a report is of, if that is not just the one surface as it was written.
pub fn caveats(scene: &quadray::Scene, has_rounded_constants: bool) -> Vec<String> {
    let (surfaces, mut lines) = (scene.surfaces(), Vec::new());
    if has_rounded_constants {
        lines.push(ROUNDED.into());
    }
    if surfaces.iter().any(|surface| surface.bounds().is_some()) {
        let uncut = "The bounds are ignored: this describes the uncut surface, in all of space.\n";
        lines.push(uncut.into());
    }
    if surfaces.iter().any(quadray::Surface::is_cut) {
        lines.push(
            "The conditions are ignored: this describes all the zeros of the polynomial.\n".into(),
        );
    }
    if surfaces.is_empty() {
        lines.push("The scene has only curves, which are left out.\n".into());
    }
    if surfaces.len() > 1 {
        let count = surfaces.len();
        lines.push(format!("This describes the union of {count} surfaces.\n"));
    }
    lines
}
