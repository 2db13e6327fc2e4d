//! Paints the surface from the colour images.

mod color_view;
mod depth_view;
mod exposure;
mod photo;
mod skin;

use bodycast_face::{Complexion, FaceGraft};
use bodycast_geometry::{Atlas, Mesh, Texel, diffuse};
use bodycast_model::math::smoothstep;
use bodycast_model::{Influence, Material, Texture, Vec3};
use bodycast_raster::to_image;
use rayon::prelude::*;

pub use self::color_view::ColorView;
use self::photo::Photo;
use crate::pixels::ColorSample;
use crate::shape::Graft;

/// Metres. Finer texels than this would not fit the avatar's budget.
const FINEST_TEXEL: f32 = 0.0017;
const COARSEST_TEXEL: f32 = 0.004;
const TEXTURE_BYTES: usize = 150_000;
/// How firmly a well-seen vertex keeps its colour while colours spread to unseen ones, in 1/m².
const CONSTRAINT_WEIGHT: f32 = 1e5;
/// No camera sees a sole, and few that are walked on are paler than this.
const SOLE_LIGHTNESS: f32 = 0.45;
const SQUASH: f32 = 0.3;

/// Paint for what no picture shows, from a point and its normal. Its confidence is how far it covers the pictures.
pub type Overcoat<'a> = &'a (dyn Fn(Vec3, Vec3) -> ColorSample + Sync);

pub struct Palette<'a> {
    /// The first shows the face best.
    pub views: Vec<&'a dyn ColorView>,
    /// Metres across a pixel of the body's pictures.
    pub pixel_size: f32,
    pub overcoat: Option<Overcoat<'a>>,
}

pub struct Painted {
    pub atlas: Atlas,
    pub material: Material,
    /// With a face.
    pub complexion: Option<Complexion>,
}

