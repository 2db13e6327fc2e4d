//! Each open room's own series. They go when it closes, which the `metrics` crate's cannot.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use bodycast_model::MemberId;
use parking_lot::Mutex;
use prometheus::{Counter, CounterVec, Gauge, GaugeVec, Histogram, HistogramVec};

use super::budget::Plan;
use super::quality::{Observed, STAGES};

/// Few, since every room has them all.
const BUCKETS: [f64; 9] = [0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.4, 1.0];
const DIRECTIONS: [&str; 2] = ["sent", "received"];
/// Each is also counted for the whole server, as `bodycast_viewer_NAME_total`.
pub const TALLIES: [(&str, &str); 5] = [
    ("frames", "People shown, once for each time that one was drawn."),
    ("frozen_frames", "Frames that held an old pose because its stream had stalled."),
    ("corrected_frames", "Frames in which physics moved a joint by over a centimetre."),
    ("datagrams", "Datagrams sent to viewers who report."),
    ("lost_datagrams", "Those of them that never came."),
];

struct Families {
    participants: GaugeVec,
    stalled_sensors: GaugeVec,
    latency: HistogramVec,
    stages: CounterVec,
    bytes: CounterVec,
    tallies: [CounterVec; TALLIES.len()],
}

static FAMILIES: LazyLock<Families> = LazyLock::new(|| {
    const ONCE: &str = "each is valid, and is registered once";
    let gauge = |name: &str, help: &str| {
        prometheus::register_gauge_vec!(format!("bodycast_room_{name}"), help, &["room"]).expect(ONCE)
    };
    let counter = |name: &str, help: &str, labels: &[&str]| {
        prometheus::register_counter_vec!(format!("bodycast_room_{name}_total"), help, labels).expect(ONCE)
    };
    Families {
        participants: gauge("participants", "People connected to this node."),
        stalled_sensors: gauge("stalled_sensors", "People whose tracker has fallen silent."),
        latency: prometheus::register_histogram_vec!(
            "bodycast_room_viewer_latency_seconds",
            "From capture to display, as viewers report it.",
            &["room"],
            BUCKETS.into()
        )
        .expect(ONCE),
        stages: counter("viewer_stage_seconds", "The sum of that latency, by stage.", &["room", "stage"]),
        bytes: counter(
            "relayed_bytes",
            "Poses, faces and voice, without transport headers.",
            &["room", "direction"],
        ),
        tallies: TALLIES.map(|(name, help)| counter(&format!("viewer_{name}"), help, &["room"])),
    }
});

pub struct RoomMetrics {
    room: String,
    pub participants: Gauge,
    pub stalled_sensors: Gauge,
    pub latency: Histogram,
    pub stages: [Counter; STAGES.len()],
    /// Sent and received.
    pub bytes: [Counter; 2],
    pub tallies: [Counter; TALLIES.len()],
    /// By their numbers, so that one which has taken over a seat comes after the one that had it.
    pub sessions: Mutex<BTreeMap<u64, Observed>>,
    /// How the relay serves each viewer who has someone to see.
    pub plans: Mutex<HashMap<MemberId, Plan>>,
}

impl RoomMetrics {
    pub fn open(room: &str) -> Self {
        let Families { participants, stalled_sensors, latency, stages, bytes, tallies } = &*FAMILIES;
        Self {
            room: room.to_owned(),
            participants: participants.with_label_values(&[room]),
            stalled_sensors: stalled_sensors.with_label_values(&[room]),
            latency: latency.with_label_values(&[room]),
            stages: STAGES.map(|stage| stages.with_label_values(&[room, stage])),
            bytes: DIRECTIONS.map(|direction| bytes.with_label_values(&[room, direction])),
            tallies: tallies.each_ref().map(|family| family.with_label_values(&[room])),
            sessions: Mutex::default(),
            plans: Mutex::default(),
        }
    }

    /// Not left to `Drop`, which a lingering session could put off until the room had opened again.
    pub fn close(&self) {
        let Families { participants, stalled_sensors, latency, stages, bytes, tallies } = &*FAMILIES;
        let room = self.room.as_str();
        ([participants, stalled_sensors].iter().map(|family| family.remove_label_values(&[room])))
            .chain([latency.remove_label_values(&[room])])
            .chain(STAGES.map(|stage| stages.remove_label_values(&[room, stage])))
            .chain(DIRECTIONS.map(|direction| bytes.remove_label_values(&[room, direction])))
            .chain(tallies.iter().map(|family| family.remove_label_values(&[room])))
            .for_each(drop);
    }
}
