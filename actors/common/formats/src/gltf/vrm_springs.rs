//! The spring bones of VRM 0.x and 1.0, carried into the avatar's bind pose.

use std::collections::BTreeMap;

use bodycast_model::math::unit_or;
use bodycast_model::{Bone, SpringCollider, SpringJoint, Springs, Vec3};
use bodycast_schemas::constants::springs::{MAX_SPRING_COLLIDERS, MAX_SPRING_JOINTS};
use serde_json::Value;

use super::document::{Document, index_in, number};
use super::nodes::{Nodes, Transform, apply};
use crate::humanoid::Mapping;

/// Metres by which VRM 0.x carries a chain on past its last node.
const LAST_LENGTH: f32 = 0.07;

/// How a file's nodes became an avatar's bones.
pub struct Body<'a> {
    pub nodes: &'a Nodes,
    pub mapping: &'a Mapping,
    pub bone_of: &'a [Bone],
    pub upright: &'a Transform,
}

#[derive(Default)]
pub struct ImportedSprings {
    pub springs: Springs,
    /// For each node, the joint that moves it. Empty if none does.
    pub joint_of: Vec<Option<u16>>,
}

/// `None` if they pass the limits, or hold values that no viewer could use.
pub fn read(document: &Document, body: &Body<'_>) -> Option<ImportedSprings> {
    let mut reader = Reader { document, body, joints: BTreeMap::new(), colliders: Vec::new() };
    match &document.extensions["VRMC_springBone"] {
        Value::Null => reader.read_version_0(&document.extensions["VRM"]["secondaryAnimation"])?,
        extension => reader.read_version_1(extension)?,
    }
    Some(reader.finish()).filter(|imported| imported.springs.is_valid())
}

struct Reader<'a> {
    document: &'a Document,
    body: &'a Body<'a>,
    /// By node.
    joints: BTreeMap<usize, SpringJoint>,
    colliders: Vec<SpringCollider>,
}

