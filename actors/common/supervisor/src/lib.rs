//! Supervised actors on actix. Internal: its interface may change.
//!
//! actix's own supervisor does not catch a panic, keeps the failed actor's state and never backs off,
//! and its `do_send` ignores a mailbox's capacity. This crate supplies those, and is the only one that
//! names actix: a stage implements [`Actor`] and talks to its peers through [`Outlet`]s.

mod actor;
mod address;
mod executors;
mod host;
mod restart;
mod snapshot;
mod status;
mod supervisor;
mod watchdog;

pub use actor::{Actor, Context, restart};
pub use address::{Address, Mailbox, Outlet, Refused, mailbox};
pub use restart::RestartPolicy;
pub use snapshot::Snapshot;
pub use status::{ActorReport, ActorState, stage_latency};
pub use supervisor::{Escalation, Spec, Supervisor};
