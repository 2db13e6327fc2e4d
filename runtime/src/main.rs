//! The `bodycast` program: its commands, and the supervision trees that wire the stages together.

mod announcer;
mod cli;
mod commands;
mod console;
mod inputs;
mod logs;
mod ops;
mod process;
mod recorder;
mod report;
mod saved_avatars;
mod site;
mod stand_in;
mod systemd;
mod tailor;
mod telemetry;
mod trees;

use std::process::ExitCode;

use bodycast_display::MainThread;
use bodycast_network::client::Order;
use bodycast_sensor::camera::run_driver;
use tracing::Level;

use crate::cli::{Cli, Command};
use crate::process::Process;

fn main() -> ExitCode {
    let Cli { command, logging } = Cli::read();
    logs::start(&logging, if matches!(command, Command::Serve(_)) { Level::INFO } else { Level::WARN });
    match &command {
        Command::Import => return commands::import::run(),
        Command::Driver { order } => {
            return run_driver(order).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
        }
        _ => {}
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
            console::fail(error);
            ExitCode::FAILURE
        }
    }
}

async fn run(command: Command, main_thread: &MainThread) -> anyhow::Result<()> {
    // Each connection takes a descriptor, and the usual soft limit is a thousand.
    drop(rlimit::increase_nofile_limit(u64::MAX));
    let process = Process::start()?;
    match command {
        Command::Demo(options) => commands::demo::run(options, &process, main_thread).await,
        Command::Capture(options) => commands::capture::run(options, &process).await,
        Command::Scan(options) => commands::scan::run(options, &process).await,
        Command::Serve(options) => commands::serve::run(options, &process).await,
        Command::Join(options) => commands::join::run(options, &process, main_thread).await,
        Command::Convert(options) => commands::convert::run(options, &process).await,
        Command::Inspect(options) => commands::inspect::run(options, &process).await,
        Command::Doctor(options) => commands::doctor::run(&options, main_thread).await,
        Command::Replay(options) => commands::replay::run(options, &process).await,
        Command::Completions { shell } => commands::shell::completions(shell),
        Command::Manual { folder } => commands::shell::manual(&folder),
        Command::Import | Command::Driver { .. } => unreachable!("they need no runtime"),
        Command::Token(options) => commands::token::run(&options),
        Command::Remove(whom) => process.finish(commands::order::run(Order::Remove, whom)).await,
        Command::Mute(whom) => process.finish(commands::order::run(Order::Mute, whom)).await,
        Command::Unmute(whom) => process.finish(commands::order::run(Order::Unmute, whom)).await,
        Command::Load(options) => commands::load::run(options, &process).await,
    }
}