pub fn paint(
    mesh: &Mesh,
    influences: &[Influence],
    Palette { views, pixel_size, overcoat }: &Palette<'_>,
    grafts: &[Graft; 2],
    face: Option<&FaceGraft>,
) -> Painted {
    let normals = smooth_normals(mesh);
    let mut photos: Vec<Photo<'_>> = views.par_iter().map(|&view| Photo::new(view, mesh, &normals)).collect();
    exposure::match_exposures(&mut photos, mesh);

    let is_head = |vertex: usize| influences[vertex].bones[0] == bodycast_model::Bone::HEAD;
    let on_head = |vertex: usize| if is_head(vertex) { 1.0 } else { 0.0 };
    let photographed = |texel: &Texel| {
        let mut sum = Vec3::zeros();
        let mut total = 1e-20;
        let mut best = 0.0_f32;
        for (photo, view) in photos.iter().zip(views) {
            let Some(ColorSample { color, confidence }) = photo.sample(texel) else { continue };
            let weight = confidence.powi(6) * (1.0 + (view.head_preference() - 1.0) * texel.mix(on_head));
            sum += color * weight;
            total += weight;
            best = best.max(confidence);
        }
        let seen = ColorSample { color: sum / total, confidence: smoothstep(0.02, 0.3, best) };
        overcoat.map_or(seen, |overcoat| {
            seen.under(overcoat(
                texel.mix(|vertex| mesh.positions[vertex]),
                texel.mix(|vertex| normals[vertex]),
            ))
        })
    };
    let at_vertices: Vec<ColorSample> = (0..mesh.positions.len())
        .into_par_iter()
        .map(|vertex| photographed(&Texel::at_vertex(vertex)))
        .collect();
    let grafted: Vec<[f32; 2]> =
        mesh.positions.par_iter().map(|&point| [0, 1].map(|side| grafts[side].share_at(point))).collect();
    let on_hand = |vertex: usize| grafted[vertex][0] + grafted[vertex][1];
    let colors_where = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<Vec3> {
        at_vertices
            .iter()
            .enumerate()
            .filter(|&(vertex, seen)| seen.confidence > 0.6 && is_wanted(vertex))
            .map(|(_, seen)| seen.color)
            .collect()
    };
    // Below the brows, so that it is skin and not hair.
    let brows = mesh.positions.iter().map(|point| point.y).fold(0.0, f32::max) - 0.11;
    let on_face =
        |vertex: usize| is_head(vertex) && normals[vertex].z > 0.6 && mesh.positions[vertex].y < brows;
    // Where the generated hand is not on the measured one, the photograph shows something else.
    let on_real_hand = |vertex: usize| {
        on_hand(vertex) > 0.6 && views.iter().any(|view| view.shows_hand_at(mesh.positions[vertex]))
    };
    let skin = skin::skin_color(&colors_where(&on_real_hand), &colors_where(&on_face));
    // A generated hand does not line up with the photographed one, so it is painted plain, darker inside.
    let hand_color = |vertex: usize| skin * (0.98 + 0.1 * normals[vertex].y + 0.08 * normals[vertex].z.abs());

    let constraint_of = |(vertex, seen): (usize, &ColorSample)| {
        CONSTRAINT_WEIGHT * (seen.confidence * seen.confidence).max(on_hand(vertex))
    };
    let lightness_of = |(vertex, seen): (usize, &ColorSample)| {
        seen.color.lerp(&hand_color(vertex), on_hand(vertex).ceil()).map(f32::cbrt).into()
    };
    let constraint_weights: Vec<f32> = at_vertices.iter().enumerate().map(constraint_of).collect();
    let colors: Vec<[f32; 3]> = at_vertices.iter().enumerate().map(lightness_of).collect();
    // A hem or a hairline runs on round the unseen side, so colours spread most freely from front to back.
    let squashed =
        mesh.positions.iter().map(|point| point.component_mul(&Vec3::new(1.0, 1.0, SQUASH))).collect();
    let spread =
        diffuse(&Mesh { positions: squashed, triangles: mesh.triangles.clone() }, &constraint_weights)
            .apply(&colors);

    let texel_size = (pixel_size / 1.1).clamp(FINEST_TEXEL, COARSEST_TEXEL);
    let atlas = face
        .map_or_else(|| Atlas::new(mesh, influences, texel_size), |face| face.atlas(influences, texel_size));
    let complexion =
        face.map(|face| face.complexion(|point| photos[0].color_at(views[0].in_photograph(point).xy())));
    let painted = atlas.paint(|texel| {
        let ColorSample { color, confidence } = photographed(texel);
        // Mixed as lightness: in linear light, pale skin would swamp dark hair.
        let lightness = texel
            .mix(|vertex| Vec3::from(spread[vertex]))
            .lerp(&color.map(f32::cbrt), confidence * (1.0 - texel.mix(on_hand)));
        let sole = smoothstep(-0.7, -0.95, texel.mix(|vertex| normals[vertex].y))
            * smoothstep(0.02, 0.01, texel.mix(|vertex| mesh.positions[vertex].y));
        let color = lightness
            .lerp(&lightness.inf(&Vec3::repeat(SOLE_LIGHTNESS)), 0.8 * sole)
            .map(|value| value.powi(3));
        face.zip(complexion.as_ref())
            .map_or(color, |(face, complexion)| face.retouch(texel, color, complexion))
    });
    let material = Material::textured(Texture::jpeg_within(&to_image(&painted), TEXTURE_BYTES), true);
    Painted { atlas, material, complexion }
}

/// Without the wrinkles, which would make views flicker in and out of favour.
pub fn smooth_normals(mesh: &Mesh) -> Vec<Vec3> {
    let neighbours = mesh.neighbours();
    let mut normals = mesh.normals();
    for _ in 0..2 {
        let around = |vertex: usize| {
            neighbours.of(vertex).map(|next| normals[next]).sum::<Vec3>() + 2.0 * normals[vertex]
        };
        normals = (0..normals.len())
            .map(|vertex| bodycast_model::math::unit_or(around(vertex), normals[vertex]))
            .collect();
    }
    normals
}
