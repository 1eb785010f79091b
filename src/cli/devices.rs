//! `quadray devices`: the graphics adapters, and what `auto` makes of them.

use quadray::{Adapter, Engine};

use super::failure::Result;
use super::output;
use super::quiet::quietly;

pub fn run() -> Result<()> {
    let adapters = quietly(Engine::adapters);
    let entry = |adapter: &Adapter| {
        let Adapter {
            name,
            api,
            kind,
            driver,
            ..
        } = adapter;
        format!("{name}\n    {kind}, {api}, {driver}\n")
    };
    let list: String = adapters.iter().map(entry).collect();
    let verdict = if adapters.is_empty() {
        "No graphics adapter was found: `--backend auto` uses the CPU."
    } else if adapters.iter().any(|adapter| adapter.hardware) {
        "`--backend auto` uses a hardware GPU for large jobs; `--adapter NAME` picks one."
    } else {
        "No adapter is a hardware GPU: `--backend auto` uses the CPU."
    };
    output::print(&format!("{list}{verdict}\n"))
}
