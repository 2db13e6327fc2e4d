//! The small level of detail that a viewer shows while the full one is on its way.

use bodycast_model::{
    Avatar, Blendshape, Filter, Material, MaterialRole, Rig, Springs, Surface, Texture, Vec3,
};
use image::imageops::FilterType;
use image::{DynamicImage, RgbaImage};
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
    let shrunken: Vec<Texture> = (textures.iter())
        .map(|&texture| shrink(texture, scale, avatar.surfaces.iter().map(|surface| &surface.material)))
        .collect();
    let features: Vec<Vec3> = FEATURES.iter().filter_map(|&shape| middle_of(avatar, shape)).collect();
    let surfaces = avatar.surfaces.iter().map(|surface| {
        let mut material = surface.material.clone();
        for texture in material.textures_mut() {
            let slot =
                textures.iter().position(|&known| known == &*texture).expect("it is one of the avatar's");
            *texture = shrunken[slot].clone();
        }
        let wanted = surface.triangles.len() as f32 * kept;
        let triangles = match material.role {
            MaterialRole::General => simplify(surface, wanted, &features),
            MaterialRole::Eyes => simplify(surface, wanted.max(share * EYE_TRIANGLES), &[]),
            MaterialRole::Mouth => simplify(surface, wanted, &[]),
        };
        Surface {
            triangles,
            material,
            morph_targets: Vec::new(),
            spring_influences: Vec::new(),
            ..surface.clone()
        }
    });
    Avatar { rig: Rig { springs: Springs::default(), ..avatar.rig.clone() }, surfaces: surfaces.collect() }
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

/// `materials` are all that may use it. A damaged one becomes white, as viewers draw it.
fn shrink<'a>(texture: &Texture, scale: f32, materials: impl Iterator<Item = &'a Material>) -> Texture {
    let mut keeps_alpha = false;
    let mut is_blocky = false;
    for material in materials {
        keeps_alpha |= material.least_alpha().is_some() && material.texture.as_ref() == Some(texture);
        let mut maps = material.maps().into_iter().flatten();
        is_blocky |= maps.any(|(own, sampler)| own == texture && sampler.magnify == Filter::Nearest);
    }
    let [width, height] = <[u32; 2]>::from(texture.size()).map(|side| ((side as f32 * scale) as u32).max(1));
    let whole = texture.decode().unwrap_or_else(|_| RgbaImage::from_pixel(1, 1, [255; 4].into()));
    let filter = if is_blocky { FilterType::Nearest } else { FilterType::Triangle };
    let small = DynamicImage::from(whole).resize_exact(width, height, filter);
    if keeps_alpha || is_blocky {
        Texture::png(&small.into_rgba8())
    } else {
        Texture::jpeg(&small.into_rgb8(), JPEG_QUALITY)
    }
}
