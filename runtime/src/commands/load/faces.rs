//! A busy face that is coded beforehand, and sent by everyone at once.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{CodedFace, Face, FaceRegions, TimedFace, TimedPose, TrackedFace, clock};
use bodycast_protocol::face::FaceEncoder;
use bodycast_protocol::record::{Kind, Record, wrap_time};

use super::Client;

/// Eight seconds: whole waves, and whole groups of records.
const FRAMES: usize = 240;
/// Senders take turns in this many groups, so that their records are spread through each interval.
const GROUPS: usize = 10;

pub async fn send_faces(clients: Arc<[Client]>) {
    let mut encoder = FaceEncoder::default();
    let faces: Vec<CodedFace> = (0..FRAMES).filter_map(|frame| encoder.encode(&face_at(frame))).collect();
    let mut datagram = Vec::new();
    let mut ticks = tokio::time::interval(Duration::from_secs_f64(TimedPose::INTERVAL / GROUPS as f64));
    for turn in 0.. {
        ticks.tick().await;
        for (number, client) in clients.iter().enumerate().skip(turn % GROUPS).step_by(GROUPS) {
            let frame = turn / GROUPS + 11 * number;
            datagram.clear();
            Record {
                sequence: frame as u8,
                time: wrap_time(clock::now() - client.link.motion_began),
                ..Record::of_face(&faces[frame % faces.len()])
            }
            .write(&mut datagram);
            client.link.send_datagram(Kind::Face, &datagram);
        }
    }
}

/// Every shape rises and falls, at one of eight rates.
fn face_at(frame: usize) -> TimedFace {
    let weight = |shape: usize| {
        let waves = (2 + shape % 8) as f32 * frame as f32 / FRAMES as f32;
        0.15 + 0.15 * (TAU * waves + shape as f32).sin()
    };
    let tracked = TrackedFace { face: Face(std::array::from_fn(weight)), regions: FaceRegions::ALL };
    TimedFace { time: frame as f64 * TimedPose::INTERVAL, tracked }
}
