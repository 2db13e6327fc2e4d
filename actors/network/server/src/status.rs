//! The rooms and their people, for the operator's live page.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::Server;
use super::room::Room;

impl Server {
    /// In order of name. Someone on another node has no transport, and reports to that node.
    pub fn describe_rooms(&self) -> Value {
        let mut rooms: Vec<(String, Room)> = self.rooms.borrow().clone().into_iter().collect();
        rooms.sort_by(|a, b| a.0.cmp(&b.0));
        rooms.iter().map(|(name, room)| describe(name, room)).collect()
    }
}

fn describe(name: &str, room: &Room) -> Value {
    let viewers: HashMap<_, _> =
        room.metrics.viewers.lock().values().map(|viewer| (viewer.id, *viewer)).collect();
    let seats = room.seats.borrow().clone();
    let people = seats.iter().map(|seat| {
        let viewer = viewers.get(&seat.id);
        json!({
            "name": seat.attendee.name,
            "sends": seat.attendee.place.is_some(),
            "muted": seat.attendee.is_muted,
            "records": seat.attendee.records,
            "transport": seat.peer().map(|peer| if peer.is_quic() { "quic" } else { "websocket" }),
            "browser": viewer.map(|viewer| viewer.from_browser),
            "latency_ms": viewer.and_then(|viewer| viewer.latency_ms),
            "lost_share": viewer.map(|viewer| viewer.lost_share),
            "sensor_stalled": viewer.is_some_and(|viewer| viewer.sensor_stalled),
        })
    });
    json!({"name": name, "bytes_sent": room.metrics.bytes[0].get(), "bytes_received": room.metrics.bytes[1].get(), "people": people.collect::<Value>()})
}
