//! Keeps the avatars that are worn on this node in NATS, for the others to fetch.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use async_nats::Client;
use async_nats::connection::State;
use bodycast_model::clock::{self, Seconds};

use super::cluster_of;
use super::objects::PutError;
use crate::Server;

const ROUND: Duration = Duration::from_millis(200);
/// The pause after a failure doubles from the first of these to the second.
const PAUSES: [Seconds; 2] = [0.5, 15.0];
const AUDIT_INTERVAL: Seconds = 2.0;
/// The first connection takes a moment, which is no fault.
const FIRST_CONNECTION: Seconds = 2.0;

#[derive(Default)]
struct Backoff {
    pause: Seconds,
    until: Seconds,
}

impl Backoff {
    fn handle_failure(&mut self) {
        self.pause = (2.0 * self.pause).clamp(PAUSES[0], PAUSES[1]);
        self.until = clock::now() + self.pause;
    }
}

/// Also says in the log when NATS comes and goes.
pub async fn share_avatars(server: Arc<Server>, client: Client) -> Infallible {
    let cluster = cluster_of(&server);
    let began = clock::now();
    let mut logged = None;
    let mut log = |state: Result<(), String>| {
        if logged.replace(state.clone()).as_ref() != Some(&state) {
            state.map_or_else(|fault| tracing::warn!("{fault}"), |()| tracing::info!("connected to NATS"));
        }
    };
    let mut backoff = Backoff::default();
    let mut audited = began;
    loop {
        let now = clock::now();
        if client.connection_state() != State::Connected {
            backoff = Backoff::default();
            if now - began > FIRST_CONNECTION {
                let cause = cluster.last_error.lock().clone();
                log(Err(format!("NATS is not connected ({cause}); people see only those on their own node")));
            }
        } else if now >= backoff.until {
            if now - audited > AUDIT_INTERVAL {
                audited = now;
                cluster.objects.audit().await;
            }
            let opened = cluster.objects.open(&client, cluster.replicas).await;
            log(opened.clone());
            if opened.is_ok() && put_worn(&server).await {
                backoff = Backoff::default();
            } else {
                backoff.handle_failure();
            }
        }
        tokio::time::sleep(ROUND).await;
    }
}

/// Returns whether NATS took all that it was given.
async fn put_worn(server: &Arc<Server>) -> bool {
    let objects = &cluster_of(server).objects;
    let mut took_all = true;
    for key in server.avatars.worn_keys().into_iter().filter(|&key| !objects.is_fresh(key)) {
        let Some(bytes) = server.stored(key).await else { continue };
        match objects.put(key, &bytes).await {
            Ok(()) => {}
            // A smaller one may still fit.
            Err(PutError::Full(_)) => took_all = false,
            Err(_) => return false,
        }
    }
    took_all
}
