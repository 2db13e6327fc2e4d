//! The small level of detail that a viewer shows while the full one is on its way.

use bodycast_model::{Avatar, Blendshape, Material, MaterialRole, Surface, Texture, Vec3};
use image::DynamicImage;
use image::imageops::FilterType;
use meshopt::SimplifyOptions;

const TRIANGLES: f32 = 2400.0;
const TEXELS: f32 = 360.0 * 360.0;
const JPEG_QUALITY: u8 = 62;
/// The largest change of shape, as a share of the body's size, which keeps limbs from vanishing.
const LARGEST_ERROR: f32 = 0.03;
/// Eyeballs with fewer would sink behind their lids.
const EYE_TRIANGLES: f32 = 200.0;
/// Shapes that move only the eyes' openings and the lips, which would otherwise be simplified into gashes.
const FEATURES: [Blendshape; 3] =
    [Blendshape::EYE_BLINK_LEFT, Blendshape::EYE_BLINK_RIGHT, Blendshape::MOUTH_PUCKER];
/// The simplifier sees each this many times larger again, within about so many metres of its middle.
const MAGNIFICATION: f32 = 4.0;
const FEATURE_RADIUS: f32 = 0.015;

/// `share` scales the triangles and texels, from 1 for the usual preview down.
pub fn preview_of(avatar: &Avatar, share: f32) -> Avatar {
    let textures = avatar.textures();
    let scale = (share * TEXELS / textures.iter().map(|texture| texture.texels()).sum::<usize>() as f32)
        .sqrt()
        .min(1.0);
    let kept = share * TRIANGLES / avatar.triangle_count() as f32;
    let shrunken: Vec<Option<Texture>> = (textures.iter())
        .map(|&texture| {
            let is_cut_out = |surface: &Surface| {
                surface.material.alpha_cutoff.is_some() && surface.material.texture.as_ref() == Some(texture)
            };
            shrink(texture, scale, avatar.surfaces.iter().any(is_cut_out))
        })
        .collect();
    let features: Vec<Vec3> = FEATURES.iter().filter_map(|&shape| middle_of(avatar, shape)).collect();
    let surfaces = avatar.surfaces.iter().map(|surface| {
        let slot = textures.iter().position(|&texture| Some(texture) == surface.material.texture.as_ref());
        let material =
            Material { texture: slot.and_then(|slot| shrunken[slot].clone()), ..surface.material.clone() };
        let wanted = surface.triangles.len() as f32 * kept;
        let triangles = match material.role {
            MaterialRole::General => simplify(surface, wanted, &features),
            MaterialRole::Eyes => simplify(surface, wanted.max(share * EYE_TRIANGLES), &[]),
            MaterialRole::Mouth => simplify(surface, wanted, &[]),
        };
        Surface { triangles, material, morph_targets: Vec::new(), ..surface.clone() }
    });
    Avatar { rig: avatar.rig.clone(), surfaces: surfaces.collect() }
}

/// Of what that shape moves, weighted toward what it moves most.
fn middle_of(avatar: &Avatar, shape: Blendshape) -> Option<Vec3> {
    let mut sum = Vec3::zeros();
    let mut total = 0.0;
    for surface in &avatar.surfaces {
        let targets = surface.morph_targets.iter().filter(|target| target.shape == shape);
        for moved in targets.flat_map(|target| &target.offsets) {
            sum += surface.positions[moved.vertex as usize] * moved.offset.norm_squared();
            total += moved.offset.norm_squared();
        }
    }
    (total > 0.0).then(|| sum / total)
}

/// Pushes a point away from each feature, by an amount that levels off so that nothing folds.
fn magnified(position: Vec3, features: &[Vec3]) -> Vec3 {
    let push = |middle: &Vec3| {
        let away = position - middle;
        away * MAGNIFICATION / (away.norm() / FEATURE_RADIUS).hypot(1.0)
    };
    position + features.iter().map(push).sum::<Vec3>()
}

fn simplify(surface: &Surface, wanted: f32, features: &[Vec3]) -> Vec<[u32; 3]> {
    let positions: Vec<[f32; 3]> =
        surface.positions.iter().map(|&position| magnified(position, features).into()).collect();
    let target = (wanted as usize).clamp(1, surface.triangles.len());
    let indices = meshopt::simplify_decoder(
        surface.triangles.as_flattened(),
        &positions,
        target * 3,
        LARGEST_ERROR,
        SimplifyOptions::Prune,
        None,
    );
    indices.as_chunks().0.to_vec()
}

fn shrink(texture: &Texture, scale: f32, keeps_alpha: bool) -> Option<Texture> {
    let [width, height] = <[u32; 2]>::from(texture.size()).map(|side| ((side as f32 * scale) as u32).max(1));
    let small = DynamicImage::from(texture.decode().ok()?).resize_exact(width, height, FilterType::Triangle);
    Some(if keeps_alpha {
        Texture::png(&small.into_rgba8())
    } else {
        Texture::jpeg(&small.into_rgb8(), JPEG_QUALITY)
    })
}