impl Reader<'_> {
    fn read_version_1(&mut self, extension: &Value) -> Option<()> {
        let mut numbers = Vec::new();
        for collider in items(&extension["colliders"]) {
            let shape = &collider["shape"];
            let shape = shape.get("capsule").unwrap_or(&shape["sphere"]);
            let ends = [&shape["offset"], shape.get("tail").unwrap_or(&shape["offset"])];
            let ends = ends.map(|end| vector(end, Vec3::zeros()));
            numbers.push(self.add_collider(&collider["node"], ends, &shape["radius"])?);
        }
        let members = |group: &Value| {
            let listed = items(&group["colliders"]).iter();
            distinct(listed.filter_map(|index| *numbers.get(index_in(index)?)?))
        };
        let groups: Vec<Vec<u8>> = items(&extension["colliderGroups"]).iter().map(members).collect();
        for spring in items(&extension["springs"]) {
            let colliders = colliders_of(spring, &groups);
            for pair in items(&spring["joints"]).windows(2) {
                if let [Some(node), Some(next)] = [0, 1].map(|at| self.node(&pair[at]["node"])) {
                    self.add_joint(node, self.position(next), &pair[0], &spring["center"], &colliders)?;
                }
            }
        }
        Some(())
    }

    fn read_version_0(&mut self, animation: &Value) -> Option<()> {
        let mut groups = Vec::new();
        for group in items(&animation["colliderGroups"]) {
            let mut members = Vec::new();
            for sphere in items(&group["colliders"]) {
                // These offsets were left in Unity's axes.
                let offset =
                    vector(&sphere["offset"], Vec3::zeros()).component_mul(&Vec3::new(1.0, 1.0, -1.0));
                members.extend(self.add_collider(&group["node"], [offset; 2], &sphere["radius"])?);
            }
            groups.push(members);
        }
        for group in items(&animation["boneGroups"]) {
            let colliders = colliders_of(group, &groups);
            let mut pending: Vec<usize> =
                items(&group["bones"]).iter().filter_map(|root| self.node(root)).collect();
            while let Some(node) = pending.pop() {
                if self.joints.contains_key(&node) || self.is_humanoid(node) {
                    continue;
                }
                let children = &self.document.nodes[node].children;
                let head = self.position(node);
                let onward = self.body.nodes.parent(node).map(|parent| head - self.position(parent));
                let beyond =
                    head + unit_or(onward.unwrap_or_default(), -Vec3::y()) * LAST_LENGTH * self.scale();
                let tail = children.first().map_or(beyond, |&child| self.position(child));
                self.add_joint(node, tail, group, &group["center"], &colliders)?;
                pending.extend(children);
            }
        }
        Some(())
    }

    /// Its number, unless it names no node. `None` past the limit.
    fn add_collider(&mut self, node: &Value, ends: [Vec3; 2], radius: &Value) -> Option<Option<u8>> {
        let Some(node) = self.node(node) else { return Some(None) };
        let placed = self.body.upright * self.body.nodes.world[node];
        self.colliders.push(SpringCollider {
            bone: self.body.bone_of[node],
            ends: ends.map(|end| apply(&placed, end)),
            radius: number(radius, 0.0).max(0.0) * self.scale(),
        });
        (self.colliders.len() <= MAX_SPRING_COLLIDERS).then(|| Some((self.colliders.len() - 1) as u8))
    }

    /// `None` past the limit. A humanoid's own bones follow the person alone.
    fn add_joint(
        &mut self,
        node: usize,
        tail: Vec3,
        settings: &Value,
        center: &Value,
        colliders: &[u8],
    ) -> Option<()> {
        // VRM 0.x spells it this way.
        let stiffness = settings.get("stiffiness").unwrap_or(&settings["stiffness"]);
        let gravity = vector(&settings["gravityDir"], -Vec3::y()) * number(&settings["gravityPower"], 0.0);
        let joint = SpringJoint {
            bone: self.body.bone_of[node],
            parent: None,
            head: self.position(node),
            tail,
            stiffness: number(stiffness, 1.0).max(0.0) * self.scale(),
            drag: number(&settings["dragForce"], 0.5).clamp(0.0, 1.0),
            gravity: self.body.upright.transform_vector(&gravity),
            radius: number(&settings["hitRadius"], 0.0).max(0.0) * self.scale(),
            center: (self.node(center))
                .filter(|&center| self.body.nodes.ancestors(center).any(|above| self.is_humanoid(above)))
                .map(|center| self.body.bone_of[center]),
            colliders: colliders.to_vec(),
        };
        if !self.is_humanoid(node) {
            self.joints.insert(node, joint);
        }
        (self.joints.len() <= MAX_SPRING_JOINTS).then_some(())
    }

    fn finish(self) -> ImportedSprings {
        if self.joints.is_empty() {
            return ImportedSprings::default();
        }
        let nodes = self.body.nodes;
        let mut order: Vec<usize> = self.joints.keys().copied().collect();
        order.sort_by_cached_key(|&node| nodes.ancestors(node).count());
        let numbers: BTreeMap<usize, u16> = order.iter().copied().zip(0..).collect();
        let mover = |node: usize| {
            let mut line = nodes.ancestors(node).take_while(|&above| !self.is_humanoid(above));
            line.find_map(|above| numbers.get(&above).copied())
        };
        let joint_of: Vec<Option<u16>> = (0..nodes.world.len()).map(mover).collect();
        let joint = |node: &usize| SpringJoint {
            parent: nodes.parent(*node).and_then(|parent| joint_of[parent]),
            ..self.joints[node].clone()
        };
        let joints = order.iter().map(joint).collect();
        ImportedSprings { springs: Springs { joints, colliders: self.colliders }, joint_of }
    }

    fn node(&self, index: &Value) -> Option<usize> {
        index_in(index).filter(|&node| node < self.document.nodes.len())
    }

    fn is_humanoid(&self, node: usize) -> bool {
        self.body.mapping[self.body.bone_of[node]] == Some(node)
    }

    fn position(&self, node: usize) -> Vec3 {
        apply(self.body.upright, self.body.nodes.world[node].column(3).xyz())
    }

    fn scale(&self) -> f32 {
        self.body.upright.column(0).norm()
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// VRM 1.0 lists its parts, and 0.x names them.
fn vector(value: &Value, default: Vec3) -> Vec3 {
    Vec3::from_fn(|axis, _| number(value.get(axis).unwrap_or(&value[["x", "y", "z"][axis]]), default[axis]))
}

fn colliders_of(spring: &Value, groups: &[Vec<u8>]) -> Vec<u8> {
    let listed = items(&spring["colliderGroups"]).iter().filter_map(|index| groups.get(index_in(index)?));
    distinct(listed.flatten().copied())
}

fn distinct(numbers: impl Iterator<Item = u8>) -> Vec<u8> {
    numbers.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
