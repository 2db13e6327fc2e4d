//! The rooms and their people, for the operator's live page.

use std::collections::HashMap;

use bodycast_transport::Peer;
use serde_json::{Value, json};

use super::Server;
use super::room::Room;

impl Server {
    /// In order of name. Someone on another node has a verdict, but their figures are on that node.
    pub fn describe_rooms(&self) -> Value {
        let mut rooms: Vec<(String, Room)> = self.rooms.borrow().clone().into_iter().collect();
        rooms.sort_by(|a, b| a.0.cmp(&b.0));
        rooms.iter().map(|(name, room)| describe(name, room)).collect()
    }
}

fn describe(name: &str, room: &Room) -> Value {
    let sessions: HashMap<_, _> =
        room.metrics.sessions.lock().values().map(|observed| (observed.id, *observed)).collect();
    let seats = room.seats.borrow().clone();
    let people = seats.iter().map(|seat| {
        let observed = seat.peer().and(sessions.get(&seat.id)).copied().unwrap_or_default();
        let viewer = observed.viewer;
        json!({
            "name": seat.attendee.name,
            "sends": seat.attendee.place.is_some(),
            "muted": seat.attendee.is_muted,
            "records": seat.attendee.records,
            "transport": seat.peer().map(Peer::transport),
            "browser": viewer.map(|viewer| viewer.from_browser),
            "latency_ms": viewer.and_then(|viewer| viewer.latency_ms),
            "lost_share": viewer.map(|viewer| viewer.lost_share),
            "sensor_stalled": viewer.is_some_and(|viewer| viewer.sensor_stalled),
            "verdict": seat.attendee.verdict,
            "link": seat.peer().map(|_| observed.link),
        })
    });
    json!({"name": name, "bytes_sent": room.metrics.bytes[0].get(), "bytes_received": room.metrics.bytes[1].get(), "people": people.collect::<Value>()})
}
