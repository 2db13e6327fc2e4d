//! The small level of detail that a viewer shows while the full one is on its way.

use bodycast_model::{Avatar, Material, Surface, Texture};
use image::DynamicImage;
use image::imageops::FilterType;
use meshopt::SimplifyOptions;

const TRIANGLES: f32 = 2400.0;
const TEXELS: f32 = 360.0 * 360.0;
const JPEG_QUALITY: u8 = 62;
/// The largest change of shape, as a share of the body's size, which keeps limbs from vanishing.
const LARGEST_ERROR: f32 = 0.03;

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
    let surfaces = avatar.surfaces.iter().map(|surface| {
        let slot = textures.iter().position(|&texture| Some(texture) == surface.material.texture.as_ref());
        let material =
            Material { texture: slot.and_then(|slot| shrunken[slot].clone()), ..surface.material.clone() };
        Surface { triangles: simplify(surface, kept), material, morph_targets: Vec::new(), ..surface.clone() }
    });
    Avatar { rig: avatar.rig.clone(), surfaces: surfaces.collect() }
}

fn simplify(surface: &Surface, kept: f32) -> Vec<[u32; 3]> {
    let positions: Vec<[f32; 3]> = surface.positions.iter().map(|&position| position.into()).collect();
    let target = ((surface.triangles.len() as f32 * kept) as usize).clamp(1, surface.triangles.len());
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
