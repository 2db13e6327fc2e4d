//! The tree of running actors.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::watch;

use crate::executors::Executors;
use crate::host::{self, Envelope};
use crate::status::Status;
use crate::{Actor, ActorReport, ActorState, Mailbox, Outlet, RestartPolicy, watchdog};

/// How long shutdown waits for each actor.
const STOP_TIMEOUT: Duration = Duration::from_secs(2);

/// A failure that restarting cannot mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Escalation {
    #[error("the actor {actor:?} keeps failing, last with: {cause}")]
    GaveUp { actor: String, cause: String },
    #[error("the actor {actor:?} has made no progress for {silence:?}")]
    Hung { actor: String, silence: Duration },
}

/// How to run one actor.
pub struct Spec {
    pub name: String,
    pub policy: RestartPolicy,
    /// How long it may be busy or silent before it counts as stalled.
    pub patience: Duration,
    pub own_thread: bool,
    /// At shutdown it is stopped after the others, whenever it was started.
    pub stops_last: bool,
    /// Who hears that it gave up. With none, the whole tree fails.
    pub parent: Option<Outlet<Escalation>>,
}

impl Spec {
    /// For an actor that never blocks: it shares a thread.
    pub fn quick(name: impl Into<String>) -> Self {
        let patience = Duration::from_secs(5);
        Self {
            name: name.into(),
            policy: RestartPolicy::default(),
            patience,
            own_thread: false,
            stops_last: false,
            parent: None,
        }
    }

    /// For an actor that computes or touches the disk: it gets a thread, so it never delays a pose.
    pub fn slow(name: impl Into<String>) -> Self {
        Self { patience: Duration::from_secs(60), own_thread: true, ..Self::quick(name) }
    }

    /// For an actor that writes to what may be a pipe. A reader that pauses is no fault of ours.
    pub fn sink(name: impl Into<String>) -> Self {
        Self { patience: Duration::MAX, stops_last: true, ..Self::slow(name) }
    }
}

#[derive(Clone)]
pub(crate) struct Child {
    pub name: String,
    pub status: Arc<Status>,
    pub patience: Duration,
    stops_last: bool,
    samples_waiting: Arc<dyn Fn() -> usize + Send + Sync>,
    crash: Outlet<()>,
    stop: Outlet<()>,
    /// Closes when the actor has ended.
    alive: watch::Receiver<()>,
}

pub(crate) struct Tree {
    /// In the order they were started.
    pub children: Mutex<Vec<Child>>,
    escalation: watch::Sender<Option<Escalation>>,
    executors: Executors,
}

impl Tree {
    pub fn escalate(&self, escalation: Escalation) {
        self.escalation.send_modify(|first| *first = first.take().or(Some(escalation)));
    }
}

#[derive(Clone)]
pub struct Supervisor(Arc<Tree>);

impl Supervisor {
    pub fn start() -> Self {
        let tree = Tree {
            children: Mutex::default(),
            escalation: watch::Sender::new(None),
            executors: Executors::start(),
        };
        let tree = Arc::new(tree);
        let watched = Arc::downgrade(&tree);
        std::thread::spawn(move || watchdog::patrol(&watched));
        Self(tree)
    }

    /// Runs what `factory` makes behind `mailbox`, and makes another after each panic.
    pub fn spawn<A: Actor>(
        &self,
        spec: Spec,
        mailbox: Mailbox<A>,
        factory: impl FnMut() -> A + Send + 'static,
    ) {
        let address = mailbox.address.clone();
        let status = address.status.clone();
        let ring = address.ring.clone();
        let addr = address.addr.clone();
        let (living, alive) = watch::channel(());
        self.0.children.lock().push(Child {
            name: spec.name.clone(),
            status: status.clone(),
            patience: spec.patience,
            stops_last: spec.stops_last,
            samples_waiting: Arc::new(move || ring.samples.len()),
            crash: Outlet::new(move |()| addr.do_send(Envelope::Crash)),
            stop: Outlet::new(move |()| address.stop()),
            alive,
        });
        let executor = if spec.own_thread { self.0.executors.private() } else { self.0.executors.shared() };
        let tree = Arc::downgrade(&self.0);
        executor.spawn_fn(move || {
            actix::spawn(async move {
                let outcome = host::run(&spec.name, mailbox, spec.policy, spec.patience, factory).await;
                if let Some(tree) = tree.upgrade() {
                    tree.children.lock().retain(|child| !Arc::ptr_eq(&child.status, &status));
                    if let Err(cause) = outcome {
                        let escalation = Escalation::GaveUp { actor: spec.name, cause };
                        match spec.parent {
                            Some(parent) => parent.send(escalation),
                            None => tree.escalate(escalation),
                        }
                    }
                }
                drop(living);
                if spec.own_thread {
                    actix::Arbiter::current().stop();
                }
            });
        });
    }

    pub fn reports(&self) -> Vec<ActorReport> {
        let report = |child: &Child| {
            let stalled = watchdog::is_stalled(&child.status, child.patience);
            child.status.report(&child.name, (child.samples_waiting)(), stalled)
        };
        self.0.children.lock().iter().map(report).collect()
    }

    /// Panics the named actor, as a drill. False if there is none.
    pub fn crash(&self, name: &str) -> bool {
        self.0
            .children
            .lock()
            .iter()
            .find(|child| child.name == name)
            .map(|child| child.crash.send(()))
            .is_some()
    }

    pub fn escalation(&self) -> Option<Escalation> {
        self.0.escalation.borrow().clone()
    }

    /// What is wrong, if an actor has stalled or the tree has failed.
    pub fn health_error(&self) -> Option<String> {
        let stalled = || self.reports().into_iter().find(|actor| actor.state == ActorState::Stalled);
        let escalation = self.escalation().map(|escalation| escalation.to_string());
        escalation.or_else(|| Some(format!("the actor {:?} has stalled", stalled()?.name)))
    }

    /// Resolves when the tree has failed, and the process should end.
    pub async fn escalated(&self) -> Escalation {
        let mut escalations = self.0.escalation.subscribe();
        let failed = escalations.wait_for(Option::is_some).await.expect("the tree holds the sender");
        failed.clone().expect("it was waited for")
    }

    /// Stops the actors in the order they were started, so what is in flight drains downstream.
    pub async fn shutdown(&self) {
        let mut children = self.0.children.lock().clone();
        children.sort_by_key(|child| child.stops_last);
        for mut child in children {
            child.stop.send(());
            if tokio::time::timeout(STOP_TIMEOUT, child.alive.changed()).await.is_err() {
                let trouble = match child.patience {
                    Duration::MAX => "its file's reader has stalled, so the end of that file is lost",
                    _ => "is still busy; leaving it behind",
                };
                tracing::warn!(actor = child.name, "{trouble}");
            }
        }
    }
}
