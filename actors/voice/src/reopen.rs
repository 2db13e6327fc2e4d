//! Opens an audio device off its actor's thread, since a sound server can take seconds to answer.

use std::time::Duration;

use bodycast_supervisor::{Actor, Context};

/// How often a device that is missing or has failed is tried again.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

/// Fills the actor's `slot` with what `open` gives, now and whenever the slot is found empty. Tries never overlap.
pub fn keep_open<A: Actor, Device: Send + 'static>(
    context: &mut Context<'_, A>,
    open: fn() -> Result<Device, String>,
    slot: fn(&mut A) -> &mut Option<Device>,
) {
    context.spawn(tokio::task::spawn_blocking(open), move |actor, opened, context| {
        *slot(actor) = opened.expect("opening a device does not panic").ok();
        check_later(context, open, slot);
    });
}

fn check_later<A: Actor, Device: Send + 'static>(
    context: &mut Context<'_, A>,
    open: fn() -> Result<Device, String>,
    slot: fn(&mut A) -> &mut Option<Device>,
) {
    context.after(RETRY_INTERVAL, move |actor, context| {
        if slot(actor).is_some() {
            check_later(context, open, slot);
        } else {
            keep_open(context, open, slot);
        }
    });
}
