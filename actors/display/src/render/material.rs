//! A material as the shaders read it, and the passes that draw it.

use bodycast_model::{Filter, Material, MaterialRole, Sampler, Vec3, Wrap};
use bodycast_schemas::constants::material::SOLID_ALPHA;
use bodycast_schemas::constants::morph::MOUTH_LIGHT;
use bytemuck::{Pod, Zeroable};
use wgpu::{AddressMode, Face, FilterMode, MipmapFilterMode};

use super::Gpu;
use super::mesh_pipelines::Variant;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct MaterialUniform {
    color: [f32; 4],
    emissive: [f32; 3],
    alpha_cutoff: f32,
    shade_color: [f32; 3],
    is_lit: f32,
    outline_color: [f32; 3],
    outline_width: f32,
    outline_lighting_mix: f32,
    shift: f32,
    toony: f32,
    padding: f32,
}

impl MaterialUniform {
    pub fn new(material: &Material) -> Self {
        let Material { base_color, unlit, role, .. } = *material;
        let is_mouth = role == MaterialRole::Mouth;
        let dimming = if is_mouth && !unlit { MOUTH_LIGHT } else { 1.0 };
        let [red, green, blue] = [0, 1, 2].map(|channel| base_color[channel] * dimming);
        let mut uniform = Self {
            color: [red, green, blue, base_color[3]],
            emissive: material.emissive.into(),
            alpha_cutoff: material.least_alpha().unwrap_or(-1.0),
            is_lit: if unlit || is_mouth { 0.0 } else { 1.0 },
            ..Self::zeroed()
        };
        if let Some(toon) = &material.toon {
            uniform.shade_color = toon.shade_color.into();
            uniform.shift = toon.shift;
            uniform.toony = toon.toony;
        }
        if let Some(outline) = material.outline() {
            uniform.outline_color = outline.color.into();
            uniform.outline_width = outline.width;
            uniform.outline_lighting_mix = outline.lighting_mix;
        }
        uniform
    }
}

/// In the order in which they are drawn. The page's `passesOf` gives the same.
pub fn variants_of(material: &Material, is_person: bool) -> Vec<Variant> {
    let whole = Variant {
        is_person,
        is_eyes: material.role == MaterialRole::Eyes,
        is_toon: material.toon.is_some(),
        is_emissive: material.emissive != Vec3::zeros(),
        is_outline: false,
        is_blended: material.blend.is_some(),
        is_core: false,
        may_discard: material.least_alpha().is_some(),
        writes_depth: material.blend.is_none_or(|blend| blend.writes_depth),
        culled: (!material.is_double_sided).then_some(Face::Back),
    };
    let mut variants = Vec::new();
    // Triangles are not sorted, so what is opaque must hide by depth. A toon says itself whether it does.
    if whole.is_blended && !whole.is_toon && material.base_color[3] >= SOLID_ALPHA {
        variants.push(Variant { is_core: true, is_blended: false, writes_depth: true, ..whole });
    }
    if whole.is_blended && material.is_double_sided {
        // The far side first.
        variants.extend([Face::Front, Face::Back].map(|face| Variant { culled: Some(face), ..whole }));
    } else {
        variants.push(whole);
    }
    variants.extend(material.outline().map(|_| Variant {
        is_outline: true,
        culled: Some(Face::Front),
        ..whole
    }));
    variants
}

pub fn create_sampler(gpu: &Gpu, sampler: Sampler) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Mirror => AddressMode::MirrorRepeat,
    });
    let [mag_filter, min_filter] = [sampler.magnify, sampler.minify].map(|filter| match filter {
        Filter::Linear => FilterMode::Linear,
        Filter::Nearest => FilterMode::Nearest,
    });
    let is_smooth = sampler.has_mipmaps && [mag_filter, min_filter] == [FilterMode::Linear; 2];
    // In software it would cost more than all the rest.
    let is_anisotropic = is_smooth && gpu.adapter.get_info().device_type != wgpu::DeviceType::Cpu;
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter: if sampler.has_mipmaps { MipmapFilterMode::Linear } else { MipmapFilterMode::Nearest },
        // At zero it would always magnify.
        lod_max_clamp: if sampler.has_mipmaps { 32.0 } else { 0.25 },
        anisotropy_clamp: if is_anisotropic { 8 } else { 1 },
        ..Default::default()
    })
}
