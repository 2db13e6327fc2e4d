//! Recorded tracking, and when each of its frames falls due.

use std::sync::Arc;

use bodycast_figure::{Gesture, Person, track};
use bodycast_model::clock::Seconds;
use bodycast_model::{FaceFrame, MotionFrame, Reading, Vec3};

use crate::noise::Noise;

const FRAME_INTERVAL: Seconds = 1.0 / 30.0;
/// About what a Kinect v2's joints tremble by, on each axis.
const JOINT_NOISE: f32 = 0.0015;

/// A frame of a body or of a face.
pub trait Timed: Clone + 'static {
    fn time(&self) -> Seconds;
    fn at(&self, time: Seconds) -> Self;
}

impl Timed for MotionFrame {
    fn time(&self) -> Seconds {
        self.time
    }

    fn at(&self, time: Seconds) -> Self {
        Self { time, ..self.clone() }
    }
}

impl Timed for FaceFrame {
    fn time(&self) -> Seconds {
        self.time
    }

    fn at(&self, time: Seconds) -> Self {
        Self { time, ..*self }
    }
}

#[derive(Clone, Debug)]
pub struct Clip<F = MotionFrame> {
    /// Never empty, and in order.
    frames: Arc<[F]>,
    /// Shared by all the bodies of one recording, so that they repeat in step.
    period: Seconds,
    repeats: bool,
}

impl Clip {
    /// One clip for each of a recording's bodies, none of which may be empty.
    pub fn of_bodies(bodies: Vec<Vec<MotionFrame>>, repeats: bool) -> Vec<Self> {
        let period =
            bodies.iter().map(|frames| frames[frames.len() - 1].time).fold(0.0, f64::max) + FRAME_INTERVAL;
        bodies.into_iter().map(|frames| Self { frames: frames.into(), period, repeats }).collect()
    }

    /// A built-in person's gesture, as a Kinect would report it.
    pub fn simulated(person: &Person, repeats: bool) -> Self {
        let skeleton = person.skeleton();
        let mut noise = Noise::seeded(person.height.to_bits().into());
        let sensor = Vec3::new(0.0, 1.0, 2.5);
        let frames = (0..(Gesture::PERIOD / FRAME_INTERVAL).round() as u32).map(|index| {
            let time = f64::from(index) * FRAME_INTERVAL;
            let body = track(&skeleton.forward_kinematics(&person.gesture.pose(&skeleton, time)));
            MotionFrame {
                time,
                reading: Reading::Joints(body.map(|joint| joint - sensor + noise.vector(JOINT_NOISE))),
            }
        });
        Self { frames: frames.collect(), period: Gesture::PERIOD, repeats }
    }

    /// Someone who stands still for as long as they stay.
    pub fn standing() -> Self {
        Self {
            frames: [MotionFrame { time: 0.0, reading: Reading::Absent }].into(),
            period: FRAME_INTERVAL,
            repeats: true,
        }
    }
}

impl Clip<FaceFrame> {
    /// `frames` may not be empty.
    pub fn of_face(frames: Vec<FaceFrame>, repeats: bool) -> Self {
        let period = frames[frames.len() - 1].time + FRAME_INTERVAL;
        Self { frames: frames.into(), period, repeats }
    }
}

impl<F: Timed> Clip<F> {
    /// One pass.
    pub fn frames(&self) -> &[F] {
        &self.frames
    }

    /// The time of the last frame, or `None` if the clip repeats for ever.
    pub fn end(&self) -> Option<Seconds> {
        (!self.repeats).then_some(self.period - FRAME_INTERVAL)
    }

    /// The frame with this number, counting on through the repeats.
    pub fn frame(&self, number: u64) -> Option<F> {
        let count = self.frames.len() as u64;
        let pass = number / count;
        let frame = &self.frames[(number % count) as usize];
        (self.repeats || pass == 0).then(|| frame.at(pass as f64 * self.period + frame.time()))
    }

    /// The number of the newest frame that is due at `time`.
    pub fn number_at(&self, time: Seconds) -> u64 {
        let pass = if self.repeats { (time / self.period).floor().max(0.0) } else { 0.0 };
        let due = self.frames.partition_point(|frame| frame.time() <= time - pass * self.period);
        pass as u64 * self.frames.len() as u64 + due.saturating_sub(1) as u64
    }
}

#[cfg(test)]
mod tests {
    use bodycast_figure::PEOPLE;

    use super::*;

    #[test]
    fn a_repeating_clip_keeps_time_for_a_month() {
        let clip = Clip::simulated(&PEOPLE[0], true);
        let month = 30.0 * 86_400.0 + 0.11;
        let number = clip.number_at(month);
        assert!(clip.frame(number).unwrap().time <= month && month < clip.frame(number + 1).unwrap().time);
    }

    #[test]
    fn a_single_pass_ends() {
        let clip = Clip::simulated(&PEOPLE[0], false);
        let last = clip.number_at(1000.0);
        assert!((clip.frame(last).unwrap().time - clip.end().unwrap()).abs() < 1e-9);
        assert_eq!(clip.frame(last + 1), None);
    }
}
