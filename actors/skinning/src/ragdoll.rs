//! A jointed rapier3d body, used to push overlapping limbs apart rather than to simulate motion.

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{BONE_COUNT, Bone, PerBone, Pose, Quat, Rigid, Skeleton};
use bodycast_schemas::constants::physics::{ARM_MASS, CONTACT_SLOP, INERTIA_PER_MASS, LEG_MASS};
use rapier3d::prelude::{
    ColliderBuilder, GenericJointBuilder, Group, InteractionGroups, InteractionTestMode, JointAxesMask,
    MassProperties, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, SpringCoefficients, Vector,
};

use crate::capsules::{Capsules, pose_to_rapier, to_rapier};

/// Metres a second. rapier's default would take several frames to clear a chest.
const CORRECTION_SPEED: f32 = 10.0;
/// Hertz.
const CONTACT_FREQUENCY: f32 = 240.0;
const CONTACT_DAMPING_RATIO: f32 = 2.0;

pub struct Ragdoll {
    world: PhysicsWorld,
    /// One for each bone of the trunk and limbs.
    bodies: Vec<RigidBodyHandle>,
}

impl Ragdoll {
    pub fn new(skeleton: &Skeleton, capsules: &Capsules) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::ZERO;
        let parameters = &mut world.integration_parameters;
        parameters.normalized_max_corrective_velocity = CORRECTION_SPEED;
        parameters.normalized_allowed_linear_error = CONTACT_SLOP;
        parameters.contact_softness = SpringCoefficients::new(CONTACT_FREQUENCY, CONTACT_DAMPING_RATIO);
        parameters.static_contact_softness = parameters.contact_softness;
        // Bodies are seated afresh for every pose, so nothing from the last step still holds.
        parameters.warmstart_coefficient = 0.0;
        parameters.contact_recycling = false;

        let bodies: Vec<RigidBodyHandle> =
            Bone::body().map(|bone| world.insert_body(body_of(bone, skeleton))).collect();
        for bone in Bone::body().filter(|&bone| is_dynamic(bone)) {
            let parent = bone.parent().expect("limbs hang from the trunk");
            world.insert_impulse_joint(
                bodies[parent.index()],
                bodies[bone.index()],
                joint_of(bone, skeleton),
            );
        }
        for (index, capsule) in capsules.all.iter().enumerate() {
            let [start, end] = capsule.ends.map(to_rapier);
            let collider = ColliderBuilder::capsule_from_endpoints(start, end, capsule.radius)
                .density(0.0)
                .friction(0.0)
                .collision_groups(collision_groups(index, capsules));
            world.insert_collider(collider, Some(bodies[capsule.bone.index()]));
        }
        Self { world, bodies }
    }

    /// Seats the bodies at rest where `transforms` puts them, steps once, and turns the pose's limbs to match.
    pub fn push_apart(&mut self, pose: &mut Pose, transforms: &PerBone<Rigid>) {
        for (bone, &handle) in Bone::body().zip(&self.bodies) {
            let body = &mut self.world.bodies[handle];
            body.set_position(pose_to_rapier(&transforms[bone]), true);
            body.set_linvel(Vector::ZERO, true);
            body.set_angvel(Vector::ZERO, true);
        }
        self.world.step();
        let mut turned = PerBone([Quat::identity(); BONE_COUNT]);
        for (bone, &handle) in Bone::body().zip(&self.bodies) {
            turned[bone] =
                Quat::new_normalize(Quaternion::from(self.world.bodies[handle].rotation().to_array()));
            if let Some(parent) = bone.parent()
                && is_dynamic(bone)
                && turned[bone].norm().is_finite()
            {
                pose.rotations[bone] = turned[parent].inverse() * turned[bone];
            }
        }
    }
}

/// Each capsule is a group of its own, and meets only those that it is paired with.
fn collision_groups(index: usize, capsules: &Capsules) -> InteractionGroups {
    let own = Group::from_bits_retain(1 << index);
    let mut partners = Group::NONE;
    for &[a, b] in capsules.pairs.iter().filter(|pair| pair.contains(&index)) {
        let partner = if a == index { b } else { a };
        partners |= Group::from_bits_retain(1 << partner);
    }
    InteractionGroups::new(own, partners, InteractionTestMode::And)
}

/// The trunk and head stay as they were sent: a stray hand must not shove them.
pub fn is_dynamic(bone: Bone) -> bool {
    bone > Bone::HEAD && bone.parent() != Some(Bone::UPPER_CHEST)
}

fn body_of(bone: Bone, skeleton: &Skeleton) -> RigidBodyBuilder {
    if !is_dynamic(bone) {
        return RigidBodyBuilder::fixed();
    }
    let mass = if bone.is_under(Bone::SPINE) { ARM_MASS } else { LEG_MASS };
    let centre =
        bone.children().next().map_or(Vector::ZERO, |child| to_rapier(skeleton.offsets[child]) / 2.0);
    RigidBodyBuilder::dynamic().can_sleep(false).additional_mass_properties(MassProperties::new(
        centre,
        mass,
        Vector::splat(mass * INERTIA_PER_MASS),
    ))
}

/// Its limits are left to the clamp: rapier measures each axis alone, which is wrong at large angles.
fn joint_of(bone: Bone, skeleton: &Skeleton) -> GenericJointBuilder {
    GenericJointBuilder::new(JointAxesMask::LOCKED_SPHERICAL_AXES)
        .local_anchor1(to_rapier(skeleton.offsets[bone]))
}
