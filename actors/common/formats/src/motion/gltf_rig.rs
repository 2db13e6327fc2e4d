//! The humanoid in a glTF or VRM Animation file, and its nodes' places at any instant.

use bodycast_model::math::aim;
use bodycast_model::{Bone, PerBone, Quat, Rigid, RigidExt, Side, Vec3};
use serde_json::Value;

use super::gltf_keys::{Property, Track, rotation_of};
use crate::gltf::buffers::Source;
use crate::gltf::document::{Node, index_in};
use crate::gltf::nodes::{Nodes, Transform, apply};
use crate::humanoid::{Mapping, Upright, identify, is_complete, rig_from};

/// The share by which bones may differ between a skin's bind pose and the nodes, for it to be believed.
const SAME_LENGTH: f32 = 0.1;

pub struct GltfRig<'a> {
    nodes: &'a [Node],
    parents: Vec<Option<usize>>,
    /// The bones and all that they hang from, parents first.
    pub order: Vec<usize>,
    pub mapping: Mapping,
    /// For each bone, the turn from our T-pose's axes to those that the file gives it.
    pub axes: PerBone<Option<Quat>>,
}

impl<'a> GltfRig<'a> {
    /// `declared` is a VRM Animation's list of bones, or null.
    pub fn new(source: &'a Source<'_>, declared: &Value) -> Result<Self, String> {
        let document = &source.document;
        let nodes = Nodes::new(document)?;
        let count = document.nodes.len();
        let listed =
            PerBone::from_fn(|bone| index_in(&declared[bone.name()]["node"]).filter(|&node| node < count));
        let joints =
            document.skins.iter().flat_map(|skin| &skin.joints).copied().filter(|&node| node < count);
        let tree = nodes.tree(0..count);
        let mapping = Some(listed)
            .filter(is_complete)
            .or_else(|| nodes.declared_humanoid(document))
            .or_else(|| identify(&nodes.tree(joints)))
            .or_else(|| identify(&tree))
            .ok_or(
                "its skeleton is not a humanoid's: two arms and two legs of three joints each were not found",
            )?;

        let parents: Vec<_> = tree.iter().map(|node| node.parent).collect();
        let mut order = Vec::new();
        for &bone in mapping.0.iter().flatten() {
            let line = std::iter::successors(Some(bone), |&node| parents[node]);
            let new: Vec<usize> = line.take_while(|node| !order.contains(node)).collect();
            order.extend(new.into_iter().rev());
        }
        let shown = PerBone::from_fn(|bone| Some(rigid_part(&nodes.world[mapping[bone]?])));
        let rest = bind_pose(source, &mapping).filter(|bound| has_same_bones(bound, &shown)).unwrap_or(shown);
        let axes = axes_of(&rest).ok_or("its skeleton has no size")?;
        Ok(Self { nodes: &document.nodes, parents, order, mapping, axes })
    }

    /// Where each node of [`Self::order`] is, in the file's space. With no tracks, that is the pose it shows.
    pub fn forward_kinematics(&self, tracks: &[Track], time: f32) -> Vec<Rigid> {
        let mut world = vec![Transform::identity(); self.nodes.len()];
        let mut placed = vec![Rigid::identity(); self.nodes.len()];
        for &node in &self.order {
            let parent = self.parents[node].map_or_else(Transform::identity, |parent| world[parent]);
            world[node] = parent * self.local(node, tracks, time);
            placed[node] = rigid_part(&world[node]);
        }
        placed
    }

    pub fn local(&self, index: usize, tracks: &[Track], time: f32) -> Transform {
        let node = &self.nodes[index];
        // The specification lets no node that has a matrix be animated.
        if let Some(columns) = node.matrix {
            return Transform::from_column_slice(&columns);
        }
        let keyed = |property: Property| {
            let track = tracks.iter().find(|track| track.node == index && track.property == property);
            track.map(|track| track.value_at(time))
        };
        let vector =
            |property: Property, rest: [f32; 3]| keyed(property).map_or(rest.into(), |value| value.xyz());
        let shift = vector(Property::Translation, node.translation.unwrap_or_default());
        let turn = keyed(Property::Rotation).or(node.rotation.map(Into::into)).map(rotation_of);
        let scale = vector(Property::Scale, node.scale.unwrap_or([1.0; 3]));
        Rigid::at(shift, turn.unwrap_or_default()).to_matrix() * Transform::new_nonuniform_scaling(&scale)
    }
}

pub fn rigid_part(transform: &Transform) -> Rigid {
    let axis = |index: usize| transform.column(index).xyz().try_normalize(1e-20).unwrap_or_default();
    Rigid::at(transform.column(3).xyz(), aim((Vec3::x(), Vec3::y()), (axis(0), axis(1))))
}

/// Exporters often leave the nodes in some frame of the animation, where a skin still has the rest pose.
fn bind_pose(source: &Source<'_>, mapping: &Mapping) -> Option<PerBone<Option<Rigid>>> {
    let has_all = |joints: &[usize]| mapping.0.iter().flatten().all(|node| joints.contains(node));
    let skin = source.document.skins.iter().find(|skin| has_all(&skin.joints))?;
    let matrices = source.matrices(skin).ok()?;
    Some(PerBone::from_fn(|bone| {
        let slot = skin.joints.iter().position(|&node| Some(node) == mapping[bone])?;
        Some(rigid_part(&matrices.get(slot)?.try_inverse()?))
    }))
}

/// Whether each bone lies the same way on its parent's axes in both, but for one scale.
fn has_same_bones(bound: &PerBone<Option<Rigid>>, shown: &PerBone<Option<Rigid>>) -> bool {
    let shape = |pose: &PerBone<Option<Rigid>>| {
        let ends = Side::BOTH
            .into_iter()
            .flat_map(|side| [side.lower_arm(), side.hand(), side.lower_leg(), side.foot()]);
        let offset = |bone: Bone| Some(pose[bone.parent()?]?.unapply(pose[bone]?.origin()));
        let offsets: Vec<Vec3> = ends.map(offset).collect::<Option<_>>()?;
        let unit = offsets[0].norm();
        Some(offsets.into_iter().map(move |offset| offset / unit))
    };
    let is_whole = Bone::all().all(|bone| bound[bone].is_some() == shown[bone].is_some());
    let shapes = shape(bound).zip(shape(shown));
    is_whole && shapes.is_some_and(|(a, b)| a.zip(b).all(|(a, b)| (a - b).norm() < SAME_LENGTH))
}

/// As the same file would be rigged if it were worn.
fn axes_of(rest: &PerBone<Option<Rigid>>) -> Option<PerBone<Option<Quat>>> {
    let joints = PerBone::from_fn(|bone| Some(rest[bone]?.origin()));
    let upright = Upright::find(&joints, joints.0.iter().flatten().copied())?;
    let rig = rig_from(&PerBone::from_fn(|bone| Some(apply(&upright.matrix, joints[bone]?))), upright.height);
    let turn = rigid_part(&upright.matrix).rotation;
    Some(PerBone::from_fn(|bone| Some((turn * rest[bone]?.rotation).inverse() * rig.bind[bone].rotation)))
}
