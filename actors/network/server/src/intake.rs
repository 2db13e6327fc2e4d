//! One client's datagrams, held to its limits on their way to the room.

use bodycast_model::{MemberId, clock};

use super::link::LinkMonitor;
use super::relay::Origin;
use super::room::Room;
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::probe::Echo;
use bodycast_protocol::record::{Kind, Record};
use bodycast_transport::Peer;
use bodycast_transport::count_rejected;

/// They leave room for poses with fingers, faces and voice, which with all their repeats count as up to 130 a second.
const DATAGRAMS: TokenBucket = TokenBucket::new(RateLimit { per_second: 200.0, burst: 400.0 });
const DATAGRAM_BYTES: TokenBucket = TokenBucket::new(RateLimit { per_second: 32_000.0, burst: 64_000.0 });
/// Datagrams that may be dropped as malformed or over the limits before the session is.
const OFFENCES: TokenBucket = TokenBucket::new(RateLimit { per_second: 10.0, burst: 1000.0 });

pub struct Flood;

/// Runs until the session ends.
pub async fn forward_datagrams(peer: Peer, room: Room, id: MemberId, link: LinkMonitor) -> Result<(), Flood> {
    let mut datagrams = DATAGRAMS;
    let mut bytes = DATAGRAM_BYTES;
    let mut offences = OFFENCES;
    while let Some(datagram) = peer.receive_datagram().await {
        let now = clock::now();
        let (records, newest_pose) = survey(&datagram);
        if Record::check(&datagram).is_ok()
            && datagrams.take(now, records)
            && bytes.take(now, datagram.len() as f64)
        {
            if let Some(echo) = Echo::parse(&datagram) {
                link.handle_echo(now, echo);
                peer.count_measurement(&datagram);
                continue;
            }
            room.handle_datagram(Origin::Here(id), datagram);
            if let Some(sequence) = newest_pose {
                link.handle_pose(sequence);
            }
        } else if offences.take(now, 1.0) {
            count_rejected("datagram");
        } else {
            return Err(Flood);
        }
    }
    Ok(())
}

/// Its cost, and the sequence number of its last pose. Each record is a delivery to everyone, so each counts, with a
/// little off for repeats.
fn survey(datagram: &[u8]) -> (f64, Option<u8>) {
    let mut records: u32 = 0;
    let mut newest_pose = None;
    for record in Record::all_in(datagram) {
        records += 1;
        if record.kind == Kind::Pose {
            newest_pose = Some(record.sequence);
        }
    }
    ((f64::from(records) / 2.0).max(1.0), newest_pose)
}

#[cfg(test)]
mod tests {
    use bodycast_protocol::record::wrap_time;
    use bodycast_protocol::redundancy::{LastVoice, References};

    use super::*;

    #[test]
    fn a_minute_of_poses_faces_and_voice_with_all_their_repeats_is_within_the_limits_even_unshared() {
        let mut datagrams = DATAGRAMS;
        let mut bytes = DATAGRAM_BYTES;
        let mut references = [References::default(), References::default()];
        let mut last_voice = LastVoice::default();
        // Poses with fingers, the busiest of faces, and speech.
        let streams = [(Kind::Pose, 10, 150), (Kind::Face, 10, 40), (Kind::Voice, 6, 90)];
        for tick in 0..60 * 300_usize {
            for (kind, period, size) in streams.into_iter().filter(|(_, period, _)| tick % period == 0) {
                let now = tick as f64 / 300.0;
                let record = Record {
                    kind,
                    layer: if kind == Kind::Voice { 0 } else { [0, 2, 1, 2, 1, 2][tick / period % 6] },
                    sender: 0,
                    sequence: (tick / period) as u8,
                    time: wrap_time(now),
                    loudness: None,
                    position: None,
                    payload: &[0; 150][..size],
                };
                let mut datagram = Vec::new();
                match kind {
                    Kind::Pose => references[0].write_with(&record, &mut datagram),
                    Kind::Face => references[1].write_with(&record, &mut datagram),
                    Kind::Voice => last_voice.write_with(&record, &mut datagram),
                };
                assert!(
                    datagrams.take(now, survey(&datagram).0) && bytes.take(now, datagram.len() as f64),
                    "{now}"
                );
            }
        }
    }
}
