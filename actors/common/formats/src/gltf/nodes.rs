//! The node hierarchy, in the pose that the file shows.

use bodycast_model::math::aim;
use bodycast_model::math::nalgebra::{Matrix4, Quaternion};
use bodycast_model::{Bone, PerBone, Quat, Rigid, RigidExt, Vec3};

use super::Problem;
use super::document::{Document, Node, index_in};
use crate::humanoid::{Mapping, TreeNode, is_complete};

pub type Transform = Matrix4<f32>;

const MAX_NODES: usize = 10_000;
const MAX_DEPTH: usize = 200;

pub fn apply(transform: &Transform, point: Vec3) -> Vec3 {
    (transform * point.push(1.0)).xyz()
}

/// `None` if the transform scales or shears.
pub fn rigid_of(transform: &Transform) -> Option<Rigid> {
    let column = |index: usize| transform.column(index).xyz();
    let rigid = Rigid::at(column(3), aim((Vec3::x(), Vec3::y()), (column(0), column(1))));
    ((rigid.to_matrix() - transform).norm() < 1e-3).then_some(rigid)
}

pub struct Nodes {
    names: Vec<String>,
    parents: Vec<Option<usize>>,
    pub world: Vec<Transform>,
}

impl Nodes {
    pub fn new(document: &Document) -> Result<Self, Problem> {
        let count = document.nodes.len();
        if count > MAX_NODES {
            return Err(format!("has {count} nodes; the limit is {MAX_NODES}"));
        }
        let mut parents = vec![None; count];
        for (index, &child) in document
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(index, node)| node.children.iter().map(move |child| (index, child)))
        {
            *parents.get_mut(child).ok_or(format!("refers to node {child}, which it does not have"))? =
                Some(index);
        }
        let world_of = |node: usize| {
            let line: Vec<usize> =
                std::iter::successors(Some(node), |&node| parents[node]).take(MAX_DEPTH).collect();
            (line.len() < MAX_DEPTH).then(|| {
                line.iter().fold(Transform::identity(), |below, &node| local(&document.nodes[node]) * below)
            })
        };
        let world = (0..count).map(world_of).collect::<Option<_>>().ok_or("its nodes form a loop")?;
        Ok(Self { names: document.nodes.iter().map(|node| node.name.clone()).collect(), parents, world })
    }

    pub fn name(&self, node: usize) -> &str {
        self.names.get(node).map_or("", String::as_str)
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node]
    }

    /// The node, its parent, and so on to the root.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.parents[node])
    }

    pub fn tree(&self, weighted: impl Iterator<Item = usize>) -> Vec<TreeNode> {
        let node = |index: usize| TreeNode {
            name: self.names[index].clone(),
            parent: self.parents[index],
            position: self.world[index].column(3).xyz(),
            deforms: false,
        };
        let mut tree: Vec<TreeNode> = (0..self.names.len()).map(node).collect();
        for node in weighted {
            tree[node].deforms = true;
        }
        tree
    }

    /// The humanoid that a VRM file declares, or that nodes with VRM's own names make.
    pub fn declared_humanoid(&self, document: &Document) -> Option<Mapping> {
        let current = |bone: Bone| {
            index_in(&document.extensions["VRMC_vrm"]["humanoid"]["humanBones"][bone.name()]["node"])
        };
        let old = |bone: Bone| {
            // VRM 0.x names a thumb's bones one joint further out.
            let name = bone
                .name()
                .replace("ThumbProximal", "ThumbIntermediate")
                .replace("ThumbMetacarpal", "ThumbProximal");
            let listed = document.extensions["VRM"]["humanoid"]["humanBones"].as_array()?;
            index_in(&listed.iter().find(|entry| entry["bone"] == *name)?["node"])
        };
        let named = |bone: Bone| self.names.iter().position(|name| name == bone.name());
        let ways: [&dyn Fn(Bone) -> Option<usize>; 3] = [&current, &old, &named];
        let mapping = |way: &dyn Fn(Bone) -> Option<usize>| {
            PerBone::from_fn(|bone| way(bone).filter(|&node| node < self.names.len()))
        };
        ways.into_iter().map(mapping).find(is_complete)
    }
}

fn local(node: &Node) -> Transform {
    node.matrix.map(|columns| Transform::from_column_slice(&columns)).unwrap_or_else(|| {
        let turn =
            node.rotation.and_then(|turn| Quat::try_new(Quaternion::from(turn), 1e-9)).unwrap_or_default();
        let placed = Rigid::at(node.translation.unwrap_or_default().into(), turn).to_matrix();
        placed * Transform::new_nonuniform_scaling(&node.scale.unwrap_or([1.0; 3]).into())
    })
}
