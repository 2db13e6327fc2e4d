//! The `bodycast` program: its commands, and the supervision trees that wire the stages together.
#![cfg_attr(
    not(all(feature = "server", feature = "viewer", feature = "scanner")),
    allow(dead_code, unused_imports, unused_variables, reason = "a smaller build leaves out their users")
)]

#[cfg(feature = "scanner")]
mod announcer;
#[cfg(feature = "viewer")]
mod avatar_publisher;
#[cfg(any(feature = "viewer", feature = "scanner"))]
mod cameras;
mod cli;
mod commands;
mod console;
#[cfg(feature = "viewer")]
mod inputs;
mod logs;
#[cfg(feature = "viewer")]
mod motion_sources;
#[cfg(any(feature = "server", feature = "viewer"))]
mod ops;
mod outputs;
mod process;
#[cfg(feature = "viewer")]
mod recorder;
mod report;
#[cfg(feature = "viewer")]
mod saved_avatars;
#[cfg(feature = "server")]
mod site;
#[cfg(feature = "viewer")]
mod stand_in;
mod systemd;
mod telemetry;
mod trees;

use std::process::ExitCode;

use bodycast_client::ModerationCommand;
#[cfg(feature = "viewer")]
use bodycast_display::MainThread;
use tracing::Level;

use crate::cli::{Cli, Command};
use crate::process::Process;

/// Only a window needs the main thread.
#[cfg(not(feature = "viewer"))]
struct MainThread;

#[cfg(not(feature = "viewer"))]
impl MainThread {
    fn lend<T>(work: impl FnOnce(&Self) -> T) -> T {
        work(&Self)
    }
}

fn main() -> ExitCode {
    let Cli { command, logging } = Cli::read();
    let usual_level = match &command {
        #[cfg(feature = "server")]
        Command::Import => return commands::import::run(),
        #[cfg(all(feature = "server", feature = "scanner"))]
        Command::ScanWorker => {
            return commands::scan_worker::confine().map_or(ExitCode::FAILURE, |()| execute(command));
        }
        #[cfg(feature = "server")]
        Command::Serve(_) => Level::INFO,
        _ => Level::WARN,
    };
    let _log = logs::start(&logging, usual_level);
    execute(command)
}

fn execute(command: Command) -> ExitCode {
    #[cfg(any(feature = "viewer", feature = "scanner"))]
    if let Command::Driver { request } = &command {
        return bodycast_sensor::camera::run_driver(request)
            .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS);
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
            let code = if error.is::<cli::WrongCall>() { ExitCode::from(2) } else { ExitCode::FAILURE };
            console::fail(error);
            code
        }
    }
}

async fn run(command: Command, main_thread: &MainThread) -> anyhow::Result<()> {
    // Each connection takes a descriptor, and the usual soft limit is a thousand.
    drop(rlimit::increase_nofile_limit(u64::MAX));
    let process = Process::start()?;
    match command {
        #[cfg(all(feature = "server", feature = "viewer", feature = "scanner"))]
        Command::Demo(options) => commands::demo::run(options, &process, main_thread).await,
        #[cfg(feature = "scanner")]
        Command::Capture(options) => commands::capture::run(options, &process).await,
        #[cfg(feature = "scanner")]
        Command::Scan(options) => commands::scan::run(options, &process).await,
        #[cfg(all(feature = "server", feature = "scanner"))]
        Command::ScanWorker => commands::scan_worker::run(&process).await,
        #[cfg(feature = "server")]
        Command::Serve(options) => commands::serve::run(options, &process).await,
        #[cfg(feature = "viewer")]
        Command::Join(options) => commands::join::run(options, &process, main_thread).await,
        #[cfg(feature = "viewer")]
        Command::Convert(options) => commands::convert::run(options, &process).await,
        #[cfg(feature = "viewer")]
        Command::Range(options) => commands::range::run(options, &process).await,
        #[cfg(feature = "scanner")]
        Command::Inspect(options) => commands::inspect::run(options, &process).await,
        #[cfg(feature = "viewer")]
        Command::Doctor(options) => commands::doctor::run(&options, main_thread).await,
        #[cfg(feature = "viewer")]
        Command::Replay(options) => commands::replay::run(options, &process).await,
        Command::Completions { shell } => commands::shell::completions(shell),
        Command::Manual { folder } => commands::shell::manual(&folder),
        #[cfg(feature = "server")]
        Command::Import => unreachable!("it needs no runtime"),
        #[cfg(any(feature = "viewer", feature = "scanner"))]
        Command::Driver { .. } => unreachable!("it needs no runtime"),
        #[cfg(feature = "server")]
        Command::Token(options) => commands::token::run(&options),
        Command::Remove(whom) => {
            process.finish(commands::moderate::run(ModerationCommand::Remove, whom)).await
        }
        Command::Readmit(whom) => {
            process.finish(commands::moderate::run(ModerationCommand::Readmit, whom)).await
        }
        Command::Room(options) => process.finish(commands::room::run(options)).await,
        Command::Mute(whom) => process.finish(commands::moderate::run(ModerationCommand::Mute, whom)).await,
        Command::Unmute(whom) => {
            process.finish(commands::moderate::run(ModerationCommand::Unmute, whom)).await
        }
        #[cfg(all(feature = "server", feature = "viewer"))]
        Command::Load(options) => commands::load::run(options, &process).await,
    }
}
