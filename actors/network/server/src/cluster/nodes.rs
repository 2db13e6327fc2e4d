//! The other nodes and their people, as last heard.

use std::collections::{BTreeMap, HashMap};

use bodycast_model::MemberId;
use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::wire::OFFSET_TOLERANCE;

use super::message::Heartbeat;
use crate::seats::{Attendee, NodeId, RemoteSeat};
use bodycast_protocol::RoomClock;
use bodycast_protocol::details::Node;

/// Three heartbeats missed, and some slack.
const SILENCE: Seconds = 3.5;
const MOST_NODES: usize = 256;

struct Other {
    heard: Seconds,
    /// Its clock at that heartbeat.
    sent: Seconds,
    details: Option<Node>,
    keeps_record: bool,
    clock: Option<RoomClock>,
    /// Its clock less ours.
    offset: Seconds,
    rooms: HashMap<String, (Seconds, Vec<(MemberId, Attendee)>)>,
}

pub struct Nodes {
    own: NodeId,
    others: BTreeMap<NodeId, Other>,
}

impl Nodes {
    pub fn new(own: NodeId) -> Self {
        Self { own, others: BTreeMap::new() }
    }

    /// Returns whether the node is new.
    pub fn handle_heartbeat(
        &mut self,
        now: Seconds,
        Heartbeat { node, sent, details, echoes, keeps_record, .. }: Heartbeat,
    ) -> bool {
        let is_new = !self.others.contains_key(&node) && self.others.len() < MOST_NODES;
        if is_new {
            self.others.insert(
                node,
                Other {
                    heard: now,
                    sent,
                    details: None,
                    keeps_record,
                    clock: None,
                    offset: sent - now,
                    rooms: HashMap::new(),
                },
            );
        }
        let Some(other) = self.others.get_mut(&node) else { return false };
        other.heard = now;
        other.sent = sent;
        other.details = details;
        if let Some(&(_, echo)) = echoes.iter().find(|(node, _)| *node == self.own) {
            let clock = other.clock.get_or_insert_with(|| RoomClock::new(echo, sent, now));
            clock.handle_round_trip(echo, sent, now);
            if (clock.offset() - other.offset).abs() > OFFSET_TOLERANCE {
                other.offset = clock.offset();
            }
        }
        is_new
    }

    pub fn handle_presence(
        &mut self,
        now: Seconds,
        node: NodeId,
        room: String,
        people: Vec<(MemberId, Attendee)>,
    ) {
        if let Some(other) = self.others.get_mut(&node) {
            other.rooms.insert(room, (now, people));
        }
    }

    /// Forgets what has not been heard of lately.
    pub fn handle_time(&mut self, now: Seconds) {
        self.others.retain(|_, other| now - other.heard < SILENCE);
        self.others.values_mut().for_each(|other| other.rooms.retain(|_, (heard, _)| now - *heard < SILENCE));
    }

    pub fn echoes(&self, now: Seconds) -> Vec<(NodeId, Seconds)> {
        self.others.iter().map(|(&node, other)| (node, other.sent + now - other.heard)).collect()
    }

    pub fn open(&self) -> Vec<Node> {
        self.others.values().filter_map(|other| other.details.clone()).collect()
    }

    pub fn all_keep_record(&self) -> bool {
        self.others.values().all(|other| other.keeps_record)
    }

    /// Those that someone is in. A name may come more than once.
    pub fn rooms(&self) -> Vec<String> {
        let rooms = self.others.values().flat_map(|other| &other.rooms);
        rooms.filter(|(_, (_, people))| !people.is_empty()).map(|(name, _)| name.clone()).collect()
    }

    /// With their times on our clock.
    pub fn people_in(&self, room: &str) -> Vec<RemoteSeat> {
        let mut found = Vec::new();
        for (&node, other) in &self.others {
            for (id, attendee) in other.rooms.get(room).into_iter().flat_map(|(_, people)| people) {
                let motion_began = attendee.motion_began.map(|began| began - other.offset);
                found.push(RemoteSeat {
                    node,
                    id: *id,
                    attendee: Attendee { motion_began, ..attendee.clone() },
                });
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn echoes_find_another_nodes_clock_across_a_slow_link_and_silence_forgets_it() {
        let mut here = Nodes::new(1);
        let mut there = Nodes::new(2);
        let beat = |from: &Nodes, now: f64| Heartbeat {
            node: from.own,
            sent: now,
            details: None,
            removals_digest: 0,
            keeps_record: true,
            echoes: from.echoes(now),
        };
        there.handle_heartbeat(500.04, beat(&here, 0.0));
        here.handle_heartbeat(0.74, beat(&there, 500.7));
        assert!((here.others[&2].offset - 500.0).abs() < 1e-9);
        here.handle_time(5.0);
        assert!(here.others.is_empty());
    }
}
