//! One surface, quantised and put through meshoptimizer's codecs.

use bodycast_model::{Bone, Influence, Surface, Texture, Vec3};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::grid::{GriddedSurface, position_at};
use crate::uvs::{self, CodedUvs};
use crate::{AvatarError, material, shading, springs};

/// Weights travel in 51sts, which turn back into 255ths exactly.
const WEIGHT_TOTAL: u8 = 51;
const DAMAGED: AvatarError = AvatarError::Damaged("a vertex or index stream");

pub fn to_wire(vector: Vec3) -> wire::Vec3 {
    wire::Vec3::new(vector.x, vector.y, vector.z)
}

pub fn from_wire(vector: &wire::Vec3) -> Vec3 {
    Vec3::new(vector.x(), vector.y(), vector.z())
}

/// `textures` are those of the surface's level.
pub fn write<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    GriddedSurface { surface, steps, origin, step }: &GriddedSurface,
    textures: &[&Texture],
) -> WIPOffset<wire::Surface<'a>> {
    let uvs = CodedUvs::new(&surface.uvs, &surface.material);
    let indices = meshopt::encode_index_buffer(surface.triangles.as_flattened(), steps.len());

    let material = material::write(builder, &surface.material, textures);
    let args = wire::SurfaceArgs {
        material: Some(material),
        vertex_count: steps.len() as u32,
        triangle_count: surface.triangles.len() as u32,
        indices: Some(builder.create_vector(&indices.expect("they are triangles"))),
        positions: Some(builder.create_vector(&stream(steps.iter().copied()))),
        position_origin: Some(&to_wire(*origin)),
        position_step: *step,
        uvs: Some(builder.create_vector(&uvs.stream)),
        uv_origin: Some(&uvs.origin),
        uv_step: Some(&uvs.step),
        influences: Some(builder.create_vector(&stream(surface.influences.iter().map(coarsen)))),
        weight_total: WEIGHT_TOTAL,
        spring_influences: (!surface.spring_influences.is_empty())
            .then(|| builder.create_vector(&springs::write_influences(&surface.spring_influences))),
        ..shading::write(builder, surface)
    };
    wire::Surface::create(builder, &args)
}

/// The caller has checked the counts against the limits.
pub fn read(surface: &wire::Surface<'_>, textures: &[Texture]) -> Result<Surface, AvatarError> {
    let count = surface.vertex_count() as usize;
    let indices: Vec<u32> =
        meshopt::decode_index_buffer(surface.indices().bytes(), surface.triangle_count() as usize * 3)
            .map_err(|_| DAMAGED)?;
    let positions: Vec<[u16; 4]> = from_stream(surface.positions().bytes(), count)?;
    let influences: Vec<[u8; 8]> = from_stream(surface.influences().bytes(), count)?;

    let origin = from_wire(surface.position_origin());
    let step = surface.position_step();
    let influence = |bytes: [u8; 8]| {
        Influence::from_weights(
            (0..4).filter_map(|slot| Some((Bone::numbered(bytes[slot].into())?, f32::from(bytes[4 + slot])))),
        )
    };
    Ok(Surface {
        positions: positions.iter().map(|&steps| position_at(origin, step, steps)).collect(),
        uvs: uvs::read(surface.uvs().bytes(), count, surface.uv_origin(), surface.uv_step())?,
        influences: influences.into_iter().map(influence).collect(),
        triangles: indices.as_chunks().0.to_vec(),
        material: material::read(&surface.material(), textures)?,
        morph_targets: Vec::new(),
        shading: shading::read(surface)?,
        spring_influences: springs::read_influences(surface)?,
    })
}

pub fn from_stream<T: Clone + Default>(bytes: &[u8], count: usize) -> Result<Vec<T>, AvatarError> {
    meshopt::decode_vertex_buffer(bytes, count).map_err(|_| DAMAGED)
}

pub fn stream<T>(values: impl Iterator<Item = T>) -> Vec<u8> {
    let values: Vec<T> = values.collect();
    meshopt::encode_vertex_buffer(&values).expect("every vertex is a multiple of four bytes")
}

/// In the bones' order rather than the weights', so that neighbouring vertices differ little.
fn coarsen(influence: &Influence) -> [u8; 8] {
    let mut slots = [0, 1, 2, 3].map(|slot| {
        let weight = (f32::from(influence.weights[slot]) * f32::from(WEIGHT_TOTAL) / 255.0).round() as u8;
        (influence.bones[slot].index() as u8, weight)
    });
    slots[0].1 = WEIGHT_TOTAL - slots[1..].iter().map(|(_, weight)| weight).sum::<u8>();
    slots.sort_by_key(|&(bone, weight)| (weight == 0, bone));
    std::array::from_fn(|byte| match slots[byte % 4] {
        (_, 0) => 0,
        (bone, weight) => [bone, weight][byte / 4],
    })
}
