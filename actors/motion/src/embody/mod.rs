//! One body from everything that local_inputs it: a tracker, a headset, and walking by keys or sticks.

mod arms;
mod fingers;
mod gait;
mod reach;
mod trunk;
mod wearer;

use bodycast_model::clock::Seconds;
use bodycast_model::math::{ease, grounded, heading, minimum_jerk, turn_degrees, yaw};
use bodycast_model::{Bone, LocalInput, Pose, Rigid, RigidExt, Side, Skeleton, TimedPose};

use self::gait::Gait;
use self::wearer::Wearer;

/// Seconds over which the body changes hands when a headset is put on or taken off.
const HANDOVER: f32 = 0.25;
/// The furthest that walking is carried on past the view's last word, in seconds.
const LONGEST_GUESS: Seconds = 0.05;
/// Degrees that an arm swings for each metre that the other side's foot is ahead.
const ARM_SWING: f32 = 65.0;

pub struct IkSolver {
    skeleton: Skeleton,
    drive: Option<LocalInput>,
    /// The tracker's latest, on the stage, and whether it still sees the person.
    tracked: Option<(Pose, bool)>,
    /// While a headset is worn.
    wearer: Option<Wearer>,
    gait: Gait,
    /// How much of a tracked person's legs the gait has taken over.
    walking: f32,
    /// Where on the stage someone with no tracker stands.
    play_area_from_rest: Rigid,
    last: Option<TimedPose>,
    handed_over: Option<TimedPose>,
}

impl IkSolver {
    pub fn new(skeleton: Skeleton) -> Self {
        Self {
            skeleton,
            drive: None,
            tracked: None,
            wearer: None,
            gait: Gait::default(),
            walking: 0.0,
            play_area_from_rest: Rigid::identity(),
            last: None,
            handed_over: None,
        }
    }

    pub fn wear(&mut self, skeleton: Skeleton) {
        self.skeleton = skeleton;
    }

    /// Also returns the stage that the pose stands on. `None` while a headset sets the pace.
    pub fn handle_tracked(&mut self, tracked: TimedPose, is_present: bool) -> Option<(TimedPose, Rigid)> {
        self.tracked = Some((tracked.pose, is_present));
        let Some(drive) = &self.drive else { return Some((tracked, Rigid::identity())) };
        let since = tracked.time - drive.time;
        if drive.headset.is_some() && since < TimedPose::LONGEST_GAP {
            return None;
        }
        let mut stage = drive.person_from_play_area;
        stage.translation.vector += drive.velocity * since.clamp(-LONGEST_GUESS, LONGEST_GUESS) as f32;
        let is_walking = since < TimedPose::LONGEST_GAP && drive.velocity.norm() > 0.1;
        let elapsed = self.begin(tracked.time, false);
        self.walking += (f32::from(is_walking) - self.walking) * ease(elapsed, 0.12);
        let carried = carry(&stage, tracked.pose);
        let walked = self.walk(elapsed, carried, 0.0);
        let pose = if self.walking < 0.001 { carried } else { carried.blend(&walked, self.walking) };
        Some((self.finish(tracked.time, pose), stage))
    }

    /// The same. `None` while a tracker sets the pace.
    pub fn handle_drive(&mut self, drive: LocalInput) -> Option<(TimedPose, Rigid)> {
        let (time, stage) = (drive.time, drive.person_from_play_area);
        let before = self.drive.replace(drive.clone()).map_or(stage, |before| before.person_from_play_area);
        if drive.headset.is_none() && self.tracked.is_some() {
            return None;
        }
        let elapsed = self.begin(time, drive.headset.is_some());
        let pose = match drive.headset.as_ref().zip(self.wearer.as_mut()) {
            Some((headset, wearer)) => {
                wearer.handle_turn(heading(stage.rotation / before.rotation));
                let tracked =
                    self.tracked.filter(|&(_, is_present)| is_present).map(|(pose, _)| carry(&stage, pose));
                let pose = wearer.handle_headset(
                    &self.skeleton,
                    elapsed,
                    headset,
                    drive.velocity,
                    tracked,
                    &mut self.gait,
                );
                self.play_area_from_rest = stage.inverse()
                    * Rigid::at(grounded(pose.hips), yaw(heading(pose.rotations[Bone::HIPS])));
                pose
            }
            None => self.walk(
                elapsed,
                carry(&(stage * self.play_area_from_rest), standing(&self.skeleton)),
                ARM_SWING,
            ),
        };
        Some((self.finish(time, pose), stage))
    }

    /// Returns the time since the last pose.
    fn begin(&mut self, time: Seconds, is_worn: bool) -> f32 {
        if is_worn != self.wearer.is_some() {
            self.wearer = is_worn.then(Wearer::default);
            self.handed_over = self.last.map(|last| TimedPose { time, ..last });
        }
        self.last.map_or(0.0, |last| time - last.time).clamp(1e-3, TimedPose::LONGEST_GAP) as f32
    }

    fn finish(&mut self, time: Seconds, mut pose: Pose) -> TimedPose {
        self.handed_over.take_if(|from| time - from.time >= HANDOVER.into());
        if let Some(from) = &self.handed_over {
            pose = from.pose.blend(&pose, minimum_jerk((time - from.time) as f32 / HANDOVER));
        }
        *self.last.insert(TimedPose { time, pose })
    }

    /// Gives the pose legs that step wherever its hips go.
    fn walk(&mut self, elapsed: f32, mut pose: Pose, arm_swing: f32) -> Pose {
        let (skeleton, facing) = (&self.skeleton, heading(pose.rotations[Bone::HIPS]));
        let feet = self.gait.handle_body(skeleton, elapsed, pose.hips, facing);
        let turn = self.gait.hips_turn();
        pose.rotations[Bone::HIPS] = yaw(turn) * pose.rotations[Bone::HIPS];
        for bone in [Bone::SPINE, Bone::CHEST, Bone::UPPER_CHEST, Bone::NECK] {
            pose.rotations[bone] *= yaw(-turn / 4.0);
        }
        pose.hips.y -= gait::dip(skeleton, &pose, &feet);
        gait::stand_on(skeleton, &mut pose, &feet);
        let stride = (yaw(-facing) * (feet[0].ankle.origin() - feet[1].ankle.origin())).z / 2.0;
        for side in Side::BOTH {
            let swing = turn_degrees(arm_swing * stride * side.sign(), 0.0, 0.0);
            pose.rotations[side.upper_arm()] = swing * pose.rotations[side.upper_arm()];
        }
        pose
    }
}

/// At the origin, with the arms down.
pub fn standing(skeleton: &Skeleton) -> Pose {
    let mut pose = Pose::relaxed(skeleton.offsets[Bone::HIPS]);
    for side in Side::BOTH {
        pose.rotations[side.upper_arm()] = turn_degrees(0.0, 0.0, -76.0 * side.sign());
        pose.rotations[side.lower_arm()] = turn_degrees(0.0, -12.0 * side.sign(), 0.0);
    }
    pose
}

fn carry(outer_from_inner: &Rigid, mut pose: Pose) -> Pose {
    pose.hips = outer_from_inner.apply(pose.hips);
    pose.rotations[Bone::HIPS] = outer_from_inner.rotation * pose.rotations[Bone::HIPS];
    pose
}
