//! Sums up what has been shown, for the server.

use bodycast_model::clock::Seconds;
use bodycast_model::{LatencySample, Shown, ViewerReport};

/// Metres that physics must move a joint for it to count.
const NOTICEABLE: f32 = 0.01;

#[derive(Default)]
pub struct Reporter {
    report: ViewerReport,
    live_frames: u32,
}

impl Reporter {
    pub fn handle_shown(&mut self, now: Seconds, shown: &Shown) {
        self.report.frames += 1;
        if shown.is_frozen {
            self.report.frozen_frames += 1;
        }
        if shown.correction > NOTICEABLE {
            self.report.corrected_frames += 1;
        }
        let Some(captured) = shown.captured else { return };
        let milliseconds = |seconds: Seconds| (seconds * 1e3).round() as u16;
        let sample = LatencySample {
            total: milliseconds(now - captured),
            transit: milliseconds(shown.transit),
            playout: milliseconds(shown.played - captured - shown.transit),
        };
        // Reservoir sampling, with a multiplicative hash for chance. A fixed stride could keep hitting one person.
        self.live_frames += 1;
        let slot =
            (u64::from(self.live_frames.wrapping_mul(0x9e37_79b9)) * u64::from(self.live_frames)) >> 32;
        if self.report.samples.len() < ViewerReport::MAX_SAMPLES {
            self.report.samples.push(sample);
        } else if let Some(kept) = self.report.samples.get_mut(slot as usize) {
            *kept = sample;
        }
    }

    /// Since the last time that this was called.
    pub fn poll_report(&mut self) -> ViewerReport {
        std::mem::take(self).report
    }
}
