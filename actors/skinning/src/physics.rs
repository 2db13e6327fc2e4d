//! Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
//!
//! Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the
//! solver runs only while capsules overlap.

use bodycast_model::clock::Seconds;

use bodycast_model::{
    Avatar, Bone, Capsule, PerBone, Pose, Quat, RigidExt, Skeleton, TimedPose, Vec3, limits,
};

use crate::capsules::Capsules;
use crate::ragdoll::Ragdoll;

/// Metres of overlap that need no correction.
const TOLERANCE: f32 = 0.004;
/// Metres of overlap that the solver may leave before the last good pose is called on.
const LARGEST_OVERLAP: f32 = 0.01;
const STEPS: usize = 4;
const BISECTIONS: usize = 6;
/// The share of the last correction that the next starts from. Without it, arms pop between sides.
const MEMORY: f32 = 0.8;

/// Metres that the hips may move between poses before the last correction is forgotten.
const TELEPORT: f32 = 1.0;

pub struct Physics {
    /// Off for someone too far away for an overlap to be seen.
    pub with_collisions: bool,
    last_time: Seconds,
    skeleton: Skeleton,
    capsules: Capsules,
    ragdoll: Ragdoll,
    last_correction: Option<PerBone<Quat>>,
    last_good: Pose,
}

impl Physics {
    pub fn new(avatar: &Avatar) -> Self {
        let (skeleton, capsules) = (avatar.rig.skeleton.clone(), Capsules::fit(avatar));
        Self {
            with_collisions: true,
            last_time: 0.0,
            ragdoll: Ragdoll::new(&skeleton, &capsules),
            last_correction: None,
            last_good: skeleton.t_pose(),
            skeleton,
            capsules,
        }
    }

    /// Corrects a finite pose in place. Returns the furthest that this moved a joint, in metres.
    pub fn handle_pose(&mut self, TimedPose { time, pose }: &mut TimedPose) -> f32 {
        let (sent, last) = (*pose, std::mem::replace(&mut self.last_time, *time));
        if (*time - last).abs() > TimedPose::LONGEST_GAP
            || (pose.hips - self.last_good.hips).norm() > TELEPORT
        {
            self.last_correction = None;
        }
        limits::clamp(pose);
        if self.with_collisions && self.penetration(pose) > TOLERANCE {
            self.separate(pose);
        } else {
            self.last_correction = None;
        }
        let shown = self.skeleton.forward_kinematics(pose);
        let raised = -Vec3::y() * self.skeleton.floor_clearance(&shown).min(0.0);
        pose.hips += raised;
        // Without collisions a pose may overlap itself, and is nothing to fall back on.
        self.last_good =
            if self.with_collisions { *pose } else { Pose { hips: pose.hips, ..self.last_good } };
        if *pose == sent {
            return 0.0;
        }
        let wanted = self.skeleton.forward_kinematics(&sent);
        Bone::body()
            .map(|bone| (shown[bone].origin() + raised - wanted[bone].origin()).norm())
            .fold(0.0, f32::max)
    }

    pub fn capsules(&self) -> &[Capsule] {
        &self.capsules.all
    }

    /// The deepest overlap between parts of the body, in metres.
    pub fn penetration(&self, pose: &Pose) -> f32 {
        self.capsules.penetration(&self.skeleton.forward_kinematics(&Pose { hips: Vec3::zeros(), ..*pose }))
    }

    fn separate(&mut self, pose: &mut Pose) {
        let target = *pose;
        if let Some(correction) = &self.last_correction {
            Bone::body()
                .for_each(|bone| pose.rotations[bone] *= Quat::identity().nlerp(&correction[bone], MEMORY));
            limits::clamp(pose);
        }
        for step in 0..=STEPS {
            // At the origin, where floats are finest.
            let located = self.skeleton.forward_kinematics(&Pose { hips: Vec3::zeros(), ..*pose });
            match self.capsules.penetration(&located) {
                depth if depth <= TOLERANCE => break,
                _ if step < STEPS => {
                    self.ragdoll.push_apart(pose, &located);
                    limits::clamp(pose);
                }
                depth if depth > LARGEST_OVERLAP => self.retreat(pose),
                _ => {}
            }
        }
        let correction = |bone: Bone| {
            let turn = target.rotations[bone].inverse() * pose.rotations[bone];
            // The shorter way round, since a share of it is taken.
            Quat::new_unchecked(*turn * turn.w.signum())
        };
        self.last_correction = Some(PerBone::from_fn(correction));
    }

