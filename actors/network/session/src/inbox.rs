//! The others' records, each placed in its sender's time.

use std::collections::VecDeque;

use bodycast_model::Received;
use bodycast_model::clock::Seconds;
use bodycast_protocol::record::{Kind, Record};
use bodycast_schemas::constants::session::{LONGEST_EARLY_WAIT, MOST_EARLY_RECORDS};
use bytes::Bytes;

use crate::member_ids::MemberIds;
use crate::{ConnectionId, Delivery};

/// A record that has overtaken the news of its sender, or the welcome.
struct Early {
    connection: ConnectionId,
    arrived: Seconds,
    /// From the end of the record before it.
    bytes: Bytes,
}

#[derive(Default)]
pub struct Inbox {
    early: VecDeque<Early>,
    deliveries: VecDeque<Delivery>,
}

impl Inbox {
    /// False if its sender is not yet known. The record must lie in `datagram`.
    pub fn deliver(
        &mut self,
        arrived: Seconds,
        datagram: &Bytes,
        record: &Record<'_>,
        members: &MemberIds,
    ) -> bool {
        let Some((sender, began)) = members.resolve(record.sender) else { return false };
        self.deliveries.push_back(match record.kind {
            Kind::Pose => Delivery::Pose(Received {
                sender,
                arrived,
                content: record.to_pose(arrived - began, datagram),
            }),
            Kind::Voice => Delivery::Voice(Received {
                sender,
                arrived,
                content: record.to_voice(arrived - began, datagram),
            }),
            Kind::Face => Delivery::Face(Received {
                sender,
                arrived,
                content: record.to_face(arrived - began, datagram),
            }),
        });
        true
    }

    /// `bytes` holds the record, and none before it.
    pub fn hold(&mut self, connection: ConnectionId, arrived: Seconds, bytes: Bytes) {
        if self.early.len() == MOST_EARLY_RECORDS {
            self.early.pop_front();
        }
        self.early.push_back(Early { connection, arrived, bytes });
    }

    /// Delivers what was held for senders who are now known. Ids mean nothing outside their own connection.
    pub fn release(&mut self, now: Seconds, current: ConnectionId, members: &MemberIds) {
        for _ in 0..self.early.len() {
            let Some(early) = self.early.pop_front() else { break };
            if now - early.arrived >= LONGEST_EARLY_WAIT {
                continue;
            }
            let record = Record::all_in(&early.bytes).next().expect("it was read before it was held");
            if early.connection != current || !self.deliver(early.arrived, &early.bytes, &record, members) {
                self.early.push_back(early);
            }
        }
    }

    pub fn poll_delivery(&mut self) -> Option<Delivery> {
        self.deliveries.pop_front()
    }
}
