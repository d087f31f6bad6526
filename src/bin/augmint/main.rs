//! The `augmint` program.

mod args;
mod check;
mod console;
mod convert;
mod earlier;
mod explain;
mod files;
mod handout;
mod output;
mod signals;
mod solve;
#[path = "../../model/tidy.rs"]
mod tidy;
mod trace;
mod tradeoff;
mod why;

use args::{Cli, Command};
use augmint::io::{ReadError, ReadErrorKind};
use clap::Parser;
use std::io::Write;

/// Why a command could not do its work. It is shown as it is, and the exit code is 1.
type Failure = Box<dyn std::error::Error>;

fn main() {
    // Bad usage ends here, with exit code 2.
    let command = Cli::parse().command;
    console::show_log(command.is_quiet());
    let has_solution = match command {
        Command::Solve(args) => solve::run(&args),
        Command::Tradeoff(args) => tradeoff::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Why(args) => why::run(&args),
        Command::Convert(args) => convert::run(&args).map(|()| true),
        Command::Handout(args) => handout::run(&args).map(|()| true),
        Command::Explain(args) => explain::run(&args),
    };
    let code = match has_solution {
        Ok(true) => 0,
        Ok(false) => 3,
        Err(failure) => {
            let is_too_large =
                failure.downcast_ref().is_some_and(|error: &ReadError| error.kind() == ReadErrorKind::TooLarge);
            log::error!("{failure}{}", if is_too_large { " (--size-limit)" } else { "" });
            1
        }
    };
    let _ = std::io::stdout().flush();
    // A backend call may still be running. An ordinary exit would destroy the C++ statics under it.
    signal_hook::low_level::exit(code)
}
