//! Whatever a tracker reports becomes a pose of one avatar, standing on its floor. It is causal.

use bodycast_model::clock::Seconds;
use bodycast_model::math::{aim, grounded, minimum_jerk};
use bodycast_model::{
    Bone, Joint, MotionFrame, PerBone, Pose, Reading, RigidExt, Side, Skeleton, TimedPose, TrackedBody,
    TrackedFrame, Tracking, Vec3,
};

use crate::floor::Heights;
use crate::footing::Footing;
use crate::ik::standing;
use crate::joints::JointSolver;
use crate::shoulder_rhythm::ShoulderRhythm;

/// Seconds over which the body goes to rest when its tracker falls silent, and back when it returns.
const EASE_OUT: Seconds = 0.8;
const EASE_IN: Seconds = 0.2;
/// Metres a second. A depth camera's joint that passes this and the acceleration below has been misread.
const FASTEST_JOINT: f32 = 4.8;
/// Metres a second squared.
const HIGHEST_ACCELERATION: f32 = 90.0;

pub struct Retargeter {
    skeleton: Skeleton,
    joints: JointSolver,
    shoulders: ShoulderRhythm,
    footing: Footing,
    /// Where a tracker of bones first had the hips, on the floor.
    start: Option<Vec3>,
    last: Option<TimedPose>,
    /// Each joint's velocity, unless the body is being held back.
    velocities: Option<PerBone<Vec3>>,
    is_absent: bool,
    /// What was shown when the tracker came or went.
    easing_from: Option<TimedPose>,
}

impl Retargeter {
    pub fn new(skeleton: Skeleton) -> Self {
        Self {
            skeleton,
            joints: JointSolver::default(),
            shoulders: ShoulderRhythm::default(),
            footing: Footing::default(),
            start: None,
            last: None,
            velocities: None,
            is_absent: false,
            easing_from: None,
        }
    }

    /// Goes on from where the person stands.
    pub fn wear(&mut self, skeleton: Skeleton) {
        let growth = skeleton.leg_length() / self.skeleton.leg_length();
        if let Some((start, last)) = self.start.as_mut().zip(self.last) {
            *start = (*start + grounded(last.pose.hips)) * growth - grounded(last.pose.hips);
        }
        if growth != 1.0 {
            // The tracker's floor was at the old avatar's scale.
            self.footing = Footing::default();
        }
        self.skeleton = skeleton;
    }

    pub fn handle_frame(&mut self, &MotionFrame { time, ref reading }: &MotionFrame) -> TimedPose {
        let mut pose = match reading {
            Reading::Joints(body) => {
                let mut pose = self.joints.handle_frame(&self.skeleton, &TrackedFrame { time, body: *body });
                self.hang_from_hip_joints(&mut pose);
                let heights = if has_leg(body) { Heights::Joints } else { Heights::Guessed };
                self.footing.handle_pose(&self.skeleton, time, heights, &mut pose);
                self.slowed(time, pose)
            }
            Reading::Bones { pose, leg_length, clearance } => {
                let scale = self.skeleton.leg_length() / leg_length;
                // A tracker that has restarted may have a new origin, so the person goes on from where they stood.
                let hips = pose.hips * scale;
                let away = hips - self.last.map_or(Vec3::zeros(), |last| last.pose.hips);
                self.start.take_if(|_| self.is_absent);
                let mut pose =
                    Pose { hips: hips - *self.start.get_or_insert(Vec3::new(away.x, 0.0, away.z)), ..**pose };
                self.shoulders.handle_pose(time, &mut pose);
                if clearance.is_some() {
                    self.hang_from_hip_joints(&mut pose);
                }
                let heights =
                    clearance.map_or(Heights::LiveBones, |height| Heights::Recorded(height * scale));
                self.footing.handle_pose(&self.skeleton, time, heights, &mut pose);
                pose
            }
            Reading::Absent => self.at_rest(),
        };
        let is_absent = matches!(reading, Reading::Absent);
        if is_absent != std::mem::replace(&mut self.is_absent, is_absent) {
            self.easing_from = self.last.map(|last| TimedPose { time, ..last });
            self.footing = Footing::default();
        }
        if let Some(from) = &self.easing_from {
            let t = ((time - from.time) / if is_absent { EASE_OUT } else { EASE_IN }) as f32;
            pose = if t < 1.0 { from.pose.blend(&pose, minimum_jerk(t)) } else { pose };
        }
        *self.last.insert(TimedPose { time, pose })
    }

    /// For a source that places the point between the hip joints. Otherwise a bow would lift the feet.
    fn hang_from_hip_joints(&self, pose: &mut Pose) {
        let [left, right] = Side::BOTH.map(|side| self.skeleton.offsets[side.upper_leg()]);
        pose.hips.y -= (pose.rotations[Bone::HIPS] * (left + right)).y / 2.0;
    }

    /// Arms down, where they last stood and as they last faced.
    fn at_rest(&self) -> Pose {
        let last = self
            .easing_from
            .filter(|_| self.is_absent)
            .or(self.last)
            .map_or(self.skeleton.t_pose(), |last| last.pose);
        let mut pose = Pose { hips: last.hips, ..standing(&self.skeleton) };
        pose.rotations[Bone::HIPS] =
            aim((Vec3::y(), Vec3::x()), (Vec3::y(), last.rotations[Bone::HIPS] * Vec3::x()));
        self.skeleton.stand(&mut pose);
        pose
    }

    /// Goes only as far toward `wanted` as a body can in the time.
    fn slowed(&mut self, time: Seconds, wanted: Pose) -> Pose {
        let velocities = self.velocities.take();
        let Some(last) = self.last.filter(|last| time - last.time <= TimedPose::LONGEST_GAP) else {
            return wanted;
        };
        let elapsed = (time - last.time) as f32;
        let before = self.skeleton.forward_kinematics(&last.pose);
        let after = self.skeleton.forward_kinematics(&wanted);
        let now = PerBone::from_fn(|bone| (after[bone].origin() - before[bone].origin()) / elapsed);
        let is_natural = |bone: Bone| {
            now[bone].norm() <= FASTEST_JOINT
                || velocities
                    .is_some_and(|then| (now[bone] - then[bone]).norm() <= HIGHEST_ACCELERATION * elapsed)
        };
        if Bone::body().all(is_natural) {
            self.velocities = Some(now);
            return wanted;
        }
        let allowed = FASTEST_JOINT * elapsed;
        let mut pose = wanted;
        // Joints move on arcs, so one step back is not always enough.
        for _ in 0..4 {
            let after = self.skeleton.forward_kinematics(&pose);
            let furthest = Bone::body()
                .map(|bone| (after[bone].origin() - before[bone].origin()).norm())
                .fold(0.0, f32::max);
            if furthest <= allowed {
                break;
            }
            pose = last.pose.blend(&pose, 0.95 * allowed / furthest);
        }
        pose
    }
}

fn has_leg(body: &TrackedBody) -> bool {
    let is_tracked = |joint: Joint| body.state(joint) == Tracking::Tracked;
    Side::BOTH.into_iter().any(|side| is_tracked(Joint::Knee(side)) && is_tracked(Joint::Ankle(side)))
}
