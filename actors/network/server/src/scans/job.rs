//! One guest's scan, from their place in the queue to the last that they are told.

use std::time::Instant;

use bodycast_protocol::details::ScanNews;
use bytes::Bytes;
use metrics::histogram;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::queue::Ticket;
use super::worker::{Message, Worker};
use super::{Form, count};
use crate::{Launcher, ScanLimits};

/// Why a scan ended with no word from its worker.
#[derive(Clone, Copy)]
enum Failure {
    Abandoned,
    Busy,
    TimedOut,
    Crashed,
}

impl Failure {
    fn outcome(self) -> &'static str {
        match self {
            Self::Abandoned => "abandoned",
            Self::Busy => "busy",
            Self::TimedOut => "timed_out",
            Self::Crashed => "crashed",
        }
    }

    fn problem(self) -> &'static str {
        match self {
            Self::Abandoned | Self::Busy => "the server is busy with other avatars; try again in a minute",
            Self::TimedOut => "the server took too long; try again later, or with fewer pictures",
            Self::Crashed => "the server's scanner failed; try again, or with fewer pictures",
        }
    }
}

pub struct Job {
    pub launcher: Launcher,
    pub limits: ScanLimits,
    pub guest: mpsc::Sender<Bytes>,
}

impl Job {
    pub async fn run(self, ticket: Ticket, form: Form) {
        let ending = match self.wait(&ticket).await {
            Ok(()) => self.scan(form).await,
            Err(failure) => Err(failure),
        };
        // Nobody waits on a guest who is slow to read.
        drop(ticket);
        count(match &ending {
            Ok(Message { news: ScanNews::Made { .. }, .. }) => "made",
            Ok(_) => "refused",
            Err(failure) => failure.outcome(),
        });
        let last = ending.unwrap_or_else(|why| ScanNews::Failed { problem: why.problem().into() }.into());
        drop(self.guest.send(last.bytes.into()).await);
    }

    async fn wait(&self, ticket: &Ticket) -> Result<(), Failure> {
        let began = Instant::now();
        let turn = ticket.turn(|place| self.tell(ScanNews::Waiting { place }.into()));
        self.attended(timeout(self.limits.longest_wait, turn)).await?.map_err(|_| Failure::Busy)?;
        histogram!("bodycast_make_me_seconds", "stage" => "waiting").record(began.elapsed());
        Ok(())
    }

    async fn scan(&self, form: Form) -> Result<Message, Failure> {
        let began = Instant::now();
        self.tell(ScanNews::Working { step: "starting".into() }.into());
        let launcher = self.launcher.clone();
        let started = spawn_blocking(move || Worker::start(&launcher, form)).await;
        let mut worker = started.map_err(std::io::Error::other).flatten().map_err(|error| {
            tracing::warn!("Make me's scanner cannot be started: {error}");
            Failure::Crashed
        })?;
        let followed = self.attended(timeout(self.limits.longest_scan, self.follow(&mut worker))).await;
        let ending = followed.and_then(|ending| ending.unwrap_or(Err(Failure::TimedOut)));
        let status = spawn_blocking(move || worker.stop()).await.map_err(std::io::Error::other).flatten();
        match (&ending, status) {
            (Err(Failure::Crashed), Ok(status)) => tracing::warn!("Make me's scanner failed: {status}"),
            (Err(Failure::TimedOut), _) => tracing::warn!("Make me's scanner ran out of time"),
            _ => {}
        }
        histogram!("bodycast_make_me_seconds", "stage" => "scanning").record(began.elapsed());
        ending
    }

    async fn follow(&self, worker: &mut Worker) -> Result<Message, Failure> {
        loop {
            let message = worker.messages.recv().await.ok_or(Failure::Crashed)?;
            match message.news {
                ScanNews::Working { .. } => self.tell(message),
                ScanNews::Made { .. } | ScanNews::Refused { .. } => return Ok(message),
                ScanNews::Waiting { .. } | ScanNews::Failed { .. } => return Err(Failure::Crashed),
            }
        }
    }

    async fn attended<T>(&self, work: impl Future<Output = T>) -> Result<T, Failure> {
        tokio::select! {
            biased;
            () = self.guest.closed() => Err(Failure::Abandoned),
            done = work => Ok(done),
        }
    }

    fn tell(&self, progress: Message) {
        drop(self.guest.try_send(progress.bytes.into()));
    }
}
