//! Swings spring bones by the Verlet steps of VRMC_springBone 1.0, at any frame rate.
//!
//! It works in the person's own space, so a teleport or a snap turn does not whip their hair.

use bodycast_schemas::constants::physics::TELEPORT_DISTANCE;
use bodycast_schemas::constants::springs::{LONGEST_SPRING_STEP, SPRING_PAUSE, SPRING_RATE};

use crate::clock::Seconds;
use crate::math::{arc, unit_or};
use crate::{Bone, PerBone, Rig, Rigid, RigidExt, SpringCollider, SpringJoint, Vec3};

/// In the space of its joint's centre.
#[derive(Clone, Copy)]
struct Tail {
    position: Vec3,
    /// Metres a step.
    velocity: Vec3,
}

/// One person's, for one avatar.
#[derive(Clone, Default)]
pub struct SpringSolver {
    tails: Vec<Tail>,
    last_time: Seconds,
    last_hips: Vec3,
}

impl SpringSolver {
    /// Returns each joint's move within the bind pose.
    pub fn handle_frame(&mut self, now: Seconds, rig: &Rig, world_from_bone: &PerBone<Rigid>) -> Vec<Rigid> {
        let joints = &rig.springs.joints;
        let elapsed = (now - self.last_time) as f32;
        let hips = world_from_bone[Bone::HIPS].origin();
        if elapsed > SPRING_PAUSE
            || (hips - self.last_hips).norm() > TELEPORT_DISTANCE
            || self.tails.len() != joints.len()
        {
            self.tails.clear();
        }
        self.last_time = now;
        self.last_hips = hips;
        let steps =
            if self.tails.is_empty() { 1.0 } else { (elapsed * SPRING_RATE).clamp(0.0, LONGEST_SPRING_STEP) };

        let bones = PerBone::from_fn(|bone| world_from_bone[bone] * rig.bind[bone].inverse());
        let colliders: Vec<SpringCollider> = (rig.springs.colliders.iter())
            .map(|collider| SpringCollider {
                ends: collider.ends.map(|end| bones[collider.bone].apply(end)),
                ..*collider
            })
            .collect();
        let mut moves: Vec<Rigid> = Vec::with_capacity(joints.len());
        for (index, joint) in joints.iter().enumerate() {
            let carried = joint.parent.map_or(bones[joint.bone], |parent| moves[usize::from(parent)]);
            let center = joint.center.map_or_else(Rigid::identity, |bone| bones[bone]);
            let head = carried.apply(joint.head);
            let at_rest = carried.rotation * (joint.tail - joint.head);
            if index == self.tails.len() {
                self.tails.push(Tail { position: center.unapply(head + at_rest), velocity: Vec3::zeros() });
            }
            let tail = &mut self.tails[index];
            let coasted = tail.position + tail.velocity * (1.0 - joint.drag).powf(steps) * steps;
            let pull = unit_or(at_rest, Vec3::zeros()) * joint.stiffness + joint.gravity;
            let free = center.apply(coasted) + pull * steps * steps / SPRING_RATE;
            let reached = constrained(free, head, at_rest, joint, &colliders);
            let position = center.unapply(reached);
            // Over less than a step, what the head's own motion drags along would count as great speed.
            let velocity = (position - tail.position) / steps.max(0.25);
            *tail = Tail { position, velocity };
            let rotation = arc(at_rest, reached - head) * carried.rotation;
            moves.push(Rigid::at(head - rotation * joint.head, rotation));
        }
        for (moved, joint) in moves.iter_mut().zip(joints) {
            *moved = bones[joint.bone].inv_mul(moved);
        }
        moves
    }
}

/// The tail at its length from the head, and outside each collider in turn.
fn constrained(
    free: Vec3,
    head: Vec3,
    at_rest: Vec3,
    joint: &SpringJoint,
    colliders: &[SpringCollider],
) -> Vec3 {
    let length = at_rest.norm();
    let at_length = |tail: Vec3| head + (tail - head).try_normalize(1e-6).map_or(at_rest, |way| way * length);
    let mut tail = at_length(free);
    for &index in &joint.colliders {
        let SpringCollider { ends: [start, end], radius, .. } = colliders[usize::from(index)];
        let axis = end - start;
        let share = (tail - start).dot(&axis) / axis.norm_squared().max(1e-12);
        let nearest = start + axis * share.clamp(0.0, 1.0);
        let clearance = radius + joint.radius;
        if (tail - nearest).norm_squared() < clearance * clearance {
            tail = at_length(nearest + unit_or(tail - nearest, Vec3::y()) * clearance);
        }
    }
    tail
}
