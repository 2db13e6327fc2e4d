//! How a surface is painted: glTF's materials without their reflections, and VRM's MToon.

use bodycast_schemas::constants::material::{FAINTEST_ALPHA, MAX_BLEND_ORDER, TOON_AMBIENT, WIDEST_OUTLINE};

use crate::{Sampler, Texture, Vec3};

/// Where what cannot blend cuts a blended material out. Hair and lashes look nearly the same.
const BLEND_AS_CUTOFF: f32 = 0.4;

/// Colours are linear.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    /// RGBA, multiplied with the texture.
    pub base_color: [f32; 4],
    pub texture: Option<Texture>,
    pub sampler: Sampler,
    /// Texels less opaque than this are not drawn. A blended material has none.
    pub alpha_cutoff: Option<f32>,
    pub blend: Option<Blend>,
    pub is_double_sided: bool,
    /// The texture already holds its shading, as a scan's does, or `toon` gives it.
    pub unlit: bool,
    pub toon: Option<Toon>,
    /// Multiplied with its map, and added after lighting.
    pub emissive: Vec3,
    pub emissive_map: Option<TextureMap>,
    pub role: MaterialRole,
}

/// What a material covers, where that matters to a face.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum MaterialRole {
    #[default]
    General,
    Eyes,
    /// The teeth, the tongue and the inside of the mouth.
    Mouth,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TextureMap {
    pub texture: Texture,
    pub sampler: Sampler,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blend {
    /// MToon's offset in the render queue.
    pub order: i8,
    pub writes_depth: bool,
}

impl Blend {
    pub fn new(order: i64, writes_depth: bool) -> Self {
        let most = i64::from(MAX_BLEND_ORDER);
        Self { order: order.clamp(-most, most) as i8, writes_depth }
    }

    /// Lower ones are drawn first, and equal ones from far to near.
    pub fn rank(self) -> (bool, i8) {
        (!self.writes_depth, self.order)
    }
}

/// Shading as in `VRMC_materials_mtoon` 1.0.
#[derive(Clone, Debug, PartialEq)]
pub struct Toon {
    pub shade_color: Vec3,
    pub shade_map: Option<TextureMap>,
    /// From -1 to 1: moves the edge of the shade away from the light.
    pub shift: f32,
    /// From 0 to 1: how sharp that edge is.
    pub toony: f32,
    pub outline: Option<Outline>,
}

impl Toon {
    /// The base colour's share against the shade's, given the cosine between the normal and the sun.
    pub fn lit_share(&self, cosine: f32) -> f32 {
        let step = (0.5 + (cosine + self.shift) / (2.0 - 2.0 * self.toony).max(0.001)).clamp(0.0, 1.0);
        TOON_AMBIENT + (1.0 - TOON_AMBIENT) * step
    }
}

/// The back faces, pushed out along their normals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    /// Metres.
    pub width: f32,
    pub color: Vec3,
    /// How far the colour is multiplied with the surface's own.
    pub lighting_mix: f32,
}

/// White, lit and opaque, from both sides.
impl Default for Material {
    fn default() -> Self {
        Self {
            base_color: [1.0; 4],
            texture: None,
            sampler: Sampler::default(),
            alpha_cutoff: None,
            blend: None,
            is_double_sided: true,
            unlit: false,
            toon: None,
            emissive: Vec3::zeros(),
            emissive_map: None,
            role: MaterialRole::General,
        }
    }
}

impl Material {
    pub fn textured(texture: Texture, unlit: bool) -> Self {
        Self { texture: Some(texture), unlit, ..Self::default() }
    }

    /// Those of the base colour, the emission and the shade.
    pub fn maps(&self) -> [Option<(&Texture, Sampler)>; 3] {
        let shade_map = self.toon.as_ref().and_then(|toon| toon.shade_map.as_ref());
        let [emissive, shade] =
            [self.emissive_map.as_ref(), shade_map].map(|map| map.map(|map| (&map.texture, map.sampler)));
        [self.texture.as_ref().map(|texture| (texture, self.sampler)), emissive, shade]
    }

    pub fn textures_mut(&mut self) -> impl Iterator<Item = &mut Texture> {
        let shade_map = self.toon.iter_mut().flat_map(|toon| &mut toon.shade_map);
        self.texture
            .iter_mut()
            .chain(self.emissive_map.iter_mut().chain(shade_map).map(|map| &mut map.texture))
    }

    pub fn outline(&self) -> Option<Outline> {
        self.toon.as_ref()?.outline
    }

    pub fn scale_outline(&mut self, scale: f32) {
        for outline in self.toon.iter_mut().flat_map(|toon| &mut toon.outline) {
            outline.width = (outline.width * scale).min(WIDEST_OUTLINE);
        }
    }

    /// Nothing less opaque is drawn. `None` if its alpha means nothing.
    pub fn least_alpha(&self) -> Option<f32> {
        self.blend.map(|_| FAINTEST_ALPHA).or(self.alpha_cutoff)
    }

    /// The same, for what cannot blend.
    pub fn cutoff_without_blending(&self) -> Option<f32> {
        self.blend.map(|_| BLEND_AS_CUTOFF).or(self.alpha_cutoff)
    }
}
