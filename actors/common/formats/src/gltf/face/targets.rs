//! A file's morph targets, as offsets of the avatar's vertices.

use std::cell::RefCell;
use std::collections::BTreeSet;

use bodycast_model::Vec3;

use super::Offsets;
use crate::gltf::Problem;
use crate::gltf::buffers::Source;
use crate::gltf::document::Document;
use crate::gltf::meshes::Part;
use crate::gltf::nodes::Transform;
use crate::gltf::scene::default_weights;

/// One morph target, at some weight.
#[derive(Clone, Copy)]
pub struct Bind {
    pub owner: Owner,
    pub target: usize,
    pub weight: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Node(usize),
    Mesh(usize),
}

pub struct TargetReader<'a> {
    source: &'a Source<'a>,
    parts: &'a [Part],
    upright: &'a Transform,
    /// The node and the number of each target that has been read.
    used: RefCell<BTreeSet<(usize, usize)>>,
}

impl<'a> TargetReader<'a> {
    /// The parts are in the order of the avatar's vertices.
    pub fn new(source: &'a Source<'a>, parts: &'a [Part], upright: &'a Transform) -> Self {
        Self { source, parts, upright, used: RefCell::default() }
    }

    pub fn document(&self) -> &'a Document {
        &self.source.document
    }

    /// Their sum. A bind to something that is not there moves nothing, as in VRM's own viewers.
    pub fn offsets(&self, binds: &[Bind]) -> Result<Offsets, Problem> {
        let mut offsets = Offsets::new();
        for part in self.parts {
            let first = offsets.len();
            offsets.resize(first + part.stored.len(), Vec3::zeros());
            for bind in binds.iter().filter(|bind| self.is_in(part, bind.owner)) {
                let Some(&Some(accessor)) = part.targets.get(bind.target) else { continue };
                let values: Vec<[f32; 3]> = self.source.numbers(accessor)?;
                self.used.borrow_mut().insert((part.node, bind.target));
                // The vertices are at the default weight already.
                let weight = bind.weight
                    - default_weights(self.document(), part.node).get(bind.target).unwrap_or(&0.0);
                for (sum, vertex) in offsets[first..].iter_mut().zip(&part.stored) {
                    let value = values.get(vertex.index).ok_or("a morph target is shorter than its mesh")?;
                    *sum += self.upright.transform_vector(&(vertex.part_from_stored * Vec3::from(*value)))
                        * weight;
                }
            }
        }
        Ok(offsets)
    }

    /// Whether any target has been of no use to the face.
    pub fn has_unused(&self) -> bool {
        let used = self.used.borrow();
        self.parts
            .iter()
            .any(|part| (0..part.targets.len()).any(|target| !used.contains(&(part.node, target))))
    }

    fn is_in(&self, part: &Part, owner: Owner) -> bool {
        match owner {
            Owner::Node(node) => part.node == node,
            Owner::Mesh(mesh) => self.document().nodes[part.node].mesh == Some(mesh),
        }
    }
}
