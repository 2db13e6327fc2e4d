//! What a stage implements, and what it may ask of its surroundings.

use std::sync::Arc;
use std::time::Duration;

use actix::AsyncContext;
use actix::fut::{ActorFutureExt, ActorStreamExt, wrap_future, wrap_stream};
use futures_util::{Stream, stream};
use tokio::sync::watch;
use tokio::time::MissedTickBehavior;

use crate::Snapshot;
use crate::host::Host;

/// After a panic the value is dropped, with its timers and futures, and a factory makes another.
pub trait Actor: Sized + 'static {
    /// Labels its metrics, so it must come from a small fixed set.
    const KIND: &'static str;

    /// Control messages. A full mailbox refuses new ones.
    type Command: Send + 'static;
    /// Perishable data such as poses. A full ring drops its oldest.
    type Sample: Send + 'static;

    /// Runs after every start and restart.
    fn started(&mut self, _context: &mut Context<'_, Self>) {}

    fn handle_command(&mut self, _command: Self::Command, _context: &mut Context<'_, Self>) {}

    fn handle_sample(&mut self, _sample: Self::Sample) {}

    /// Runs after each run of samples: the moment to flush.
    fn samples_drained(&mut self) {}

    /// Runs on an orderly stop, and never after a panic.
    fn stopping(&mut self) {}
}

/// Schedules work that runs on the actor, and ends with it.
pub struct Context<'a, A: Actor>(pub(crate) &'a mut actix::Context<Host<A>>);

impl<A: Actor> Context<'_, A> {
    pub fn spawn<T: 'static>(
        &mut self,
        future: impl Future<Output = T> + 'static,
        done: impl FnOnce(&mut A, T, &mut Context<'_, A>) + 'static,
    ) {
        self.0.spawn(wrap_future(future).map(|output, host: &mut Host<A>, context| {
            host.with_actor(|actor| done(actor, output, &mut Context(context)));
        }));
    }

    pub fn after(&mut self, delay: Duration, then: impl FnOnce(&mut A, &mut Context<'_, A>) + 'static) {
        self.spawn(tokio::time::sleep(delay), |actor, (), context| then(actor, context));
    }

    /// Calls `tick` now and every `period`. Ticks that were missed are skipped, not bunched up.
    pub fn every(&mut self, period: Duration, mut tick: impl FnMut(&mut A, &mut Context<'_, A>) + 'static) {
        let mut interval = tokio::time::interval(period);
        interval.set_missed_tick_behavior(MissedTickBehavior::Skip);
        let ticks = stream::poll_fn(move |task| interval.poll_tick(task).map(Some));
        self.listen(ticks, move |actor, _, context| tick(actor, context));
    }

    /// Calls `changed` with the value now and whenever it changes. A restart therefore misses nothing.
    pub fn watch<T: Clone + 'static>(
        &mut self,
        mut receiver: watch::Receiver<T>,
        changed: impl FnMut(&mut A, T, &mut Context<'_, A>) + 'static,
    ) {
        let first = receiver.borrow_and_update().clone();
        let later = stream::unfold(receiver, |mut receiver| async move {
            receiver.changed().await.ok()?;
            let value = receiver.borrow_and_update().clone();
            Some((value, receiver))
        });
        self.listen(stream::StreamExt::chain(stream::iter([first]), later), changed);
    }

    /// The same for a snapshot.
    pub fn follow<T: 'static>(
        &mut self,
        snapshot: Snapshot<T>,
        mut changed: impl FnMut(&mut A, Arc<T>, &mut Context<'_, A>) + 'static,
    ) {
        self.watch(snapshot.changes(), move |actor, (), context| changed(actor, snapshot.load(), context));
    }

    /// Calls `handle` with each item.
    pub fn listen<T: 'static>(
        &mut self,
        items: impl Stream<Item = T> + 'static,
        mut handle: impl FnMut(&mut A, T, &mut Context<'_, A>) + 'static,
    ) {
        let handled = wrap_stream(items).map(move |item, host: &mut Host<A>, context| {
            host.with_actor(|actor| handle(actor, item, &mut Context(context)));
        });
        self.0.spawn(handled.finish());
    }
}

/// Ends the running actor as a panic would, for a failure that only a fresh start can mend.
pub fn restart(cause: impl std::fmt::Display) -> ! {
    std::panic::resume_unwind(Box::new(cause.to_string()))
}
