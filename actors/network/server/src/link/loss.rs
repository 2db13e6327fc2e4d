//! Loss in one direction. Page, "Continuous Inspection Schemes" (1954): a cumulative sum of what is lost beyond an
//! allowance finds heavy loss soon and light loss in the end, at any rate of packets.

use std::collections::VecDeque;

use bodycast_model::clock::Seconds;

use super::latch::Evidence;

/// Repeats hide this share.
const ALLOWANCE: f32 = 0.02;
/// Packets: half a second of poses. Ordinary Wi-Fi loses a few at a time, and a burst of those must not be enough.
const MOST_EXCESS: f32 = 15.0;
/// So that a long spell is forgiven as soon as a short one.
const EXCESS_CEILING: f32 = 22.0;
/// After this long with no loss, the excess is forgotten.
const QUIET: Seconds = 5.0;
/// Over which the share is shown.
const WINDOW: Seconds = 10.0;

/// A packet that was overtaken counts as lost, and is taken off again when it comes.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub sent: i64,
    pub lost: i64,
}

impl Counts {
    pub fn share(self) -> Option<f32> {
        (self.sent > 0).then(|| (self.lost as f32 / self.sent as f32).clamp(0.0, 1.0))
    }
}

#[derive(Default)]
pub struct Loss {
    pub total: Counts,
    /// What the total was before each recent change.
    earlier: VecDeque<(Seconds, Counts)>,
    excess: f32,
    most_lost: i64,
    last_loss: Seconds,
}

impl Loss {
    /// `total` is of the whole session so far.
    pub fn handle_total(&mut self, now: Seconds, total: Counts) {
        let before = std::mem::replace(&mut self.total, total);
        self.earlier.push_back((now, before));
        let beyond = (total.lost - before.lost) as f32 - ALLOWANCE * (total.sent - before.sent) as f32;
        self.excess = (self.excess + beyond).clamp(0.0, EXCESS_CEILING);
        if total.lost > self.most_lost {
            self.most_lost = total.lost;
            self.last_loss = now;
        }
    }

    pub fn handle_time(&mut self, now: Seconds) {
        while self.earlier.pop_front_if(|(at, _)| now - *at > WINDOW).is_some() {}
        if now - self.last_loss > QUIET {
            self.excess = 0.0;
        }
    }

    /// Of late.
    pub fn share(&self) -> Option<f32> {
        let (_, then) = self.earlier.front()?;
        Counts { sent: self.total.sent - then.sent, lost: self.total.lost - then.lost }.share()
    }

    pub fn evidence(&self) -> Evidence {
        match Evidence::of(Some(self.excess), MOST_EXCESS) {
            Evidence::Good if self.excess > 0.0 => Evidence::Unsure,
            evidence => evidence,
        }
    }
}

/// Finds the loss on the uplink of a client that does not echo, by the gaps in its poses' sequence numbers.
#[derive(Default)]
pub struct PoseCounter {
    pub counts: Counts,
    highest: Option<u8>,
}

impl PoseCounter {
    /// A step outside this is a sequence that has started again.
    const STEPS: std::ops::RangeInclusive<i8> = -16..=32;

    /// Of the newest pose in a datagram.
    pub fn handle_sequence(&mut self, sequence: u8) {
        let step = self.highest.map(|highest| sequence.wrapping_sub(highest) as i8);
        match step.filter(|step| Self::STEPS.contains(step)).unwrap_or(1) {
            0 => {}
            ..0 => self.counts.lost = (self.counts.lost - 1).max(0),
            step => {
                self.highest = Some(sequence);
                self.counts.sent += i64::from(step);
                self.counts.lost += i64::from(step) - 1;
            }
        }
    }
}
