//! A set of texture coordinates, quantised as finely as its textures need.

use bodycast_model::math::bounds;
use bodycast_model::{Filter, Material, MaterialRole, Sampler, Texture, Vec2, Vec3};
use bodycast_schemas::wire;

use crate::AvatarError;
use crate::surface::{from_stream, from_wire, stream, to_wire};

const STEPS_A_TEXEL: f32 = 4.0;
/// For pixel art and palettes, whose texels are large enough to show where they end.
const STEPS_A_LARGE_TEXEL: f32 = 256.0;
const LARGEST_PALETTE: usize = 32 * 32;

pub struct CodedUvs {
    pub stream: Vec<u8>,
    pub origin: wire::Vec3,
    pub step: wire::Vec3,
}

impl CodedUvs {
    pub fn new(uvs: &[Vec2], material: &Material) -> Self {
        let (low, high) = bounds(uvs.iter().map(|uv| uv.push(0.0)));
        let step_for = |(texture, sampler): (&Texture, Sampler)| {
            let is_palette = material.role == MaterialRole::General && texture.texels() <= LARGEST_PALETTE;
            let is_blocky = is_palette || sampler.magnify == Filter::Nearest;
            let (width, height) = texture.size();
            Vec3::new(1.0 / width as f32, 1.0 / height as f32, 0.0)
                / if is_blocky { STEPS_A_LARGE_TEXEL } else { STEPS_A_TEXEL }
        };
        let coarsest = Vec3::new(1.0, 1.0, 0.0) / STEPS_A_TEXEL;
        let needed = material.maps().into_iter().flatten().map(step_for).fold(coarsest, |a, b| a.inf(&b));
        let step = needed.sup(&((high - low) / 65_000.0));
        let steps = |uv: &Vec2| -> [u16; 2] {
            (uv - low.xy()).component_div(&step.xy()).map(|steps| steps.round() as u16).into()
        };
        Self { stream: stream(uvs.iter().map(steps)), origin: to_wire(low), step: to_wire(step) }
    }
}

pub fn read(
    bytes: &[u8],
    count: usize,
    origin: &wire::Vec3,
    step: &wire::Vec3,
) -> Result<Vec<Vec2>, AvatarError> {
    let origin = from_wire(origin).xy();
    let step = from_wire(step).xy();
    let uv = |steps: [u16; 2]| origin + Vec2::from(steps.map(f32::from)).component_mul(&step);
    Ok(from_stream(bytes, count)?.into_iter().map(uv).collect())
}
