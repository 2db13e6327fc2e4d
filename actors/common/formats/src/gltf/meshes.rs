//! A file's primitives, gathered into one surface for each material and role.

use std::collections::BTreeSet;

use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::{
    Bone, Influence, MAX_SURFACES, MAX_TRIANGLES, Material, MaterialRole, SpringInfluence, Surface, Vec2,
    Vec3,
};

use super::Problem;
use super::buffers::Source;
use super::document::{Primitive, item};
use super::materials::StoredMaterial;
use super::nodes::{Nodes, Transform, apply};
use super::own_springs;
use super::primitive::PrimitiveReader;
use super::roles::{foreign_role, own_role};
use super::scene::{default_weights, shown_nodes};
use super::shading::PartShading;
use super::textures::Textures;

/// One primitive, with only the vertices that it uses.
pub struct Part {
    pub positions: Vec<Vec3>,
    pub stored: Vec<StoredVertex>,
    uvs: Vec<Vec2>,
    shading: PartShading,
    /// For each vertex, nodes and their weights.
    weights: Vec<Vec<(usize, f32)>>,
    /// One for each vertex.
    spring_influences: Vec<SpringInfluence>,
    triangles: Vec<[u32; 3]>,
    pub material: Option<usize>,
    role: MaterialRole,
    pub is_skinned: bool,
    pub node: usize,
    /// For each morph target, the accessor of its positions.
    pub targets: Vec<Option<usize>>,
}

/// Where a vertex came from.
pub struct StoredVertex {
    /// In the primitive's accessors.
    pub index: usize,
    /// Takes an offset from there into the space of the part's positions.
    pub part_from_stored: Matrix3<f32>,
}

impl Part {
    fn surface(&self) -> (Option<usize>, MaterialRole) {
        (self.material, self.role)
    }

    /// `joint_of` has the spring joint that moves each node, if any does.
    pub fn hang_from_springs(&mut self, joint_of: &[Option<u16>]) {
        for (influence, weights) in self.spring_influences.iter_mut().zip(&self.weights) {
            let total: f32 = weights.iter().map(|(_, weight)| weight).sum();
            let share = |&(node, weight): &(usize, f32)| Some(((*joint_of.get(node)?)?, weight / total));
            *influence = SpringInfluence::from_shares(weights.iter().filter_map(share));
        }
    }

    pub fn weighted_nodes(&self) -> impl Iterator<Item = usize> {
        self.weights.iter().flatten().map(|&(node, _)| node)
    }
}

/// A node, with the transform that it gives a vertex.
struct PosedNode {
    node: usize,
    transform: Transform,
}

/// With `nodes`, vertices are moved to where those put them; without, they stay as they are stored.
pub fn read(source: &Source<'_>, nodes: Option<&Nodes>) -> Result<Vec<Part>, Problem> {
    let document = &source.document;
    let mut parts = Vec::new();
    let mut triangles = 0;
    let is_shown = shown_nodes(document)?;
    for (index, node) in document.nodes.iter().enumerate() {
        let Some(mesh) = node.mesh.filter(|_| is_shown[index]) else { continue };
        let world = |node: usize| nodes.map_or(Transform::identity(), |nodes| nodes.world[node]);
        let mut joints = Vec::new();
        if let Some(skin) = node.skin.map(|skin| item(&document.skins, skin, "skin")).transpose()? {
            for (&joint, inverse_bind) in skin.joints.iter().zip(source.matrices(skin)?) {
                item(&document.nodes, joint, "node")?;
                let transform = nodes.map_or(Transform::identity(), |_| world(joint) * inverse_bind);
                joints.push(PosedNode { node: joint, transform });
            }
        }
        for primitive in &item(&document.meshes, mesh, "mesh")?.primitives {
            let mut part =
                read_part(source, primitive, &joints, PosedNode { node: index, transform: world(index) })?;
            let material =
                primitive.material.and_then(|material| document.materials.get(material)?["name"].as_str());
            let material = material.unwrap_or_default();
            part.role = match nodes {
                Some(_) => foreign_role(material, &node.name, &part.positions, &part.triangles),
                None => own_role(material),
            };
            triangles += part.triangles.len();
            if triangles > MAX_TRIANGLES {
                return Err(format!(
                    "has more than the limit of {MAX_TRIANGLES} triangles; simplify it first"
                ));
            }
            if !part.triangles.is_empty() {
                parts.push(part);
            }
        }
    }
    Ok(parts)
}

/// Puts them in the order of the vertices that [`surfaces`] gives.
pub fn sort(parts: &mut [Part]) -> Result<(), Problem> {
    let materials: BTreeSet<_> = parts.iter().map(|part| part.material).collect();
    if materials.len() > MAX_SURFACES {
        return Err(format!("has {} materials; the limit is {MAX_SURFACES}", materials.len()));
    }
    if parts.iter().map(Part::surface).collect::<BTreeSet<_>>().len() > MAX_SURFACES {
        parts.iter_mut().for_each(|part| part.role = MaterialRole::General);
    }
    parts.sort_by_key(Part::surface);
    Ok(())
}

