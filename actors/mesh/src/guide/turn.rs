//! Follows a person round, and keeps the best frame of each direction.

use std::f32::consts::{PI, TAU};

use bodycast_model::math::wrapped;
use bodycast_model::{Facing, Frame};

use super::Cue;
use crate::keyframes::{FrameStats, TOES_SHOW};

const DIRECTIONS: usize = 12;
const BACK: usize = DIRECTIONS / 2;
const SECTOR: f32 = TAU / DIRECTIONS as f32;
/// Arms that span less than this share of what they did in the front view have dropped.
const DROPPED: f32 = 0.8;

pub struct Turn {
    span: f32,
    /// Radians from the front, counted on through whole turns.
    yaw: f32,
    /// The last change of `yaw`.
    step: f32,
    /// The first is the front.
    views: [Option<BestFrame>; DIRECTIONS],
}

struct BestFrame {
    /// Radians from its direction.
    error: f32,
    toe_lead: f32,
    frame: Frame,
}

impl Turn {
    pub fn starting_from(front: Frame, stats: &FrameStats) -> Self {
        let mut views: [_; DIRECTIONS] = Default::default();
        views[0] = Some(BestFrame { error: 0.0, toe_lead: stats.toe_lead, frame: front });
        Self { span: stats.span, yaw: stats.turn, step: 0.0, views }
    }

    pub fn handle_frame(&mut self, frame: Frame, stats: &FrameStats) -> Cue {
        // One frame cannot tell a front from a back, so the one nearer to what was expected is taken.
        let yaw = stats.turn + PI * ((self.yaw + self.step - stats.turn) / PI).round();
        self.step = (yaw - self.yaw).clamp(-SECTOR, SECTOR);
        self.yaw = yaw;
        let direction = (yaw / SECTOR).round().rem_euclid(DIRECTIONS as f32) as usize % DIRECTIONS;
        // From the side, one arm hides the other.
        if stats.turn.abs() < 1.5 * SECTOR && stats.span < DROPPED * self.span {
            return Cue::KeepArmsOut;
        }
        let error = wrapped(yaw - direction as f32 * SECTOR).abs();
        if self.views[direction].as_ref().is_none_or(|best| error < best.error) {
            self.views[direction] = Some(BestFrame { error, toe_lead: stats.toe_lead, frame });
        }
        match (self.views[BACK].is_some(), yaw.abs()) {
            (true, turned) if turned > TAU - SECTOR => Cue::Done,
            (true, _) => Cue::Halfway,
            (false, turned) if turned > PI + SECTOR => Cue::TurnAgain,
            (false, _) => Cue::Turn,
        }
    }

    /// In the order of the turn.
    pub fn into_frames(mut self) -> Vec<(Frame, Option<Facing>)> {
        if self.yaw < 0.0 {
            self.views[1..].reverse();
        }
        // Someone may have begun with their back to the camera.
        let [first, opposite] =
            [0, BACK].map(|direction| self.views[direction].as_ref().map_or(0.0, |view| view.toe_lead));
        let (front, back) = if first + TOES_SHOW < opposite { (BACK, 0) } else { (0, BACK) };
        let label = |direction: usize| {
            [(front, Facing::Front), (back, Facing::Back)].into_iter().find(|(own, _)| *own == direction)
        };
        let views = self.views.into_iter().enumerate();
        let mut frames: Vec<_> = views
            .filter_map(|(direction, view)| Some((view?.frame, label(direction).map(|(_, facing)| facing))))
            .collect();
        let began = frames[0].0.time;
        for (frame, _) in &mut frames {
            frame.time -= began;
        }
        frames
    }
}
