//! The `bodycast` program: its commands, and the supervision trees that wire the stages together.

mod cli;
mod commands;
mod console;
mod inputs;
mod ops;
mod process;
mod report;
mod saved_avatars;
mod site;
mod stand_in;
mod telemetry;
mod trees;

use std::process::ExitCode;

use bodycast_display::MainThread;
use bodycast_network::client::Order;

use crate::cli::{Cli, Command};
use crate::process::Process;

fn main() -> ExitCode {
    let command = Cli::read().command;
    if matches!(command, Command::Import) {
        return commands::import::run();
    }
    let outcome = MainThread::lend(|main_thread| {
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(run(command, main_thread));
        // An interrupted scan may still be computing, and has nothing left to save.
        runtime.shutdown_background();
        outcome
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {}", console::one_line(&error.to_string())));
            ExitCode::FAILURE
        }
    }
}

async fn run(command: Command, main_thread: &MainThread) -> anyhow::Result<()> {
    // Each connection takes a descriptor, and the usual soft limit is a thousand.
    drop(rlimit::increase_nofile_limit(u64::MAX));
    let process = Process::start(matches!(command, Command::Serve(_)))?;
    match command {
        Command::Demo(options) => commands::demo::run(options, &process, main_thread).await,
        Command::Scan(options) => commands::scan::run(options, &process).await,
        Command::Serve(options) => commands::serve::run(options, &process).await,
        Command::Join(options) => commands::join::run(options, &process, main_thread).await,
        Command::Convert(options) => commands::convert::run(options, &process).await,
        Command::Inspect(options) => commands::inspect::run(options, &process).await,
        Command::Doctor(options) => commands::doctor::run(&options, main_thread),
        Command::Import => unreachable!("it needs no runtime"),
        Command::Token(options) => commands::token::run(&options),
        Command::Remove(whom) => process.finish(commands::order::run(Order::Remove, whom)).await,
        Command::Mute(whom) => process.finish(commands::order::run(Order::Mute, whom)).await,
        Command::Unmute(whom) => process.finish(commands::order::run(Order::Unmute, whom)).await,
        Command::Load(options) => commands::load::run(options, &process).await,
    }
}
