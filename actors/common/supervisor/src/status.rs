//! What is known about one actor, shared by its address, its host and the watchdog.

use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering};

use metrics::{Counter, Histogram, counter, histogram};
use parking_lot::Mutex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActorState {
    Starting,
    Running,
    Restarting,
    /// It has made no progress for longer than its patience.
    Stalled,
    /// It passed its restart limit.
    Failed,
    Stopped,
}

impl ActorState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Starting => "starting",
            Self::Running => "running",
            Self::Restarting => "restarting",
            Self::Stalled => "stalled",
            Self::Failed => "failed",
            Self::Stopped => "stopped",
        }
    }
}

#[derive(Clone, Debug)]
pub struct ActorReport {
    pub name: String,
    pub kind: &'static str,
    pub state: ActorState,
    pub restarts: u64,
    /// Commands and samples waiting.
    pub mailbox_depth: usize,
    pub mailbox_drops: u64,
}

/// The time a pose spends in one stage. Every actor's ring and handler are recorded under its kind.
pub fn stage_latency(stage: &'static str) -> Histogram {
    histogram!("bodycast_stage_latency_seconds", "stage" => stage)
}

pub(crate) struct Status {
    kind: &'static str,
    state: Mutex<ActorState>,
    /// How many are waiting.
    pub commands: AtomicUsize,
    /// Watchdog rounds since the last sign of life.
    pub silent_rounds: AtomicU32,
    restarts: AtomicU64,
    drops: AtomicU64,
    /// These two are summed over every actor of its kind.
    restarts_metric: Counter,
    drops_metric: Counter,
}

impl Status {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            state: Mutex::new(ActorState::Starting),
            commands: AtomicUsize::new(0),
            silent_rounds: AtomicU32::new(0),
            restarts: AtomicU64::new(0),
            drops: AtomicU64::new(0),
            restarts_metric: counter!("bodycast_actor_restarts_total", "actor" => kind),
            drops_metric: counter!("bodycast_mailbox_drops_total", "actor" => kind),
        }
    }

    pub fn state(&self) -> ActorState {
        *self.state.lock()
    }

    pub fn set_state(&self, state: ActorState) {
        *self.state.lock() = state;
        self.beat();
    }

    pub fn beat(&self) {
        self.silent_rounds.store(0, Ordering::Relaxed);
    }

    pub fn count_restart(&self) {
        self.set_state(ActorState::Restarting);
        self.restarts.fetch_add(1, Ordering::Relaxed);
        self.restarts_metric.increment(1);
    }

    pub fn count_drop(&self) {
        self.drops.fetch_add(1, Ordering::Relaxed);
        self.drops_metric.increment(1);
    }

    pub fn report(&self, name: &str, samples: usize, stalled: bool) -> ActorReport {
        ActorReport {
            name: name.to_owned(),
            kind: self.kind,
            state: if stalled { ActorState::Stalled } else { self.state() },
            restarts: self.restarts.load(Ordering::Relaxed),
            mailbox_depth: self.commands.load(Ordering::Relaxed) + samples,
            mailbox_drops: self.drops.load(Ordering::Relaxed),
        }
    }
}
