//! Viewers' reports of what they really saw, as the server's metrics.

use bodycast_model::ViewerReport;
use metrics::{counter, histogram};

/// More frames than a full room at any display's rate makes between reports.
const MOST_FRAMES: u32 = 2_000_000;

/// One session's reports.
#[derive(Default)]
pub struct Reports {
    datagrams_sent: u64,
    datagrams_lost: u64,
}

impl Reports {
    /// `datagrams_sent` is to this session so far.
    pub fn handle_report(&mut self, report: &ViewerReport, datagrams_sent: u64) {
        let client = if report.from_browser { "browser" } else { "native" };
        for sample in &report.samples {
            let display = sample.total.saturating_sub(sample.transit).saturating_sub(sample.playout);
            histogram!("bodycast_viewer_latency_seconds", "client" => client)
                .record(f64::from(sample.total) / 1e3);
            for (stage, milliseconds) in
                [("transit", sample.transit), ("playout", sample.playout), ("display", display)]
            {
                histogram!("bodycast_viewer_stage_latency_seconds", "stage" => stage)
                    .record(f64::from(milliseconds) / 1e3);
            }
        }
        // Those still on their way count as lost once, and never again, since the count does not fall.
        let lost = self.datagrams_lost.max(datagrams_sent.saturating_sub(report.datagrams_received.into()));
        let frames = report.frames.min(MOST_FRAMES);
        for (name, count) in [
            ("bodycast_viewer_frames_total", frames.into()),
            ("bodycast_viewer_frozen_frames_total", report.frozen_frames.min(frames).into()),
            ("bodycast_viewer_corrected_frames_total", report.corrected_frames.min(frames).into()),
            ("bodycast_viewer_datagrams_total", datagrams_sent - self.datagrams_sent),
            ("bodycast_viewer_lost_datagrams_total", lost - self.datagrams_lost),
        ] {
            counter!(name).increment(count);
        }
        *self = Self { datagrams_sent, datagrams_lost: lost };
    }
}
