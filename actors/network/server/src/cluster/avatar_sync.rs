//! Keeps the avatars that are worn on this node in NATS, for the others to fetch.

use std::convert::Infallible;
use std::sync::Arc;

use async_nats::Client;
use async_nats::connection::State;
use bodycast_model::clock;

use super::bridge::HEARTBEAT;
use super::cluster_of;
use crate::Server;

/// Also says in the log when NATS comes and goes.
pub async fn share_avatars(server: Arc<Server>, client: Client) -> Infallible {
    let objects = &cluster_of(&server).objects;
    let mut last = None;
    let began = clock::now();
    loop {
        let fault =
            match client.connection_state() {
                State::Connected => objects.open(&client).await.err().map(|error| {
                    format!("NATS has no object store for avatars ({error}); start it with -js")
                }),
                _ => Some(format!(
                    "NATS is not connected ({}); people see only those on their own node",
                    cluster_of(&server).last_error.lock()
                )),
            };
        // The first connection takes a moment, which is no fault.
        if (fault.is_none() || clock::now() - began > 2.0)
            && last.replace(fault.clone()).as_ref() != Some(&fault)
        {
            fault
                .as_ref()
                .map_or_else(|| tracing::info!("connected to NATS"), |fault| tracing::warn!("{fault}"));
        }
        objects.forget_stale();
        for key in
            server.avatars.worn_keys().into_iter().filter(|&key| fault.is_none() && !objects.is_fresh(key))
        {
            if let Some(bytes) = server.stored(key).await {
                objects.put(key, &bytes).await;
            }
        }
        tokio::time::sleep(HEARTBEAT / 5).await;
    }
}
