//! The actor that plays tracking at its recorded pace.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};

use crate::clip::{Clip, Timed};

/// Frames later than this are skipped, as a live tracker would have overwritten them.
const STALE: Seconds = 0.2;

pub struct TrackerSensor<F> {
    clip: Clip<F>,
    /// When the clip's time was zero. It outlives the actor, so a restart rejoins the clip.
    motion_began: Seconds,
    next: u64,
    frames: Outlet<F>,
    lateness: metrics::Histogram,
}

impl<F: Timed> TrackerSensor<F> {
    pub fn new(clip: Clip<F>, motion_began: Seconds, frames: Outlet<F>) -> Self {
        Self { clip, motion_began, next: 0, frames, lateness: stage_latency("sensor") }
    }

    fn poll(&mut self, context: &mut Context<'_, Self>) {
        let now = clock::now() - self.motion_began;
        self.next = self.next.max(self.clip.number_at(now - STALE));
        while let Some(frame) = self.clip.frame(self.next) {
            if frame.time() > now {
                return context.after(Duration::from_secs_f64(frame.time() - now), Self::poll);
            }
            self.lateness.record(now - frame.time());
            self.frames.send(frame);
            self.next += 1;
        }
    }
}

impl<F: Timed> Actor for TrackerSensor<F> {
    const KIND: &'static str = "sensor";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        self.poll(context);
    }
}
