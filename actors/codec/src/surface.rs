//! One surface, quantised and put through meshoptimizer's codecs.

use bodycast_model::math::bounds;
use bodycast_model::{Bone, Influence, Material, MaterialRole, Surface, Texture, Vec2, Vec3};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::AvatarError;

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

/// `position_step` is in metres. `textures` are those of the surface's level.
pub fn write<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    surface: &Surface,
    position_step: f32,
    textures: &[&Texture],
) -> WIPOffset<wire::Surface<'a>> {
    let (low, high) = bounds(surface.positions.iter().copied());
    // Surfaces share one grid, so that no crack opens where they meet.
    let position_step = position_step.max((high - low).max() / 65_000.0);
    let origin = (low / position_step).map(f32::floor) * position_step;
    let positions: Vec<[u16; 4]> = surface
        .positions
        .iter()
        .map(|position| {
            ((position - origin) / position_step).push(0.0).map(|steps| steps.round() as u16).into()
        })
        .collect();

    let (uv_low, uv_high) = bounds(surface.uvs.iter().map(|uv| uv.push(0.0)));
    let (width, height) = surface.material.texture.as_ref().map_or((1, 1), Texture::size);
    let uv_step = (Vec3::new(1.0 / width as f32, 1.0 / height as f32, 0.0) / STEPS_A_TEXEL)
        .sup(&((uv_high - uv_low) / 65_000.0));
    let uv_of = |vertex: usize| {
        (surface.uvs[vertex] - uv_low.xy())
            .component_div(&uv_step.xy())
            .map(|steps| steps.round() as u16)
            .into()
    };

    // A triangle whose corners have merged would leave an edge that belongs to it alone.
    let has_area = |&&[a, b, c]: &&[u32; 3]| {
        [(a, b), (b, c), (c, a)].iter().all(|&(a, b)| positions[a as usize] != positions[b as usize])
    };
    let indices: Vec<u32> = surface.triangles.iter().filter(has_area).flatten().copied().collect();
    let mut indices = meshopt::optimize_vertex_cache_strip(&indices, positions.len());
    let order: Vec<usize> =
        meshopt::optimize_vertex_fetch(&mut indices, &(0..positions.len()).collect::<Vec<_>>());

    let material = write_material(builder, &surface.material, textures);
    let args = wire::SurfaceArgs {
        material: Some(material),
        vertex_count: order.len() as u32,
        triangle_count: indices.len() as u32 / 3,
        indices: Some(builder.create_vector(
            &meshopt::encode_index_buffer(&indices, order.len()).expect("they are triangles"),
        )),
        positions: Some(builder.create_vector(&stream(&order, |vertex| positions[vertex]))),
        position_origin: Some(&to_wire(origin)),
        position_step,
        uvs: Some(builder.create_vector(&stream::<[u16; 2]>(&order, uv_of))),
        uv_origin: Some(&to_wire(uv_low)),
        uv_step: Some(&to_wire(uv_step)),
        influences: Some(
            builder.create_vector(&stream(&order, |vertex| coarsen(&surface.influences[vertex]))),
        ),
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
        positions: positions
            .iter()
            .map(|&[x, y, z, _]| origin + Vec3::from([x, y, z].map(f32::from)) * step)
            .collect(),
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

fn stream<T>(order: &[usize], of_vertex: impl Fn(usize) -> T) -> Vec<u8> {
    let values: Vec<T> = order.iter().map(|&vertex| of_vertex(vertex)).collect();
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
        role: MaterialRole::General,
    })
}
