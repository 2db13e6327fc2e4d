//! Sums up what has been shown, for the server.

use bodycast_model::clock::Seconds;
use bodycast_model::{LatencySample, Shown, ViewerReport};

/// Metres that physics must move a joint for it to count.
const NOTICEABLE: f32 = 0.01;

#[derive(Default)]
pub struct Reporter {
    report: ViewerReport,
    live_frames: u32,
    /// When the second that is being timed began, and how many pictures have been drawn since.
    second: Option<(Seconds, u32)>,
}

impl Reporter {
    pub fn handle_drawn(&mut self, now: Seconds) {
        let (began, pictures) = self.second.map_or((now, 0), |(began, pictures)| (began, pictures + 1));
        self.second = Some((began, pictures));
        if now - began >= 1.0 && self.report.frame_ms.len() < ViewerReport::MAX_SAMPLES {
            self.report.frame_ms.push(((now - began) * 1e3 / f64::from(pictures)).round() as u16);
            self.second = Some((now, 0));
        }
    }

    /// The screen wants no picture, which says nothing of how fast the machine is.
    pub fn handle_pause(&mut self) {
        self.second = None;
    }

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
        self.live_frames = 0;
        std::mem::take(&mut self.report)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_second_of_drawing_is_timed_and_a_pause_is_not() {
        let mut reporter = Reporter::default();
        (0..=64).for_each(|frame| reporter.handle_drawn(f64::from(frame) / 64.0));
        reporter.handle_pause();
        (40..=50).for_each(|frame| reporter.handle_drawn(f64::from(frame) / 4.0));
        assert_eq!(reporter.poll_report().frame_ms, [16, 250, 250]);
        assert_eq!(reporter.poll_report().frame_ms, [0_u16; 0]);
    }
}
