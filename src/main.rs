//! The `quadray` program.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    quadray::cli::run(std::env::args_os().collect())
}
