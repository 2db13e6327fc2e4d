//! The actix actor that carries a stage, and the loop that revives it.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use actix::{ActorContext, AsyncContext};
use futures_util::FutureExt;

use crate::restart::Restarts;
use crate::status::{ActorState, stage_latency};
use crate::{Actor, Address, Context, Mailbox, RestartPolicy, watchdog};

pub(crate) enum Envelope<C> {
    Command(C),
    Wake,
    Crash,
    Stop,
}

impl<C> actix::Message for Envelope<C> {
    type Result = ();
}

pub(crate) struct Host<A: Actor> {
    actor: Option<A>,
    factory: Box<dyn FnMut() -> A>,
    address: Address<A>,
    /// How often it shows the watchdog that it is alive, while it has nothing else to do.
    heartbeat: Duration,
    /// Made with the first sample, since many actors never get one.
    latency: Option<metrics::Histogram>,
}

impl<A: Actor> Host<A> {
    pub fn with_actor(&mut self, work: impl FnOnce(&mut A)) {
        if let Some(actor) = &mut self.actor {
            work(actor);
        }
        self.address.status.beat();
    }

    fn drain(&mut self) {
        let Some(actor) = &mut self.actor else { return };
        let ring = &self.address.ring;
        ring.woken.swap(false, Ordering::AcqRel);
        // Only those already here: later ones bring a wake-up of their own, so commands get their turn.
        for _ in 0..ring.samples.len() {
            let Some((pushed, sample)) = ring.samples.pop() else { break };
            actor.handle_sample(sample);
            self.latency.get_or_insert_with(|| stage_latency(A::KIND)).record(pushed.elapsed());
        }
        self.with_actor(A::samples_drained);
    }
}

impl<A: Actor> Unpin for Host<A> {}

impl<A: Actor> actix::Actor for Host<A> {
    type Context = actix::Context<Self>;

    fn started(&mut self, context: &mut Self::Context) {
        if self.address.status.state() == ActorState::Failed {
            return;
        }
        self.actor.insert((self.factory)()).started(&mut Context(context));
        self.address.status.set_state(ActorState::Running);
        context.run_interval(self.heartbeat, |host, _| host.address.status.beat());
        context.notify(Envelope::Wake);
    }
}

impl<A: Actor> actix::Supervised for Host<A> {
    fn restarting(&mut self, _context: &mut Self::Context) {
        self.actor = None;
    }
}

impl<A: Actor> actix::Handler<Envelope<A::Command>> for Host<A> {
    type Result = ();

    fn handle(&mut self, envelope: Envelope<A::Command>, context: &mut Self::Context) {
        match envelope {
            Envelope::Command(command) => {
                self.address.status.commands.fetch_sub(1, Ordering::AcqRel);
                self.with_actor(|actor| actor.handle_command(command, &mut Context(context)));
            }
            Envelope::Wake => self.drain(),
            Envelope::Crash => panic!("a drill"),
            Envelope::Stop => {
                self.address.status.set_state(ActorState::Stopped);
                self.drain();
                if let Some(mut actor) = self.actor.take() {
                    actor.stopping();
                }
                context.stop();
            }
        }
    }
}

/// Runs an actor until it stops. Past its restart limit, returns the message of its last panic.
pub(crate) async fn run<A: Actor>(
    name: &str,
    mailbox: Mailbox<A>,
    policy: RestartPolicy,
    patience: Duration,
    factory: impl FnMut() -> A + 'static,
) -> Result<(), String> {
    let status = mailbox.address.status.clone();
    let host = Host {
        actor: None,
        factory: Box::new(factory),
        address: mailbox.address,
        heartbeat: watchdog::heartbeat_for(patience),
        latency: None,
    };
    // This future owns the mailbox, so it is restarted rather than replaced.
    let mut life = actix::Context::with_receiver(mailbox.receiver).into_future(host);
    let mut restarts = Restarts::new(policy);
    while let Err(panic) = AssertUnwindSafe(&mut life).catch_unwind().await {
        let cause = message_of(panic.as_ref());
        let stopping = status.state() == ActorState::Stopped;
        // A broken actor may panic again as it is dropped.
        drop(catch_unwind(AssertUnwindSafe(|| life.restart())));
        let Some(delay) = restarts.handle_failure(Instant::now()).filter(|_| !stopping) else {
            status.set_state(ActorState::Failed);
            return Err(cause);
        };
        tracing::warn!(actor = name, cause, "failed; restarting in {delay:?}");
        status.count_restart();
        tokio::time::sleep(delay).await;
    }
    Ok(())
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let text =
        panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("a panic with no message").to_owned()
}
