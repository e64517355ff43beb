//! The scenarios are written for a Unix shell. `tests/portable` has the tests for every system.

#[cfg(unix)]
mod runner;
#[cfg(unix)]
#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "../support/mod.rs"]
mod support;

fn main() -> std::process::ExitCode {
    #[cfg(unix)]
    return runner::main();
    #[cfg(not(unix))]
    std::process::ExitCode::SUCCESS
}
