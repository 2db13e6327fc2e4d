//! The colour of one point of a surface.

use std::ops::{Add, Mul};

use bodycast_model::math::nalgebra::Vector4;
use bodycast_model::math::smoothstep;
use bodycast_model::{Blend, Material, MaterialRole, Outline, Sampler, Scenery, Surface, Vec2, Vec3};
use bodycast_schemas::constants::morph::{GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS, MOUTH_LIGHT};
use image::RgbaImage;

use crate::from_srgb;

/// One for each of [`Material::maps`].
pub type Images = [Option<(RgbaImage, Sampler)>; 3];

/// A damaged texture is left out, which leaves its colour factor.
pub fn decode(material: &Material) -> Images {
    material.maps().map(|map| map.and_then(|(texture, sampler)| Some((texture.decode().ok()?, sampler))))
}

/// A point in a triangle.
pub struct Spot {
    pub corners: [usize; 3],
    pub weights: Vec3,
}

impl Spot {
    #[inline]
    pub fn mix<T: Add<Output = T> + Mul<f32, Output = T>>(&self, of_vertex: impl Fn(usize) -> T) -> T {
        let part = |slot: usize| of_vertex(self.corners[slot]) * self.weights[slot];
        part(0) + part(1) + part(2)
    }
}

#[derive(Clone, Copy)]
pub struct Paint<'a> {
    pub surface: &'a Surface,
    pub images: &'a Images,
    pub least_alpha: Option<f32>,
    pub blend: Option<Blend>,
    /// If that is what is being drawn.
    pub outline: Option<Outline>,
}

impl Paint<'_> {
    /// With its alpha, or `None` where the material is cut away.
    pub fn color_at(&self, spot: &Spot, normal: Vec3, to_eye: Vec3) -> Option<(Vec3, f32)> {
        let Surface { material, uvs, shading, .. } = self.surface;
        let [base_image, emissive_image, shade_image] = self.images;
        let uv = spot.mix(|vertex| uvs[vertex]);
        let mut base = Vector4::from(material.base_color).component_mul(&sample(base_image, uv));
        if !shading.colors.is_empty() {
            base.component_mul_assign(&spot.mix(|vertex| Vector4::from(shading.colors[vertex])));
        }
        if self.least_alpha.is_some_and(|least| base.w < least) {
            return None;
        }
        let mut color = match &material.toon {
            Some(toon) => (toon.shade_color.component_mul(&sample(shade_image, uv).xyz()))
                .lerp(&base.xyz(), toon.lit_share(normal.dot(&Scenery::SUN))),
            None => base.xyz() * light(material, normal),
        };
        if material.emissive != Vec3::zeros() {
            let uv = spot.mix(|vertex| *shading.emissive_uvs.get(vertex).unwrap_or(&uvs[vertex]));
            color += material.emissive.component_mul(&sample(emissive_image, uv).xyz());
        }
        if let Some(outline) = self.outline {
            color = outline.color.component_mul(&Vec3::repeat(1.0).lerp(&color, outline.lighting_mix));
        } else if material.role == MaterialRole::Eyes {
            color = color.lerp(&Vec3::repeat(1.0), glint(normal, to_eye));
        }
        // Brighter light would outweigh its neighbours when samples are averaged.
        let brightest = if material.emissive == Vec3::zeros() { f32::INFINITY } else { 1.0 };
        Some((color.inf(&Vec3::repeat(brightest)), base.w))
    }
}

/// Linear RGBA.
#[inline]
fn sample(image: &Option<(RgbaImage, Sampler)>, uv: Vec2) -> Vector4<f32> {
    let Some((image, sampler)) = image else { return Vector4::repeat(1.0) };
    let weighted = |([red, green, blue, alpha], weight): ([u8; 4], f32)| {
        from_srgb([red, green, blue]).push(f32::from(alpha) / 255.0) * weight
    };
    sampler.taps(image, uv).into_iter().map(weighted).sum()
}

fn light(material: &Material, normal: Vec3) -> f32 {
    // A photograph has its shading already; a trace more keeps a moved limb from looking flat.
    let strength = if material.unlit { 0.12 } else { 0.55 };
    if material.role == MaterialRole::Mouth {
        return if material.unlit { 1.0 - strength } else { MOUTH_LIGHT };
    }
    let key = normal.dot(&Vec3::new(0.35, 0.6, 0.72)).max(0.0);
    let back = normal.dot(&Vec3::new(-0.35, 0.5, -0.79)).max(0.0);
    1.0 - strength + strength * (1.25 * key + 0.9 * back)
}

fn glint(normal: Vec3, to_eye: Vec3) -> f32 {
    let miss = (normal - (to_eye + Scenery::SUN * GLINT_LEAN).normalize()).norm();
    GLINT_LIGHT * smoothstep(GLINT_RADIUS, GLINT_RADIUS / 2.0, miss)
}
