//! A device that is slow to open.

use std::convert::Infallible;
use std::sync::{Barrier, mpsc};
use std::time::Duration;

use bodycast_supervisor::{Actor, Context, Spec, Supervisor, mailbox};
use bodycast_voice::keep_open;

const TIMEOUT: Duration = Duration::from_secs(10);

static DEVICE_ANSWERS: Barrier = Barrier::new(2);

fn open_slowly() -> Result<(), String> {
    DEVICE_ANSWERS.wait();
    Ok(())
}

/// Reports at each tick whether it has its device.
struct Player {
    device: Option<()>,
    ticks: mpsc::Sender<bool>,
}

impl Actor for Player {
    const KIND: &'static str = "player";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        keep_open(context, open_slowly, |player| &mut player.device);
        context.every(Duration::from_millis(1), |player, _| {
            player.ticks.send(player.device.is_some()).ok();
        });
    }
}

#[test]
fn an_actor_goes_on_ticking_while_its_device_opens() {
    let supervisor = Supervisor::start();
    let (ticks, received) = mpsc::channel();
    let (_address, mailbox) = mailbox(0);
    supervisor.spawn(Spec::slow("player"), mailbox, move || Player { device: None, ticks: ticks.clone() });
    for _ in 0..10 {
        assert_eq!(received.recv_timeout(TIMEOUT), Ok(false));
    }
    DEVICE_ANSWERS.wait();
    assert!(received.iter().take(10_000).any(|has_device| has_device));
}
