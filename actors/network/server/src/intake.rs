//! One client's datagrams, held to its limits on their way to the room.

use bodycast_model::{MemberId, clock};

use super::relay::Origin;
use super::room::Room;
use bodycast_model::{RateLimit, TokenBucket};
use bodycast_protocol::record::Record;
use bodycast_transport::Peer;
use bodycast_transport::count_rejected;

/// They leave room for repeats, fingers and voice.
const DATAGRAMS: TokenBucket = TokenBucket::new(RateLimit { per_second: 150.0, burst: 300.0 });
const DATAGRAM_BYTES: TokenBucket = TokenBucket::new(RateLimit { per_second: 32_000.0, burst: 64_000.0 });
/// Datagrams that may be dropped as malformed or over the limits before the session is.
const OFFENCES: TokenBucket = TokenBucket::new(RateLimit { per_second: 10.0, burst: 1000.0 });

pub struct Flood;

/// Runs until the session ends.
pub async fn forward_datagrams(peer: Peer, room: Room, id: MemberId) -> Result<(), Flood> {
    let mut datagrams = DATAGRAMS;
    let mut bytes = DATAGRAM_BYTES;
    let mut offences = OFFENCES;
    while let Some(datagram) = peer.receive_datagram().await {
        let now = clock::now();
        // Each record is a delivery to everyone, so each counts, with a little off for repeats.
        let records = (Record::all_in(&datagram).count() as f64 / 2.0).max(1.0);
        if Record::check(&datagram).is_ok()
            && datagrams.take(now, records)
            && bytes.take(now, datagram.len() as f64)
        {
            room.handle_datagram(Origin::Here(id), datagram);
        } else if offences.take(now, 1.0) {
            count_rejected("datagram");
        } else {
            return Err(Flood);
        }
    }
    Ok(())
}
