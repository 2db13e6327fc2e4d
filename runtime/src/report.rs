//! The files that `--report` writes.

use std::path::Path;

use anyhow::Result;
#[cfg(feature = "viewer")]
use bodycast_display::Latencies;
use bodycast_formats::write_file;
use bodycast_model::clock;
use bodycast_transport::{Direction, PayloadKind};
use serde_json::{Value, json};

#[cfg(feature = "viewer")]
use crate::trees::Participant;
#[cfg(feature = "scanner")]
use crate::trees::Scanned;

const VERSION: u32 = 1;

/// Merges the objects into one, and writes it if the user asked for a report.
pub fn write(path: Option<&Path>, objects: impl IntoIterator<Item = Value>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    let fields = [json!({"version": VERSION})]
        .into_iter()
        .chain(objects)
        .filter_map(|object| object.as_object().cloned())
        .flatten();
    Ok(write_file(path, format!("{:#}\n", Value::Object(fields.collect())).as_bytes())?)
}

#[cfg(feature = "scanner")]
pub fn scan(Scanned { packed, stats, seconds }: &Scanned) -> Value {
    let steps = stats.steps.iter().map(|(step, seconds)| json!({"step": step, "seconds": seconds}));
    json!({
        "wire_bytes": packed.wire.wire_bytes(),
        "first_level_bytes": packed.first_level_bytes,
        "geometry_bytes": packed.geometry_bytes,
        "triangles": packed.avatar.triangle_count(),
        "height_m": stats.height,
        "distance_m": stats.distance,
        "frames": stats.frames,
        "tracked": stats.tracked,
        "seen_share": stats.seen_share,
        "outline_gap_mm": stats.outline_gap * 1000.0,
        "open_edges": stats.open_edges,
        "face_moves": stats.still_face.is_none(),
        "face_still_because": stats.still_face.map(|cause| cause.to_string()),
        "usable": stats.rig_fault.is_none(),
        "unusable_because": stats.rig_fault.map(|fault| fault.to_string()),
        "whole_body_photos": stats.photos.map(|photos| photos.whole),
        "close_up_photos": stats.photos.map(|photos| photos.close_ups),
        "height_assumed": stats.photos.is_some_and(|photos| photos.is_height_assumed),
        "advice": stats.advice,
        "peak_memory_mb": peak_memory_mb(),
        "scan_seconds": seconds,
        "steps": steps.collect::<Value>(),
    })
}

/// The mean size of the pose records that these participants sent, headers included.
#[cfg(feature = "viewer")]
pub fn pose_bytes_mean<'a>(senders: impl Iterator<Item = &'a Participant> + Clone) -> Option<f64> {
    let poses: u64 = senders.clone().map(|sender| sender.link.traffic().poses(Direction::Sent)).sum();
    let bytes: u64 =
        senders.map(|sender| sender.link.traffic().bytes(Direction::Sent, PayloadKind::Pose)).sum();
    (poses > 0).then(|| bytes as f64 / poses as f64)
}

/// The same for their faces.
#[cfg(feature = "viewer")]
pub fn face_bytes_mean(senders: &[Participant]) -> Option<f64> {
    let traffic = || senders.iter().map(|sender| sender.link.traffic());
    let faces: u64 = traffic().map(|traffic| traffic.faces(Direction::Sent)).sum();
    let bytes: u64 = traffic().map(|traffic| traffic.bytes(Direction::Sent, PayloadKind::Face)).sum();
    (faces > 0).then(|| bytes as f64 / faces as f64)
}

/// Where several people send, the avatar's size is the largest.
#[cfg(feature = "viewer")]
pub fn sending(senders: &[Participant]) -> Value {
    json!({
        "avatar_wire_bytes": senders.iter().filter_map(|sender| sender.avatar_wire_bytes).max(),
        "pose_bytes_mean": pose_bytes_mean(senders.iter()),
        "poses_sent": senders.iter().map(|sender| sender.link.traffic().poses(Direction::Sent)).sum::<u64>(),
        "face_bytes_mean": face_bytes_mean(senders),
        "faces_sent": senders.iter().map(|sender| sender.link.traffic().faces(Direction::Sent)).sum::<u64>(),
        "quic_bytes_sent": senders.iter().map(|sender| sender.link.quic_bytes(Direction::Sent)).sum::<u64>(),
    })
}

#[cfg(feature = "viewer")]
pub fn viewing(viewer: &Participant) -> Value {
    let view = viewer.shown.load();
    let traffic = viewer.link.traffic();
    let people =
        view.people().map(|seen| json!({"name": *seen.shown.name, "latency_ms": latency(&seen.latencies)}));
    json!({
        "seconds": viewer.seconds_in_room(),
        "entered_at": clock::unix_now() - viewer.seconds_in_room(),
        "voice_bytes_sent": traffic.bytes(Direction::Sent, PayloadKind::Voice),
        "voice_bytes_received": traffic.bytes(Direction::Received, PayloadKind::Voice),
        "transport": viewer.link.transport(),
        "reconnections": viewer.link.generation(),
        "poses_received": traffic.poses(Direction::Received),
        "faces_received": traffic.faces(Direction::Received),
        "avatar_bytes_received": traffic.bytes(Direction::Received, PayloadKind::Avatar),
        "quic_bytes_received": viewer.link.quic_bytes(Direction::Received),
        "latency_ms": latency(&view.latencies),
        "people": people.collect::<Value>(),
    })
}

/// Only Linux tells.
fn peak_memory_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some((kibibytes * 1024.0 / 1e6).round())
}

#[cfg(feature = "viewer")]
fn latency(latencies: &Latencies) -> Value {
    let summary = latencies.summary();
    summary.map_or(Value::Null, |ms| json!({"mean": ms.mean_ms, "median": ms.median_ms, "p99": ms.p99_ms, "frames": latencies.count()}))
}
