//! Bounded ways into an actor, which stay valid across its restarts.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use actix::Addr;
use actix::dev::channel::{AddressReceiver, channel};
use crossbeam_queue::ArrayQueue;

use crate::Actor;
use crate::host::{Envelope, Host};
use crate::status::{ActorState, Status};

const COMMAND_CAPACITY: usize = 64;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refused {
    #[error("the actor's mailbox is full")]
    Full,
    #[error("the actor has stopped")]
    Stopped,
}

/// The samples waiting for an actor, each with the time it was pushed.
pub(crate) struct Ring<T> {
    pub samples: ArrayQueue<(Instant, T)>,
    /// Set while a wake-up is in the mailbox, so that there is never more than one.
    pub woken: AtomicBool,
}

pub struct Address<A: Actor> {
    pub(crate) addr: Addr<Host<A>>,
    pub(crate) ring: Arc<Ring<A::Sample>>,
    pub(crate) status: Arc<Status>,
}

/// The receiving end. It exists before its actor so that actors can be wired in a cycle.
pub struct Mailbox<A: Actor> {
    pub(crate) address: Address<A>,
    pub(crate) receiver: AddressReceiver<Host<A>>,
}

/// A mailbox whose ring holds `samples`.
pub fn mailbox<A: Actor>(samples: usize) -> (Address<A>, Mailbox<A>) {
    let (sender, receiver) = channel(COMMAND_CAPACITY);
    let ring = Ring { samples: ArrayQueue::new(samples.max(1)), woken: AtomicBool::new(false) };
    let address =
        Address { addr: Addr::new(sender), ring: Arc::new(ring), status: Arc::new(Status::new(A::KIND)) };
    (address.clone(), Mailbox { address, receiver })
}

impl<A: Actor> Mailbox<A> {
    /// For an actor that nobody sends to: it only follows timers, snapshots and streams.
    pub fn unaddressed() -> Self {
        mailbox(0).1
    }
}

impl<A: Actor> Address<A> {
    pub fn send(&self, command: A::Command) -> Result<(), Refused> {
        if !self.addr.connected() {
            return Err(Refused::Stopped);
        }
        let one_more = |waiting: usize| (waiting < COMMAND_CAPACITY).then_some(waiting + 1);
        if self.status.commands.fetch_update(Ordering::AcqRel, Ordering::Acquire, one_more).is_err() {
            self.status.count_drop();
            return Err(Refused::Full);
        }
        self.addr.do_send(Envelope::Command(command));
        Ok(())
    }

    /// Never blocks and never fails: when the ring is full its oldest sample is dropped and counted.
    pub fn push(&self, sample: A::Sample) {
        self.push_without_wake(sample);
        self.wake();
    }

    /// For an actor that collects its samples on a timer: it is woken only if they are piling up.
    pub fn push_without_wake(&self, sample: A::Sample) {
        let samples = &self.ring.samples;
        if samples.force_push((Instant::now(), sample)).is_some() {
            self.status.count_drop();
        }
        if 2 * samples.len() > samples.capacity() {
            self.wake();
        }
    }

    /// Has the actor handle the samples that are waiting.
    pub fn wake(&self) {
        if !self.ring.woken.swap(true, Ordering::AcqRel) {
            self.addr.do_send(Envelope::Wake);
        }
    }

    /// For a peer that repeats what goes unanswered: a refusal is only counted.
    pub fn commands(&self) -> Outlet<A::Command> {
        let address = self.clone();
        Outlet::new(move |command| drop(address.send(command)))
    }

    pub fn samples<T: Into<A::Sample>>(&self) -> Outlet<T> {
        let address = self.clone();
        Outlet::new(move |sample: T| address.push(sample.into()))
    }

    /// Whether it passed its restart limit.
    pub fn has_failed(&self) -> bool {
        self.status.state() == ActorState::Failed
    }

    /// Asks the actor to stop once it has handled what is already waiting.
    pub fn stop(&self) {
        self.addr.do_send(Envelope::Stop);
    }
}

impl<A: Actor> Clone for Address<A> {
    fn clone(&self) -> Self {
        Self { addr: self.addr.clone(), ring: self.ring.clone(), status: self.status.clone() }
    }
}

/// Where an actor sends something, without knowing who takes it.
pub struct Outlet<T>(Arc<dyn Fn(T) + Send + Sync>);

impl<T> Outlet<T> {
    /// `deliver` runs on the sender's thread, so it must not block.
    pub fn new(deliver: impl Fn(T) + Send + Sync + 'static) -> Self {
        Self(Arc::new(deliver))
    }

    pub fn send(&self, value: T) {
        (self.0)(value);
    }
}

impl<T> Clone for Outlet<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
