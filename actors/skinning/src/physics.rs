//! Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
//!
//! Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the
//! solver runs only while capsules overlap by more than a touch.

use bodycast_model::clock::Seconds;
use bodycast_model::math::{blend, smoothstep};
use bodycast_model::{
    Avatar, BODY_BONE_COUNT, Bone, Capsule, PerBone, Pose, Quat, RangeOfMotion, Rigid, RigidExt, Side,
    Skeleton, TimedPose, Vec3, limits,
};
use bodycast_schemas::constants::physics::{
    BISECTIONS, CLASPED, CLEARED_OVERLAP, CONTACT_OVERLAP, OVERLAP_TOLERANCE, SOLVER_STEPS,
    TELEPORT_DISTANCE, UNCLASPED, WARM_START,
};

use crate::capsules::{Capsules, LIMBS};
use crate::ragdoll::{Ragdoll, is_dynamic};

pub struct Physics {
    /// Off for someone too far away for an overlap to be seen.
    pub with_collisions: bool,
    last_time: Seconds,
    skeleton: Skeleton,
    range: RangeOfMotion,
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
            range: RangeOfMotion::new(&avatar.rig.range),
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
        self.range.clamp(pose);
        let depths =
            if self.with_collisions { self.capsules.limb_depths(&self.at_origin(pose)) } else { [0.0; 4] };
        if depths.iter().any(|&depth| depth > CONTACT_OVERLAP) {
            let overlapping = *pose;
            let apart = self.separate(pose);
            self.take_share(pose, &apart, depths);
            self.keep_clasp(pose, &overlapping);
        } else {
            self.last_correction = None;
            // Without collisions a pose may overlap itself, and is nothing to fall back on.
            if self.with_collisions {
                self.last_good = *pose;
            }
        }
        let shown = self.skeleton.forward_kinematics(pose);
        let lift = -Vec3::y() * self.skeleton.floor_clearance(&shown).min(0.0);
        pose.hips += lift;
        self.last_good.hips = pose.hips;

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

    /// Each limb goes the further toward `apart` the deeper it was, so that a touch stays a touch.
    fn take_share(&self, pose: &mut Pose, apart: &Pose, depths: [f32; 4]) {
        for (limb, depth) in LIMBS.into_iter().zip(depths).filter(|&(_, depth)| depth > CONTACT_OVERLAP) {
            let share = smoothstep(CONTACT_OVERLAP, CLEARED_OVERLAP, depth);
            for bone in limb {
                pose.rotations[bone] = blend(pose.rotations[bone], apart.rotations[bone], share);
                self.range.clamp_joint(bone, pose);
            }
        }
        if self.penetration(pose) > CLEARED_OVERLAP {
            *pose = *apart;
        }
    }

    /// On a body that is broader than its wearer's, clasped hands could only leave the trunk by parting.
    fn keep_clasp(&self, pose: &mut Pose, overlapping: &Pose) {
        let world = self.at_origin(overlapping);
        let [left, right] = Side::BOTH.map(|side| world[side.hand()].origin());
        let share = smoothstep(UNCLASPED, CLASPED, (left - right).norm());
        for bone in Side::BOTH.into_iter().flat_map(Side::arm).filter(|_| share > 0.0) {
            pose.rotations[bone] = blend(pose.rotations[bone], overlapping.rotations[bone], share);
            self.range.clamp_joint(bone, pose);
        }
    }

    /// The solver may bend a joint as far as is ordinary, or as far as it was sent, and no further.
    fn restrain(&self, pose: &mut Pose, sent_angles: &[Vec3; BODY_BONE_COUNT]) {
        for bone in Bone::body().filter(|&bone| is_dynamic(bone)) {
            let (low, high) = limits::range(bone);
            let sent = &sent_angles[bone.index()];
            let wanted = limits::angles(bone, pose.rotations[bone]);
            let allowed = self.range.allowed(bone, wanted.sup(&low.inf(sent)).inf(&high.sup(sent)), pose);
            if allowed != wanted {
                pose.rotations[bone] = limits::rotation(bone, allowed);
            }
        }
    }

    /// The nearest pose to `target` in which nothing overlaps.
    fn separate(&mut self, target: &Pose) -> Pose {
        let mut sent_angles = [Vec3::zeros(); BODY_BONE_COUNT];
        let mut pose = *target;
        for bone in Bone::body().filter(|&bone| is_dynamic(bone)) {
            sent_angles[bone.index()] = limits::angles(bone, target.rotations[bone]);
            if let Some(correction) = &self.last_correction {
                pose.rotations[bone] *= Quat::identity().nlerp(&correction[bone], WARM_START);
            }
        }
        self.restrain(&mut pose, &sent_angles);
        for step in 0..=SOLVER_STEPS {
            let world = self.at_origin(&pose);
            let depth = self.capsules.penetration(&world);
            if depth <= OVERLAP_TOLERANCE {
                break;
            } else if step < SOLVER_STEPS {
                self.ragdoll.push_apart(&mut pose, &world);
                self.restrain(&mut pose, &sent_angles);
            } else if depth > CONTACT_OVERLAP {
                self.bisect(&mut pose);
            }
        }
        let correction = |bone: Bone| {
            let turn = target.rotations[bone].inverse() * pose.rotations[bone];
            // The shorter way round, since a share of it is taken.
            Quat::new_unchecked(*turn * turn.w.signum())
        };
        self.last_correction = Some(PerBone::from_fn(correction));
        self.last_good = pose;
        pose
    }

    /// Goes as far from the last good pose toward this one as stays clear.
    fn bisect(&self, pose: &mut Pose) {
        let mut clear = Pose { hips: pose.hips, ..self.last_good };
        // Where the body stands and faces has no part in an overlap.
        clear.rotations[Bone::HIPS] = pose.rotations[Bone::HIPS];
        for _ in 0..BISECTIONS {
            let mut between = Pose::mix(&[(&clear, 0.5), (pose, 0.5)]);
            self.range.clamp(&mut between);
            if self.penetration(&between) > CONTACT_OVERLAP {
                *pose = between;
            } else {
                clear = between;
            }
        }
        *pose = clear;
    }
}
