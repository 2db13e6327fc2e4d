//! One surface, quantised and put through meshoptimizer's codecs.

use bodycast_model::math::bounds;
use bodycast_model::{Bone, Influence, Material, MaterialRole, Surface, Texture, Vec2, Vec3};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::AvatarError;
use crate::grid::{GriddedSurface, position_at};

/// Weights travel in 51sts, which turn back into 255ths exactly.
const WEIGHT_TOTAL: u8 = 51;
/// Texture coordinates are kept to this many steps a texel.
const STEPS_A_TEXEL: f32 = 4.0;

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
    let (uv_low, uv_high) = bounds(surface.uvs.iter().map(|uv| uv.push(0.0)));
    let (width, height) = surface.material.texture.as_ref().map_or((1, 1), Texture::size);
    let uv_step = (Vec3::new(1.0 / width as f32, 1.0 / height as f32, 0.0) / STEPS_A_TEXEL)
        .sup(&((uv_high - uv_low) / 65_000.0));
    let uv_steps = |uv: &Vec2| -> [u16; 2] {
        (uv - uv_low.xy()).component_div(&uv_step.xy()).map(|steps| steps.round() as u16).into()
    };
    let indices = meshopt::encode_index_buffer(surface.triangles.as_flattened(), steps.len());

    let material = write_material(builder, &surface.material, textures);
    let args = wire::SurfaceArgs {
        material: Some(material),
        vertex_count: steps.len() as u32,
        triangle_count: surface.triangles.len() as u32,
        indices: Some(builder.create_vector(&indices.expect("they are triangles"))),
        positions: Some(builder.create_vector(&stream(steps.iter().copied()))),
        position_origin: Some(&to_wire(*origin)),
        position_step: *step,
        uvs: Some(builder.create_vector(&stream(surface.uvs.iter().map(uv_steps)))),
        uv_origin: Some(&to_wire(uv_low)),
        uv_step: Some(&to_wire(uv_step)),
        influences: Some(builder.create_vector(&stream(surface.influences.iter().map(coarsen)))),
        weight_total: WEIGHT_TOTAL,
    };
    wire::Surface::create(builder, &args)
}

/// The caller has checked the counts against the limits.
pub fn read(surface: &wire::Surface<'_>, textures: &[Texture]) -> Result<Surface, AvatarError> {
    let count = surface.vertex_count() as usize;
    let damaged = |_| AvatarError::Damaged("a vertex or index stream");
    let indices: Vec<u32> =
        meshopt::decode_index_buffer(surface.indices().bytes(), surface.triangle_count() as usize * 3)
            .map_err(damaged)?;
    let positions: Vec<[u16; 4]> =
        meshopt::decode_vertex_buffer(surface.positions().bytes(), count).map_err(damaged)?;
    let uvs: Vec<[u16; 2]> = meshopt::decode_vertex_buffer(surface.uvs().bytes(), count).map_err(damaged)?;
    let influences: Vec<[u8; 8]> =
        meshopt::decode_vertex_buffer(surface.influences().bytes(), count).map_err(damaged)?;

    let origin = from_wire(surface.position_origin());
    let step = surface.position_step();
    let uv_origin = from_wire(surface.uv_origin()).xy();
    let uv_step = from_wire(surface.uv_step()).xy();
    let influence = |bytes: [u8; 8]| {
        Influence::from_weights(
            (0..4).filter_map(|slot| Some((Bone::numbered(bytes[slot].into())?, f32::from(bytes[4 + slot])))),
        )
    };
    Ok(Surface {
        positions: positions.iter().map(|&steps| position_at(origin, step, steps)).collect(),
        uvs: uvs
            .iter()
            .map(|steps| uv_origin + Vec2::from(steps.map(f32::from)).component_mul(&uv_step))
            .collect(),
        influences: influences.into_iter().map(influence).collect(),
        triangles: indices.as_chunks().0.to_vec(),
        material: read_material(&surface.material(), textures)?,
        morph_targets: Vec::new(),
    })
}

fn stream<T>(values: impl Iterator<Item = T>) -> Vec<u8> {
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

fn write_material<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    material: &Material,
    textures: &[&Texture],
) -> WIPOffset<wire::Material<'a>> {
    let args = wire::MaterialArgs {
        base_color: Some(builder.create_vector(&material.base_color)),
        texture: textures
            .iter()
            .position(|&texture| Some(texture) == material.texture.as_ref())
            .map(|index| index as u16),
        alpha_cutoff: material.alpha_cutoff,
        unlit: material.unlit,
        role: match material.role {
            MaterialRole::General => wire::MaterialRole::General,
            MaterialRole::Eyes => wire::MaterialRole::Eyes,
            MaterialRole::Mouth => wire::MaterialRole::Mouth,
        },
    };
    wire::Material::create(builder, &args)
}

fn read_material(material: &wire::Material<'_>, textures: &[Texture]) -> Result<Material, AvatarError> {
    let share = |value: f32| if value.is_nan() { 1.0 } else { value.clamp(0.0, 1.0) };
    let mut channels = material.base_color().iter().map(share);
    let texture =
        |index: u16| textures.get(usize::from(index)).cloned().ok_or(AvatarError::Damaged("a material"));
    Ok(Material {
        base_color: [(); 4].map(|()| channels.next().unwrap_or(1.0)),
        texture: material.texture().map(texture).transpose()?,
        alpha_cutoff: material.alpha_cutoff().map(share),
        unlit: material.unlit(),
        role: match material.role() {
            wire::MaterialRole::Eyes => MaterialRole::Eyes,
            wire::MaterialRole::Mouth => MaterialRole::Mouth,
            _ => MaterialRole::General,
        },
    })
}