    /// Goes as far from the last good pose toward this one as stays clear.
    fn retreat(&self, pose: &mut Pose) {
        let mut clear = Pose { hips: pose.hips, ..self.last_good };
        // Where the body stands and faces has no part in an overlap.
        clear.rotations[Bone::HIPS] = pose.rotations[Bone::HIPS];
        for _ in 0..BISECTIONS {
            let mut between = Pose::mix(&[(&clear, 0.5), (pose, 0.5)]);
            limits::clamp(&mut between);
            *if self.penetration(&between) > LARGEST_OVERLAP { &mut *pose } else { &mut clear } = between;
        }
        *pose = clear;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use bodycast_figure::{Gesture, PEOPLE};
    use bodycast_model::Side;
    use bodycast_model::math::turn_degrees;
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[0].avatar());

    fn correct(physics: &mut Physics, pose: &mut Pose) -> f32 {
        let mut timed = TimedPose { time: 0.0, pose: *pose };
        let moved = physics.handle_pose(&mut timed);
        *pose = timed.pose;
        moved
    }

    #[test]
    fn a_backwards_knee_is_corrected_and_measured_even_far_away() {
        let (mut physics, mut pose) = (Physics::new(&AVATAR), AVATAR.rig.skeleton.t_pose());
        (physics.with_collisions, pose.rotations[Side::Left.lower_leg()]) =
            (false, turn_degrees(-40.0, 0.0, 0.0));
        assert!(correct(&mut physics, &mut pose) > 0.15);
        assert!(pose.rotations[Side::Left.lower_leg()].angle().to_degrees() <= 15.0);
    }

    #[test]
    fn valid_motion_passes_unchanged() {
        let mut physics = Physics::new(&AVATAR);
        for (gesture, step) in [Gesture::Wave, Gesture::Talk, Gesture::Dance]
            .into_iter()
            .flat_map(|gesture| (0..40).map(move |step| (gesture, step)))
        {
            let sent = gesture.pose(&AVATAR.rig.skeleton, f64::from(step) / 5.0);
            let mut shown = sent;
            assert!(correct(&mut physics, &mut shown) < 1e-5);
            assert!(
                shown.rotations == sent.rotations && (shown.hips - sent.hips).norm() < 1e-5,
                "{gesture:?} at step {step}"
            );
        }
    }

    #[test]
    fn the_solver_pushes_a_hand_out_of_the_belly_and_leaves_it_close() {
        let (mut physics, skeleton) = (Physics::new(&AVATAR), &AVATAR.rig.skeleton);
        let mut sent = skeleton.t_pose();
        sent.rotations[Side::Left.upper_arm()] =
            turn_degrees(0.0, -10.0, -75.0) * turn_degrees(72.0, 0.0, 0.0);
        sent.rotations[Side::Left.lower_arm()] = turn_degrees(0.0, -95.0, 0.0);
        assert!(physics.penetration(&sent) > 0.04);

        let mut shown = sent;
        correct(&mut physics, &mut shown);
        let [wanted, got] =
            [&sent, &shown].map(|pose| skeleton.forward_kinematics(pose)[Side::Left.hand()].origin());
        assert!(physics.penetration(&shown) <= LARGEST_OVERLAP);
        assert!(got.z > wanted.z && (got - wanted).norm() < 0.12);
    }

    #[test]
    fn any_pose_ends_finite_inside_its_limits_above_the_floor_and_out_of_itself() {
        let (mut physics, mut random) = (Physics::new(&AVATAR), StdRng::seed_from_u64(1));
        let mut vector = |reach: f32| Vec3::from_fn(|_, _| random.random_range(-reach..reach));
        for _ in 0..2000 {
            let mut pose = Pose {
                hips: vector(3.0),
                rotations: PerBone::from_fn(|_| Quat::from_scaled_axis(vector(2.0))),
                face: [0.0; _],
            };
            correct(&mut physics, &mut pose);
            assert!(pose.is_finite() && limits::excess(&pose) < 0.01);
            assert!(physics.penetration(&pose) <= LARGEST_OVERLAP + 1e-4);
            assert!(
                AVATAR.rig.skeleton.floor_clearance(&AVATAR.rig.skeleton.forward_kinematics(&pose)) > -1e-4
            );
        }
    }
}
