//! What each open room says to the other nodes, and hears from them.

use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::{Client, Subject};
use bytes::{Buf, Bytes};
use futures_util::{FutureExt, StreamExt};
use metrics::counter;
use tokio::sync::watch;

use super::cluster_of;
use super::message::{ClusterMessage, SUBJECT};
use crate::Server;
use crate::relay::Origin;
use crate::room::Room;

/// A room's changes are gathered for this long before they are told.
const GATHERING: Duration = Duration::from_millis(25);

/// Everything is perishable or is said again, so what cannot go at once is dropped.
pub fn publish(client: &Client, subject: Subject, payload: Bytes) {
    if client.connection_state() == State::Connected {
        tokio::task::coop::unconstrained(client.publish(subject, payload)).now_or_never();
    }
}

pub fn tell(client: &Client, news: &ClusterMessage) {
    publish(
        client,
        Subject::from_static(SUBJECT),
        serde_json::to_vec(news).expect("it is plain data").into(),
    );
}

pub async fn receive_poses(client: Client, subject: String, room: Room) {
    let received = counter!("bodycast_cluster_bytes_total", "direction" => "received");
    let Ok(mut batches) = client.subscribe(subject).await else { return };
    while let Some(mut batch) = batches.next().await.map(|message| message.payload) {
        received.increment(batch.len() as u64);
        if let Ok(node) = batch.try_get_u64() {
            room.handle_datagram(Origin::Node(node), batch);
        }
    }
}

pub async fn tell_presence(
    server: Arc<Server>,
    client: Client,
    name: String,
    room: Room,
    mut beat: watch::Receiver<()>,
) {
    let mut seats = room.seats.subscribe();
    let mut told = None;
    loop {
        let people: Vec<_> = seats
            .borrow_and_update()
            .iter()
            .filter(|seat| seat.peer().is_some())
            .map(|seat| (seat.id, seat.attendee.clone()))
            .collect();
        if told.replace(people.clone()).as_ref() != Some(&people) {
            tell(
                &client,
                &ClusterMessage::Presence { node: cluster_of(&server).id, room: name.clone(), people },
            );
        }
        tokio::time::sleep(GATHERING).await;
        tokio::select! {
            _ = seats.changed() => {}
            _ = beat.changed() => told = None,
        }
    }
}
