//! Copies each sender's records into packets for everyone else, without decoding them.

use bodycast_model::MemberId;

use crate::wire::record::{MAX_DATAGRAM_BYTES, Record};

struct Outbox<P> {
    id: MemberId,
    peer: P,
    datagram: Vec<u8>,
    records: usize,
}

impl<P> Outbox<P> {
    fn flush(&mut self, send: &mut impl FnMut(&P, &[u8], usize)) {
        if self.records > 0 {
            send(&self.peer, &self.datagram, std::mem::take(&mut self.records));
            self.datagram.clear();
        }
    }
}

/// `send` is given a viewer, a datagram and the number of records in it.
pub struct Fanout<P> {
    outboxes: Vec<Outbox<P>>,
    stamped: Vec<u8>,
}

impl<P> Fanout<P> {
    pub fn new(viewers: impl IntoIterator<Item = (MemberId, P)>) -> Self {
        let outboxes =
            viewers.into_iter().map(|(id, peer)| Outbox { id, peer, datagram: Vec::new(), records: 0 });
        Self { outboxes: outboxes.collect(), stamped: Vec::new() }
    }

    /// Whatever sender the record claims, it goes out as `sender`'s. Sends only packets that fill up.
    pub fn handle_record(
        &mut self,
        sender: MemberId,
        record: Record<'_>,
        mut send: impl FnMut(&P, &[u8], usize),
    ) {
        self.stamped.clear();
        Record { sender, ..record }.write(&mut self.stamped);
        for outbox in self.outboxes.iter_mut().filter(|outbox| outbox.id != sender) {
            if outbox.datagram.len() + self.stamped.len() > MAX_DATAGRAM_BYTES {
                outbox.flush(&mut send);
            }
            outbox.datagram.extend_from_slice(&self.stamped);
            outbox.records += 1;
        }
    }

    pub fn flush(&mut self, mut send: impl FnMut(&P, &[u8], usize)) {
        self.outboxes.iter_mut().for_each(|outbox| outbox.flush(&mut send));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::record::Kind;

    #[test]
    fn records_share_packets_carry_their_true_sender_and_are_not_echoed() {
        let mut fanout = Fanout::new([(1, "sender"), (2, "viewer")]);
        let forged = Record {
            kind: Kind::Pose,
            layer: 0,
            sender: 2,
            sequence: 0,
            time: 0,
            loudness: None,
            position: None,
            payload: &[0; 93],
        };
        let mut packets = Vec::new();
        let mut send = |peer: &&'static str, datagram: &[u8], records: usize| {
            assert_eq!(Record::take_from(&mut &datagram[..]).unwrap().unwrap().sender, 1);
            packets.push((*peer, datagram.len(), records));
        };
        (0..15).for_each(|_| fanout.handle_record(1, forged, &mut send));
        fanout.flush(&mut send);
        assert_eq!(packets, [("viewer", 1100, 11), ("viewer", 400, 4)]);
    }
}
