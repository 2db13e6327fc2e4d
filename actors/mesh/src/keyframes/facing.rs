//! Tells a front from a back by the colour image. Depth tells them by the toes, which fails when a foot is turned out,
//! lifted or hidden.

use std::f32::consts::PI;

use bodycast_model::math::wrapped;
use bodycast_model::{Frame, RigidExt};

use super::{FrameStats, Person};
use crate::vision::{BodyNetwork, Square};
use crate::{Picks, ScanError};

const MOST_FRAMES: usize = 12;
/// Radians that a front or a back may be turned away from square on.
const SQUARE_ENOUGH: f32 = 0.9;

pub struct FacingCheck {
    network: BodyNetwork,
    /// The frames that are still to be looked at, last first.
    waiting: Vec<usize>,
    yaws: Vec<(usize, f32)>,
}

impl FacingCheck {
    /// `None` if there is nothing to choose between, or in a build without the network.
    pub fn of(frame_stats: &[Result<FrameStats, ScanError>]) -> Option<Self> {
        let good: Vec<usize> = (0..frame_stats.len()).filter(|&index| frame_stats[index].is_ok()).collect();
        let network = (good.len() >= 2).then(BodyNetwork::load)??;
        let waiting = good.iter().copied().step_by(good.len().div_ceil(MOST_FRAMES)).rev().collect();
        Some(Self { network, waiting, yaws: Vec::new() })
    }

    pub fn poll_index(&self) -> Option<usize> {
        self.waiting.last().copied()
    }

    /// Takes the frame that [`Self::poll_index`] named, with its colour.
    pub fn handle_frame(&mut self, frame: &Frame, person: Option<&Person>) {
        let seen = frame.color.as_ref().zip(person).and_then(|(image, person)| {
            let points = person.points.iter().map(|&point| person.level_from_camera.unapply(point));
            self.network.find(image, Square::round_person(&frame.color_camera, points))
        });
        self.yaws.extend(self.waiting.pop().zip(seen.map(|(body, _)| body.yaw)));
    }

    /// With a front and a back, if it saw both.
    pub fn picks(&self, asked: Picks) -> Option<Picks> {
        let nearest = |wanted: f32| {
            let off = |&(_, yaw): &(usize, f32)| wrapped(yaw - wanted).abs();
            let square = self.yaws.iter().filter(|seen| off(seen) < SQUARE_ENOUGH);
            square.min_by(|a, b| off(a).total_cmp(&off(b))).map(|(index, _)| *index)
        };
        Some(Picks { front: Some(nearest(0.0)?), back: Some(nearest(PI)?), ..asked })
    }
}
