//! What every command runs inside: a supervisor, metrics, and the signals that end it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use bodycast_supervisor::{Outlet, Supervisor};
use parking_lot::Mutex;
use tempfile::TempPath;
use tokio::sync::watch;

use crate::console::fail;
use crate::telemetry::Metrics;

/// How long an orderly shutdown may take once the tree has failed: it may be waiting on the hung actor.
const LAST_CHANCE: Duration = Duration::from_secs(10);

pub struct Process {
    pub supervisor: Supervisor,
    pub metrics: Arc<Metrics>,
    interrupted: watch::Sender<bool>,
    /// The first error that an actor could not go on after.
    failure: watch::Sender<Option<String>>,
    scratch: Mutex<Vec<TempPath>>,
}

impl Process {
    pub fn start() -> Result<Self> {
        let metrics = Arc::new(Metrics::start()?);
        let mut signals = Signals::listen()?;
        let interrupted = watch::Sender::new(false);
        let interrupt = interrupted.clone();
        tokio::spawn(async move {
            signals.next().await;
            interrupt.send_replace(true);
            // Whoever asks twice does not want to wait.
            signals.next().await;
            std::process::exit(1);
        });
        let supervisor = Supervisor::start();
        let watched = supervisor.clone();
        tokio::spawn(async move {
            let escalation = watched.escalated().await;
            tokio::time::sleep(LAST_CHANCE).await;
            fail(escalation);
            std::process::exit(1);
        });
        Ok(Self {
            supervisor,
            metrics,
            interrupted,
            failure: watch::Sender::default(),
            scratch: Mutex::default(),
        })
    }

    pub fn delete_at_exit(&self, file: TempPath) {
        self.scratch.lock().push(file);
    }

    /// Where actors send errors that end the command.
    pub fn failures<E: std::fmt::Display>(&self) -> Outlet<E> {
        let failure = self.failure.clone();
        Outlet::new(move |error: E| {
            failure.send_modify(|first| *first = first.take().or_else(|| Some(error.to_string())))
        })
    }

    /// The first of those errors, which may have come as the actors stopped.
    pub fn failure(&self) -> Result<()> {
        self.failure.borrow().clone().map_or(Ok(()), |failure| Err(anyhow!(failure)))
    }

    /// Ends the command as Ctrl-C would.
    pub fn quit(&self) -> Outlet<()> {
        let interrupted = self.interrupted.clone();
        Outlet::new(move |()| interrupted.send_modify(|interrupted| *interrupted = true))
    }

    /// Waits until `stay` has passed, or for Ctrl-C or SIGTERM, or for a failure.
    pub async fn run_for(&self, stay: Option<Duration>) -> Result<()> {
        let mut interrupted = self.interrupted.subscribe();
        let mut failure = self.failure.subscribe();
        tokio::select! {
            () = tokio::time::sleep(stay.unwrap_or_default()), if stay.is_some() => Ok(()),
            _ = interrupted.wait_for(|&interrupted| interrupted) => Ok(()),
            escalation = self.supervisor.escalated() => Err(escalation.into()),
            Ok(failure) = failure.wait_for(Option::is_some) => Err(anyhow!(failure.clone().unwrap_or_default())),
        }
    }

    /// Does work that is worthless unless it is finished, so an interruption is an error.
    pub async fn finish<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::select! {
            done = work => done,
            ended = self.run_for(None) => ended.and(Err(anyhow!("interrupted; nothing was written"))),
        }
    }

    /// The same for work that blocks.
    pub async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.finish(async { tokio::task::spawn_blocking(work).await? }).await
    }
}

/// On Linux this still starts the running version after an upgrade has replaced its file.
pub fn own_program() -> std::io::Result<std::path::PathBuf> {
    if cfg!(target_os = "linux") { Ok("/proc/self/exe".into()) } else { std::env::current_exe() }
}

#[cfg(unix)]
struct Signals([tokio::signal::unix::Signal; 2]);

#[cfg(unix)]
impl Signals {
    fn listen() -> std::io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self([signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]))
    }

    async fn next(&mut self) {
        let [interrupt, terminate] = &mut self.0;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn listen() -> std::io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}