/// The parts have been sorted. The textures do not fit yet.
pub fn surfaces(
    source: &Source<'_>,
    parts: &[Part],
    textures: &mut Textures<'_>,
    upright: &Transform,
    bone_of: impl Fn(usize) -> Bone,
) -> Result<Vec<Surface>, Problem> {
    let surface = |parts: &[Part]| {
        let stored = StoredMaterial::of(&source.document, parts[0].material)?;
        let material = Material { role: parts[0].role, ..stored.read(textures)? };
        let mut surface = Surface { material, ..Surface::default() };
        let mut shading = PartShading::default();
        for part in parts {
            let first = surface.positions.len() as u32;
            surface
                .triangles
                .extend(part.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
            surface.positions.extend(part.positions.iter().map(|&position| apply(upright, position)));
            surface.uvs.extend(&part.uvs);
            shading.append(&part.shading);
            let influence = |weights: &Vec<(usize, f32)>| {
                Influence::from_weights(weights.iter().map(|&(node, weight)| (bone_of(node), weight)))
            };
            surface.influences.extend(part.weights.iter().map(influence));
            surface.spring_influences.extend(&part.spring_influences);
        }
        if surface.spring_influences.iter().all(|influence| influence.weights == [0; 4]) {
            surface.spring_influences = Vec::new();
        }
        if surface.material.outline().is_some() {
            shading.read_outline_widths(&source.document, stored, textures)?;
            surface.material.scale_outline(upright.column(0).norm());
        }
        surface.shading = shading.needed_by(&surface, |normal| upright.transform_vector(normal));
        // Exporters often mark a whole body as blended. With nothing to blend it needs no sorting.
        if !is_translucent(&surface, textures) {
            surface.material.blend = None;
        }
        Ok(surface)
    };
    parts.chunk_by(|a, b| a.surface() == b.surface()).map(surface).collect()
}

fn is_translucent(Surface { material, shading, .. }: &Surface, textures: &Textures<'_>) -> bool {
    shading.colors.iter().chain([&material.base_color]).any(|color| color[3] < 1.0)
        || material.texture.as_ref().is_some_and(|texture| textures.is_translucent(texture))
}

fn read_part(
    source: &Source<'_>,
    primitive: &Primitive,
    joints: &[PosedNode],
    owner: PosedNode,
) -> Result<Part, Problem> {
    let reader = PrimitiveReader::new(source, primitive)?;
    let attribute = |name: &str| reader.attribute(name);
    let weights = default_weights(&source.document, owner.node);
    let positions = reader.morphed("POSITION", weights)?;
    let sets = [
        (attribute("JOINTS_0")?, attribute("WEIGHTS_0")?),
        (attribute("JOINTS_1")?, attribute("WEIGHTS_1")?),
    ];
    let is_skinned = !joints.is_empty() && !sets[0].0.is_empty();
    let triangles = reader.triangles(positions.len())?;
    let mut part = Part {
        positions: Vec::new(),
        stored: Vec::new(),
        uvs: Vec::new(),
        shading: PartShading::default(),
        weights: Vec::new(),
        spring_influences: Vec::new(),
        triangles,
        material: primitive.material,
        role: MaterialRole::General,
        is_skinned,
        node: owner.node,
        targets: primitive.targets.iter().map(|target| target.get("POSITION").copied()).collect(),
    };
    let mut renumbered = vec![None; positions.len()];
    let mut is_mirrored = false;
    for corner in part.triangles.as_flattened_mut() {
        let vertex = *corner as usize;
        *corner = *renumbered[vertex].get_or_insert_with(|| {
            let slots = sets
                .iter()
                .filter_map(|(slots, weights)| Some(slots.get(vertex)?.iter().zip(weights.get(vertex)?)))
                .flatten();
            let mut moves: Vec<_> = slots
                .filter(|(_, weight)| **weight > 0.0)
                .filter_map(|(&slot, &weight)| Some((joints.get(slot as usize)?, weight)))
                .collect();
            if moves.is_empty() {
                moves.push((joints.first().filter(|_| is_skinned).unwrap_or(&owner), 1.0));
            }
            let blended = moves.iter().map(|(joint, weight)| joint.transform * *weight).sum::<Transform>()
                / moves.iter().map(|(_, weight)| weight).sum::<f32>();
            part.stored.push(StoredVertex {
                index: vertex,
                part_from_stored: blended.fixed_view::<3, 3>(0, 0).into(),
            });
            is_mirrored = blended.determinant() < 0.0;
            part.positions.push(apply(&blended, positions[vertex]));
            part.weights.push(moves.iter().map(|(joint, weight)| (joint.node, *weight)).collect());
            part.positions.len() as u32 - 1
        });
    }
    if is_mirrored {
        for triangle in &mut part.triangles {
            triangle.swap(1, 2);
        }
    }
    let material = StoredMaterial::of(&source.document, primitive.material)?;
    part.uvs = material.mapping().read(&reader, part.stored.iter().map(|vertex| vertex.index))?;
    part.shading = PartShading::read(&reader, material, &part.stored, weights)?;
    let springs = own_springs::read_influences(&reader)?;
    part.spring_influences =
        part.stored.iter().map(|vertex| springs.get(vertex.index).copied().unwrap_or_default()).collect();
    Ok(part)
}
