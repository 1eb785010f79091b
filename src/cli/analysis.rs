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
pub const SHOWN: usize = 12;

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

/// An analysis is of the uncut surface, so its help offers no way to cut one.
pub fn hide_cuts(option: clap::Arg) -> clap::Arg {
    let is_cut = ["radius", "condition"].contains(&option.get_id().as_str());
    option.hide(is_cut)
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
