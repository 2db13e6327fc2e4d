//! Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
//!
//! Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the
//! solver runs only while capsules overlap.

use bodycast_model::clock::Seconds;
use bodycast_model::{
    Avatar, Bone, Capsule, PerBone, Pose, Quat, Rigid, RigidExt, Skeleton, TimedPose, Vec3, limits,
};
use bodycast_schemas::constants::physics::{
    BISECTIONS, MAX_OVERLAP, OVERLAP_TOLERANCE, SOLVER_STEPS, TELEPORT_DISTANCE, WARM_START,
};

use crate::capsules::Capsules;
use crate::ragdoll::Ragdoll;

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
        let skeleton = avatar.rig.skeleton.clone();
        let capsules = Capsules::fit(avatar);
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
        let is_continuous = (*time - self.last_time).abs() <= TimedPose::LONGEST_GAP
            && (pose.hips - self.last_good.hips).norm() <= TELEPORT_DISTANCE;
        if !is_continuous {
            self.last_correction = None;
        }
        self.last_time = *time;

        let sent = *pose;
        limits::clamp(pose);
        if self.with_collisions && self.penetration(pose) > OVERLAP_TOLERANCE {
            self.separate(pose);
        } else {
            self.last_correction = None;
        }
        let shown = self.skeleton.forward_kinematics(pose);
        let lift = -Vec3::y() * self.skeleton.floor_clearance(&shown).min(0.0);
        pose.hips += lift;

        // Without collisions a pose may overlap itself, and is nothing to fall back on.
        if self.with_collisions {
            self.last_good = *pose;
        } else {
            self.last_good.hips = pose.hips;
        }
        if *pose == sent {
            return 0.0;
        }
        let as_sent = self.skeleton.forward_kinematics(&sent);
        Bone::body()
            .map(|bone| (shown[bone].origin() + lift - as_sent[bone].origin()).norm())
            .fold(0.0, f32::max)
    }

    pub fn capsules(&self) -> &[Capsule] {
        &self.capsules.all
    }

    /// The deepest overlap between parts of the body, in metres.
    pub fn penetration(&self, pose: &Pose) -> f32 {
        self.capsules.penetration(&self.at_origin(pose))
    }

    /// Where floats are finest.
    fn at_origin(&self, pose: &Pose) -> PerBone<Rigid> {
        self.skeleton.forward_kinematics(&Pose { hips: Vec3::zeros(), ..*pose })
    }

    fn separate(&mut self, pose: &mut Pose) {
        let target = *pose;
        if let Some(correction) = &self.last_correction {
            for bone in Bone::body() {
                pose.rotations[bone] *= Quat::identity().nlerp(&correction[bone], WARM_START);
            }
            limits::clamp(pose);
        }
        for step in 0..=SOLVER_STEPS {
            let world = self.at_origin(pose);
            let depth = self.capsules.penetration(&world);
            if depth <= OVERLAP_TOLERANCE {
                break;
            } else if step < SOLVER_STEPS {
                self.ragdoll.push_apart(pose, &world);
                limits::clamp(pose);
            } else if depth > MAX_OVERLAP {
                self.bisect(pose);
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
    fn bisect(&self, pose: &mut Pose) {
        let mut clear = Pose { hips: pose.hips, ..self.last_good };
        // Where the body stands and faces has no part in an overlap.
        clear.rotations[Bone::HIPS] = pose.rotations[Bone::HIPS];
        for _ in 0..BISECTIONS {
            let mut between = Pose::mix(&[(&clear, 0.5), (pose, 0.5)]);
            limits::clamp(&mut between);
            if self.penetration(&between) > MAX_OVERLAP {
                *pose = between;
            } else {
                clear = between;
            }
        }
        *pose = clear;
    }
}
