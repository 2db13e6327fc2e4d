//! A change of clothes, for trying out an avatar that stays current.

use bodycast_model::{Avatar, Bone, RigidExt, Side, Surface, Texture, Vec3};
use bodycast_raster::{cover, fill_gaps, from_srgb, to_image};

/// The same avatar with its trunk and upper arms dyed. The shading and the pattern show through.
pub fn in_another_shirt(avatar: &Avatar, dye: [u8; 3]) -> Avatar {
    let height = |bone: Bone| avatar.rig.bind[bone].origin().y;
    let is_shirt = |surface: &Surface, vertex: u32| {
        let bone = surface.influences[vertex as usize].bones[0];
        let y = surface.positions[vertex as usize].y;
        let is_forearm = Side::BOTH.iter().any(|side| bone.is_under(side.lower_arm()));
        !is_forearm && (height(Bone::HIPS)..height(Bone::NECK)).contains(&y)
    };
    let mut changed = avatar.clone();
    for surface in &mut changed.surfaces {
        let Some(image) = surface.material.texture.as_ref().and_then(|texture| texture.decode().ok()) else {
            continue;
        };
        let width = image.width() as usize;
        let height = image.height() as usize;
        let size = (width, height);
        let mut texels = bodycast_model::Plane::filled(width, height, None);
        for &triangle in &surface.triangles {
            let is_dyed = triangle.iter().all(|&vertex| is_shirt(surface, vertex));
            cover(surface.in_texels(triangle, size), size, |(x, y), _| {
                let [red, green, blue, _] = image[(x as u32, y as u32)].0;
                let color = from_srgb([red, green, blue]);
                texels[(x, y)] =
                    Some(if is_dyed { from_srgb(dye) * (0.7 + 1.5 * color.mean()) } else { color });
            });
        }
        if let Some(painted) = fill_gaps::<Vec3>(&texels) {
            surface.material.texture = Some(Texture::jpeg(&to_image(&painted), 90));
        }
    }
    changed
}
