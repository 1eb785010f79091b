//! `quadray check`: whether the promise holds on this machine.

use std::fmt::Write;

use quadray::{Check, Engine};
use serde_json::json;

use super::backend::{self, BackendOptions};
use super::failure::{Failure, Result};
use super::output;
use super::progress::Progress;
use super::quiet::quietly;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print JSON in place of a table
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    backend: BackendOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let engine = arguments.backend.engine()?.favoring_gpu();
    let backend = backend::name(&engine);
    let progress = Progress::of_shares();
    let check = Check::of(&engine, &|share| progress.set_share(share))?;
    drop(progress);

    let adapters = check.adapter.as_ref().map(|_| quietly(Engine::adapters));
    let adapter =
        (adapters.iter().flatten()).find(|other| Some(&other.name) == check.adapter.as_ref());
    let driver =
        adapter.map(|adapter| format!("{}, {}, {}", adapter.kind, adapter.api, adapter.driver));
    let version = format!(
        "{} on {} {}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::ARCH,
        std::env::consts::OS
    );
    let text = if arguments.json {
        let findings = check.findings.iter().map(|finding| {
            json!({
                "name": finding.name,
                "answers": finding.answers,
                "on_device": finding.on_device,
                "wrong": finding.wrong,
                "example": finding.example,
            })
        });
        let report = json!({
            "version": version,
            "backend": backend,
            "adapter": check.adapter,
            "driver": driver,
            "answers": check.answers(),
            "wrong": check.wrong(),
            "fault": check.fault,
            "findings": Vec::from_iter(findings),
        });
        format!("{report:#}\n")
    } else {
        let adapter = check
            .adapter
            .as_deref()
            .unwrap_or("none: this checks the CPU");
        let driver = driver.map_or(String::new(), |driver| format!("driver   {driver}\n"));
        format!(
            "quadray  {version}\nbackend  {backend}\nadapter  {adapter}\n{driver}\n{}",
            table(&check)
        )
    };
    let printed = output::print(&text);
    match &check.fault {
        _ if check.wrong() > 0 => Err(Failure::System("some answers were wrong".into())),
        Some(fault) => Err(Failure::System(format!("the GPU was given up ({fault})"))),
        None => printed,
    }
}

fn table(check: &Check) -> String {
    let mut text = format!("{:42} answers  on device  wrong\n", "");
    for finding in &check.findings {
        let (name, answers, on_device, wrong) = (
            &finding.name,
            finding.answers,
            finding.on_device,
            finding.wrong,
        );
        let example =
            (finding.example.as_ref()).map_or(String::new(), |example| format!("\n    {example}"));
        writeln!(
            text,
            "{name:42} {answers:7} {on_device:10} {wrong:6}{example}"
        )
        .expect("room in a string");
    }
    let verdict = match &check.fault {
        _ if check.passed() => "passed".into(),
        None => "FAILED".into(),
        Some(fault) => format!("FAILED: the GPU was given up ({fault})"),
    };
    text + &format!(
        "\n{} answers, {} wrong: {verdict}\n",
        check.answers(),
        check.wrong()
    )
}
