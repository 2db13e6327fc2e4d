//! Speech that is coded beforehand, and sent by everyone at once.

use std::sync::Arc;
use std::time::Duration;

use bodycast_figure::babble;
use bodycast_model::{CodedVoice, clock};
use bodycast_protocol::record::{Kind, Record, wrap_time};
use bodycast_voice::{RATE, VoiceEncoder};

use super::Client;

/// Speakers take turns in this many groups, so that their records are spread through each interval.
const GROUPS: usize = 10;

pub async fn talk(clients: Arc<[Client]>) {
    let mut speech = Vec::new();
    let mut datagram = Vec::new();
    VoiceEncoder::default().handle_samples(0.0, &babble(1, RATE, 4.0), false, |voice| speech.push(voice));
    let mut ticks = tokio::time::interval(Duration::from_secs_f64(CodedVoice::DURATION / GROUPS as f64));
    for turn in 0.. {
        ticks.tick().await;
        for (number, client) in clients.iter().enumerate().skip(turn % GROUPS).step_by(GROUPS) {
            let frame = turn / GROUPS + 13 * number;
            let time = clock::now() - client.link.motion_began - CodedVoice::DURATION;
            datagram.clear();
            Record {
                sequence: frame as u8,
                time: wrap_time(time),
                ..Record::of_voice(&speech[frame % speech.len()])
            }
            .write(&mut datagram);
            client.link.send_datagram(Kind::Voice, &datagram);
        }
    }
}
