//! The server's probes and a client's echoes, which measure each way of a link apart. They follow the stateful
//! reflector of RFC 8762 (STAMP): the client only stamps and counts, and the server works everything out.

use bodycast_schemas::constants::wire::{ECHO_KIND, PROBE_KIND};
use bytes::Buf;

/// Of a record, after its length: the flags, the sender, the sequence number and the time.
const HEADER_BYTES: u8 = 5;
const ECHO_PAYLOAD_BYTES: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probe {
    pub sequence: u8,
}

/// The counts are of datagrams on this connection, with the probe and this echo among them, and they wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Echo {
    /// The probe's.
    pub sequence: u8,
    /// When it was answered, on any steady clock of the client's; see [`crate::record::wrap_time`].
    pub time: u16,
    pub received: u16,
    pub sent: u16,
    /// How late the client's own work runs, which delays an echo as a bad link would.
    pub lag_ms: u16,
}

impl Probe {
    pub fn to_datagram(self) -> Vec<u8> {
        vec![HEADER_BYTES, PROBE_KIND, 0, self.sequence, 0, 0]
    }

    /// `None` for any other datagram.
    pub fn parse(datagram: &[u8]) -> Option<Self> {
        Some(Self { sequence: fields_of(datagram, PROBE_KIND)?.try_get_u8().ok()? })
    }
}

impl Echo {
    pub fn to_datagram(self) -> Vec<u8> {
        let mut datagram = vec![HEADER_BYTES + ECHO_PAYLOAD_BYTES, ECHO_KIND, 0, self.sequence];
        datagram.extend(
            [self.time, self.received, self.sent, self.lag_ms].into_iter().flat_map(u16::to_be_bytes),
        );
        datagram
    }

    /// `None` for any other datagram.
    pub fn parse(datagram: &[u8]) -> Option<Self> {
        let mut fields = fields_of(datagram, ECHO_KIND)?;
        Some(Self {
            sequence: fields.try_get_u8().ok()?,
            time: fields.try_get_u16().ok()?,
            received: fields.try_get_u16().ok()?,
            sent: fields.try_get_u16().ok()?,
            lag_ms: fields.try_get_u16().ok()?,
        })
    }
}

/// From the sequence number on, if the datagram is one short record of that kind. A later release may append fields.
fn fields_of(datagram: &[u8], kind: u8) -> Option<&[u8]> {
    match *datagram {
        [length @ ..0x80, flags, 0, ref fields @ ..] if flags == kind => {
            (usize::from(length) + 1 == datagram.len()).then_some(fields)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::record::Record;

    #[test]
    fn the_stored_probe_and_echo_mean_the_same_and_older_peers_skip_them() {
        let stored: serde_json::Value =
            serde_json::from_str(include_str!("../../../../schemas/vectors/probe-1.json")).unwrap();
        let [probe, echo] =
            ["probe", "echo"].map(|name| hex::decode(stored[name].as_str().unwrap()).unwrap());
        let field = |name: &str| stored[name].as_u64().unwrap() as u16;
        let sequence = field("sequence") as u8;
        let expected = Echo {
            sequence,
            time: crate::record::wrap_time(stored["seconds"].as_f64().unwrap()),
            received: field("received"),
            sent: field("sent"),
            lag_ms: field("lag_ms"),
        };
        assert_eq!((Probe::parse(&probe), Echo::parse(&echo)), (Some(Probe { sequence }), Some(expected)));
        assert_eq!((Probe::parse(&echo), Echo::parse(&probe)), (None, None));
        assert_eq!([&Probe { sequence }.to_datagram(), &expected.to_datagram()], [&probe, &echo]);
        for datagram in [probe, echo] {
            assert_eq!((Record::check(&datagram), Record::all_in(&datagram).count()), (Ok(()), 0));
        }
    }

    proptest! {
        #[test]
        fn no_datagram_with_a_record_to_relay_is_taken_for_either(
            head in (0_u8..14, 0_u8..8),
            rest in prop::collection::vec(0_u8..3, 0..14),
        ) {
            let datagram = [vec![head.0, head.1], rest].concat();
            if Probe::parse(&datagram).is_some() || Echo::parse(&datagram).is_some() {
                prop_assert_eq!(Record::all_in(&datagram).count(), 0);
            }
        }
    }
}
