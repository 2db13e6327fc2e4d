//! Spring bones, as VRM has them. Every point is in the bind pose.

use bodycast_schemas::constants::springs::{
    LARGEST_SPRING_VALUE, MAX_SPRING_COLLIDERS, MAX_SPRING_CONTACTS, MAX_SPRING_JOINTS,
};

use crate::{Bone, Vec3};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Springs {
    /// Each comes after its parent.
    pub joints: Vec<SpringJoint>,
    pub colliders: Vec<SpringCollider>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SpringJoint {
    /// The bone that its chain hangs from.
    pub bone: Bone,
    pub parent: Option<u16>,
    pub head: Vec3,
    pub tail: Vec3,
    /// Metres a second at which the tail is drawn back into line.
    pub stiffness: f32,
    /// The share of its speed that the tail loses each step.
    pub drag: f32,
    /// Metres a second, in the person's space.
    pub gravity: Vec3,
    /// Of the tail, against colliders.
    pub radius: f32,
    /// A bone whose own motion does not swing it.
    pub center: Option<Bone>,
    pub colliders: Vec<u8>,
}

/// A capsule, or a sphere if its ends are the same.
#[derive(Clone, Debug, PartialEq)]
pub struct SpringCollider {
    pub bone: Bone,
    pub ends: [Vec3; 2],
    pub radius: f32,
}

impl Springs {
    pub fn is_empty(&self) -> bool {
        self.joints.is_empty()
    }

    pub fn is_within_limits(&self) -> bool {
        self.joints.len() <= MAX_SPRING_JOINTS
            && self.colliders.len() <= MAX_SPRING_COLLIDERS
            && self.joints.iter().map(|joint| joint.colliders.len()).sum::<usize>() <= MAX_SPRING_CONTACTS
    }

    /// Whether a viewer can simulate them.
    pub fn is_valid(&self) -> bool {
        let is_sane = |value: f32| (0.0..=LARGEST_SPRING_VALUE).contains(&value);
        let is_valid_joint = |(index, joint): (usize, &SpringJoint)| {
            let lengths = [joint.head, joint.tail, joint.gravity].map(|vector| vector.norm());
            lengths.into_iter().chain([joint.stiffness, joint.radius]).all(is_sane)
                && (0.0..=1.0).contains(&joint.drag)
                && joint.parent.is_none_or(|parent| usize::from(parent) < index)
                && joint.colliders.iter().all(|&collider| usize::from(collider) < self.colliders.len())
        };
        let is_valid_collider = |SpringCollider { ends, radius, .. }: &SpringCollider| {
            [ends[0].norm(), ends[1].norm(), *radius].into_iter().all(is_sane)
        };
        self.is_within_limits()
            && self.joints.iter().enumerate().all(is_valid_joint)
            && self.colliders.iter().all(is_valid_collider)
    }

    pub(crate) fn scale(&mut self, scale: f32) {
        for joint in &mut self.joints {
            for vector in [&mut joint.head, &mut joint.tail, &mut joint.gravity] {
                *vector *= scale;
            }
            joint.stiffness *= scale;
            joint.radius *= scale;
        }
        for collider in &mut self.colliders {
            collider.ends = collider.ends.map(|end| end * scale);
            collider.radius *= scale;
        }
    }
}

/// The spring joints that move a vertex within the bind pose, before its bones carry it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpringInfluence {
    pub joints: [u16; 4],
    /// In 255ths. What they fall short of the whole does not swing.
    pub weights: [u8; 4],
}

impl SpringInfluence {
    /// Keeps the four strongest. The weights are shares of the vertex's whole weight.
    pub fn from_shares(shares: impl IntoIterator<Item = (u16, f32)>) -> Self {
        let mut shares: Vec<_> = shares.into_iter().collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut influence = Self::default();
        let mut left = u8::MAX;
        for (slot, (joint, share)) in shares.into_iter().take(4).enumerate() {
            let weight = ((share * 255.0).round() as u8).min(left);
            left -= weight;
            influence.joints[slot] = if weight > 0 { joint } else { 0 };
            influence.weights[slot] = weight;
        }
        influence
    }

    /// The joints that have any weight.
    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        let slots = self.joints.into_iter().zip(self.weights).filter(|(_, weight)| *weight > 0);
        slots.map(|(joint, weight)| (joint.into(), f32::from(weight) / 255.0))
    }
}
