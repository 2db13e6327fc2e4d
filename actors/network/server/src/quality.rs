//! Viewers' reports of what they really saw, as the server's metrics.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bodycast_model::math::median;
use bodycast_model::{LatencySample, MemberId, ViewerReport};
use metrics::{counter, histogram};

use super::link::LinkFigures;
use super::room_metrics::{RoomMetrics, TALLIES};

pub const STAGES: [&str; 3] = ["transit", "playout", "display"];
/// More frames than a full room at any display's rate makes between reports.
const MOST_FRAMES: u32 = 2_000_000;

/// What one person last reported.
#[derive(Clone, Copy)]
pub struct Viewer {
    pub from_browser: bool,
    /// The median. `None` if they saw nobody move.
    pub latency_ms: Option<f32>,
    pub lost_share: f32,
    pub sensor_stalled: bool,
}

/// What the operator is shown of one session.
#[derive(Clone, Copy, Default)]
pub struct Observed {
    pub id: MemberId,
    pub viewer: Option<Viewer>,
    pub link: LinkFigures,
}

/// One session's reports.
pub struct Reports {
    id: MemberId,
    /// Unlike the id, it is never shared with the session that takes over.
    number: u64,
    room: Arc<RoomMetrics>,
    datagrams_sent: u64,
    datagrams_lost: u64,
}

impl Reports {
    pub fn new(id: MemberId, room: Arc<RoomMetrics>) -> Self {
        static SESSIONS: AtomicU64 = AtomicU64::new(0);
        Self {
            id,
            number: SESSIONS.fetch_add(1, Ordering::Relaxed),
            room,
            datagrams_sent: 0,
            datagrams_lost: 0,
        }
    }

    /// `datagrams_sent` is to this session so far. Returns the median latency.
    pub fn handle_report(&mut self, report: &ViewerReport, datagrams_sent: u64) -> Option<f32> {
        let ViewerReport { from_browser, sensor_stalled, .. } = *report;
        let latency = histogram!("bodycast_viewer_latency_seconds", "client" => if from_browser { "browser" } else { "native" });
        let stages =
            STAGES.map(|stage| histogram!("bodycast_viewer_stage_latency_seconds", "stage" => stage));
        for &LatencySample { total, transit, playout } in &report.samples {
            let display = total.saturating_sub(transit).saturating_sub(playout);
            let [total, parts @ ..] =
                [total, transit, playout, display].map(|milliseconds| f64::from(milliseconds) / 1e3);
            latency.record(total);
            self.room.latency.observe(total);
            for ((whole, room), seconds) in stages.iter().zip(&self.room.stages).zip(parts) {
                whole.record(seconds);
                room.inc_by(seconds);
            }
        }
        // Those still on their way count as lost once, and never again, since the count does not fall.
        let lost_so_far =
            self.datagrams_lost.max(datagrams_sent.saturating_sub(report.datagrams_received.into()));
        let sent = datagrams_sent - std::mem::replace(&mut self.datagrams_sent, datagrams_sent);
        let lost = (lost_so_far - std::mem::replace(&mut self.datagrams_lost, lost_so_far)).min(sent);
        let [frames, frozen, corrected] = [report.frames, report.frozen_frames, report.corrected_frames]
            .map(|count| count.min(report.frames).min(MOST_FRAMES).into());
        for (((name, _), room), count) in
            TALLIES.iter().zip(&self.room.tallies).zip([frames, frozen, corrected, sent, lost])
        {
            counter!(format!("bodycast_viewer_{name}_total")).increment(count);
            room.inc_by(count as f64);
        }
        let latency_ms = median(report.samples.iter().map(|sample| sample.total.into()));
        let viewer =
            Viewer { from_browser, latency_ms, lost_share: lost as f32 / sent.max(1) as f32, sensor_stalled };
        self.change(|observed| observed.viewer = Some(viewer));
        self.count_stalled_sensors();
        latency_ms
    }

    pub fn handle_figures(&self, figures: LinkFigures) {
        self.change(|observed| observed.link = figures);
    }

    fn change(&self, change: impl FnOnce(&mut Observed)) {
        let mut sessions = self.room.sessions.lock();
        change(
            sessions.entry(self.number).or_insert_with(|| Observed { id: self.id, ..Observed::default() }),
        );
    }

    fn count_stalled_sensors(&self) {
        let sessions = self.room.sessions.lock();
        let viewers = sessions.values().filter_map(|observed| observed.viewer);
        self.room.stalled_sensors.set(viewers.filter(|viewer| viewer.sensor_stalled).count() as f64);
    }
}

impl Drop for Reports {
    fn drop(&mut self) {
        self.room.sessions.lock().remove(&self.number);
        self.count_stalled_sensors();
    }
}
