//! One body from everything that moves it: a tracker, a headset, and walking by keys or sticks.
//!
//! The page does the same in `runtime/web/src/self/ik`. `schemas/vectors/ik-1.json` holds the two together.

mod arm;
mod fingers;
mod gait;
mod headset;
mod legs;
mod reach;
mod trunk;
mod walk;

use bodycast_model::clock::Seconds;
use bodycast_model::math::{grounded, heading, minimum_jerk, smoothstep, turn_degrees, yaw};
use bodycast_model::{Bone, LocalInput, Pose, Rigid, RigidExt, Side, Skeleton, TimedPose};
use bodycast_schemas::constants::ik;

use self::headset::HeadsetSolver;
pub use self::trunk::Trunk;
use self::walk::Walker;

/// The furthest that walking is extrapolated from the latest input to a tracker's frame.
const LONGEST_EXTRAPOLATION: Seconds = 0.05;

#[derive(Clone, Copy)]
pub struct Solved {
    pub timed: TimedPose,
    /// The play area that the pose stands in.
    pub person_from_play_area: Rigid,
}

#[derive(Clone, Copy)]
struct Tracked {
    /// In the play area.
    pose: Pose,
    /// Whether the tracker still sees the person.
    is_present: bool,
}

pub struct IkSolver {
    skeleton: Skeleton,
    input: Option<LocalInput>,
    tracked: Option<Tracked>,
    /// While a headset is worn.
    headset: Option<HeadsetSolver>,
    walker: Walker,
    /// Where someone with no tracker stands.
    play_area_from_rest: Rigid,
    last: Option<TimedPose>,
    handed_over: Option<TimedPose>,
}

impl IkSolver {
    pub fn new(skeleton: Skeleton) -> Self {
        Self {
            skeleton,
            input: None,
            tracked: None,
            headset: None,
            walker: Walker::default(),
            play_area_from_rest: Rigid::identity(),
            last: None,
            handed_over: None,
        }
    }

    pub fn wear(&mut self, skeleton: Skeleton) {
        self.skeleton = skeleton;
    }

    /// `None` while a headset sets the pace.
    pub fn handle_tracked(&mut self, tracked: TimedPose, is_present: bool) -> Option<Solved> {
        self.tracked = Some(Tracked { pose: tracked.pose, is_present });
        let Some(input) = &self.input else {
            return Some(Solved { timed: tracked, person_from_play_area: Rigid::identity() });
        };
        let age = tracked.time - input.time;
        let is_fresh = age < TimedPose::LONGEST_GAP;
        if input.headset.is_some() && is_fresh {
            return None;
        }
        let mut person_from_play_area = input.person_from_play_area;
        person_from_play_area.translation.vector +=
            input.velocity * age.clamp(-LONGEST_EXTRAPOLATION, LONGEST_EXTRAPOLATION) as f32;
        let speed = if is_fresh { input.velocity.norm() } else { 0.0 };
        let elapsed = self.begin(tracked.time, false);
        let carried = carry(&person_from_play_area, tracked.pose);
        let pose = self.walker.walk_tracked(&self.skeleton, elapsed, carried, speed, is_present);
        Some(Solved { timed: self.finish(tracked.time, pose), person_from_play_area })
    }

    /// `None` while a tracker sets the pace.
    pub fn handle_input(&mut self, input: LocalInput) -> Option<Solved> {
        let person_from_play_area = input.person_from_play_area;
        let before = self.input.replace(input.clone());
        if input.headset.is_none() && self.tracked.is_some() {
            return None;
        }
        let elapsed = self.begin(input.time, input.headset.is_some());
        let pose = if let Some((headset, solver)) = input.headset.as_ref().zip(self.headset.as_mut()) {
            if let Some(before) = before {
                let turn = person_from_play_area.rotation / before.person_from_play_area.rotation;
                solver.handle_turn(heading(turn));
            }
            let tracked = self.tracked.filter(|tracked| tracked.is_present);
            let tracked = tracked.map(|tracked| carry(&person_from_play_area, tracked.pose));
            let speed = input.velocity.norm();
            let pose = solver.handle_headset(
                &self.skeleton,
                elapsed,
                headset,
                speed,
                tracked,
                &mut self.walker.gait,
            );
            let person_from_rest = Rigid::at(grounded(pose.hips), yaw(heading(pose.rotations[Bone::HIPS])));
            self.play_area_from_rest = person_from_play_area.inverse() * person_from_rest;
            pose
        } else {
            let at_rest =
                carry(&(person_from_play_area * self.play_area_from_rest), standing(&self.skeleton));
            self.walker.walk_untracked(&self.skeleton, elapsed, at_rest)
        };
        Some(Solved { timed: self.finish(input.time, pose), person_from_play_area })
    }

    /// Returns the time since the last pose.
    fn begin(&mut self, time: Seconds, has_headset: bool) -> f32 {
        if has_headset != self.headset.is_some() {
            self.headset = has_headset.then(HeadsetSolver::default);
            self.handed_over = self.last.map(|last| TimedPose { time, ..last });
        }
        let elapsed = self.last.map_or(0.0, |last| time - last.time);
        (elapsed.min(TimedPose::LONGEST_GAP) as f32).max(ik::SHORTEST_INTERVAL)
    }

    fn finish(&mut self, time: Seconds, mut pose: Pose) -> TimedPose {
        self.handed_over.take_if(|from| time - from.time >= ik::HANDOVER.into());
        if let Some(from) = &self.handed_over {
            pose = from.pose.blend(&pose, minimum_jerk((time - from.time) as f32 / ik::HANDOVER));
        }
        *self.last.insert(TimedPose { time, pose })
    }
}

/// At the origin, with the arms down.
pub fn standing(skeleton: &Skeleton) -> Pose {
    let mut pose = Pose::relaxed(skeleton.offsets[Bone::HIPS]);
    for side in Side::BOTH {
        pose.rotations[side.upper_arm()] = turn_degrees(0.0, 0.0, -ik::STANDING_ARM_DROP * side.sign());
        pose.rotations[side.lower_arm()] = turn_degrees(0.0, -ik::STANDING_ELBOW_BEND * side.sign(), 0.0);
    }
    pose
}

fn carry(outer_from_inner: &Rigid, mut pose: Pose) -> Pose {
    pose.hips = outer_from_inner.apply(pose.hips);
    pose.rotations[Bone::HIPS] = outer_from_inner.rotation * pose.rotations[Bone::HIPS];
    pose
}

fn ramp([from, to]: [f32; 2], value: f32) -> f32 {
    smoothstep(from, to, value)
}
