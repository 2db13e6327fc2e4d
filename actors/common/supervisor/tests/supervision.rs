use std::sync::mpsc;
use std::time::Duration;

use bodycast_supervisor::{
    Actor, ActorState, Address, Context, Escalation, Outlet, Refused, RestartPolicy, Spec, Supervisor,
    mailbox,
};

const WAIT: Duration = Duration::from_secs(10);
const FAREWELL: u32 = u32::MAX;

/// Reports a running total of the samples it is given.
struct Adder {
    total: u32,
    totals: mpsc::Sender<u32>,
}

enum Order {
    Panic,
    PanicLater,
    BlockOn(mpsc::Receiver<()>),
}

impl Actor for Adder {
    const KIND: &'static str = "adder";
    type Command = Order;
    type Sample = u32;

    fn handle_command(&mut self, order: Order, context: &mut Context<'_, Self>) {
        match order {
            Order::Panic => panic!("as ordered"),
            Order::PanicLater => context.after(Duration::ZERO, |_, _| panic!("in a timer")),
            Order::BlockOn(release) => drop(release.recv()),
        }
    }

    fn handle_sample(&mut self, sample: u32) {
        self.total += sample;
        self.totals.send(self.total).ok();
    }

    fn stopping(&mut self) {
        self.totals.send(FAREWELL).ok();
    }
}

fn start(supervisor: &Supervisor, spec: Spec) -> (Address<Adder>, mpsc::Receiver<u32>) {
    let (address, mailbox) = mailbox(4);
    let (totals, received) = mpsc::channel();
    supervisor.spawn(spec, mailbox, move || Adder { total: 0, totals: totals.clone() });
    (address, received)
}

async fn until(condition: impl Fn() -> bool) {
    let polling = async {
        while !condition() {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::time::timeout(WAIT, polling).await.expect("the condition comes true");
}

#[tokio::test]
async fn a_panic_gives_fresh_state_behind_the_same_address() {
    let supervisor = Supervisor::start();
    let (adder, totals) = start(&supervisor, Spec::quick("adder"));
    for (restarts, order) in [(1, Order::Panic), (2, Order::PanicLater)] {
        adder.push(5);
        assert_eq!(totals.recv_timeout(WAIT), Ok(5));
        adder.send(order).unwrap();
        until(|| supervisor.reports()[0].restarts == restarts).await;
    }
    adder.push(1);
    assert_eq!(totals.recv_timeout(WAIT), Ok(1));
}

#[tokio::test]
async fn past_the_limit_it_escalates_to_the_parent_or_else_the_root() {
    let supervisor = Supervisor::start();
    let policy = RestartPolicy { limit: 2, ..Default::default() };
    let (told, parent_heard) = mpsc::channel();
    let parent = Some(Outlet::new(move |escalation| told.send(escalation).unwrap()));
    let gave_up = |actor: &str| Escalation::GaveUp { actor: actor.into(), cause: "as ordered".into() };

    let (child, _) = start(&supervisor, Spec { policy, parent, ..Spec::quick("child") });
    (0..3).for_each(|_| child.send(Order::Panic).unwrap());
    assert_eq!(parent_heard.recv_timeout(WAIT), Ok(gave_up("child")));
    assert_eq!(supervisor.escalation(), None);
    assert_eq!(child.send(Order::Panic), Err(Refused::Stopped));

    let (orphan, _) = start(&supervisor, Spec { policy, ..Spec::quick("orphan") });
    (0..3).for_each(|_| orphan.send(Order::Panic).unwrap());
    assert_eq!(tokio::time::timeout(WAIT, supervisor.escalated()).await.unwrap(), gave_up("orphan"));
}

#[tokio::test]
async fn a_factory_that_panics_is_given_up_on() {
    let supervisor = Supervisor::start();
    let spec = Spec { policy: RestartPolicy { limit: 1, ..Default::default() }, ..Spec::quick("doomed") };
    supervisor.spawn(spec, mailbox::<Adder>(1).1, || panic!("no parts"));
    let escalation = tokio::time::timeout(WAIT, supervisor.escalated()).await.unwrap();
    assert!(escalation.to_string().contains("no parts"));
}

#[tokio::test]
async fn a_blocked_actor_is_reported_stalled_and_then_fails_the_tree() {
    let supervisor = Supervisor::start();
    let (adder, _) = start(&supervisor, Spec { patience: Duration::from_millis(500), ..Spec::slow("stuck") });
    let (_release, blocked) = mpsc::channel();
    adder.send(Order::BlockOn(blocked)).unwrap();
    until(|| supervisor.reports()[0].state == ActorState::Stalled).await;
    let escalation = tokio::time::timeout(WAIT, supervisor.escalated()).await.unwrap();
    assert!(matches!(escalation, Escalation::Hung { actor, .. } if actor == "stuck"));
}

#[tokio::test]
async fn a_full_ring_drops_its_oldest_and_a_full_mailbox_refuses() {
    let supervisor = Supervisor::start();
    let (adder, totals) = start(&supervisor, Spec::slow("busy"));
    let (release, blocked) = mpsc::channel();
    adder.send(Order::BlockOn(blocked)).unwrap();
    until(|| supervisor.reports()[0].mailbox_depth == 0).await;

    [100, 100, 1, 2, 3, 4].into_iter().for_each(|sample| adder.push(sample));
    let accepted = (0..1000).take_while(|_| adder.send(Order::BlockOn(mpsc::channel().1)).is_ok()).count();
    assert_eq!(accepted, 64);
    assert_eq!((supervisor.reports()[0].mailbox_depth, supervisor.reports()[0].mailbox_drops), (68, 3));
    drop(release);
    assert_eq!(totals.iter().take(4).last(), Some(10));
}

#[tokio::test]
async fn shutdown_delivers_what_is_waiting_and_says_farewell() {
    let supervisor = Supervisor::start();
    let (adder, totals) = start(&supervisor, Spec::quick("adder"));
    adder.push(7);
    supervisor.shutdown().await;
    assert_eq!(totals.try_iter().collect::<Vec<_>>(), [7, FAREWELL]);
    assert!(supervisor.reports().is_empty());
}
