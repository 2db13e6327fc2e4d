//! An avatar whose texture has changed: the same parts as before, and a few small ones more.

use bodycast_model::{MAX_PATCHES, MAX_TEXELS, PackedAvatar, Part, Patch, Texture, TextureUpdate, Vec3};
use bodycast_raster::{from_srgb, to_srgb};
use bodycast_schemas::wire;
use flatbuffers::FlatBufferBuilder;

use crate::AvatarError;
use crate::avatar::within;
use crate::manifest::{self, Listing};

/// Of a painted texture, which is never sent.
const QUALITY: u8 = 94;
const STRONGEST_TINT: f32 = 8.0;

/// `scanned` is the patched avatar as [`crate::pack`] packed it. Only its finest level is patched.
pub fn patched(scanned: &PackedAvatar, update: &TextureUpdate) -> Result<PackedAvatar, AvatarError> {
    let mut levels = manifest::read(&scanned.manifest)?;
    let mut parts = scanned.parts.clone();
    parts.extend(update.patches.iter().map(write));
    let finest = levels.len() - 1;
    levels[finest].patches = (scanned.parts.len() as u16..parts.len() as u16).collect();
    levels
        .iter_mut()
        .for_each(|level| level.tint = Some(update.tint).filter(|&tint| tint != Vec3::repeat(1.0)));
    Ok(PackedAvatar { manifest: manifest::write(&parts, &levels), parts })
}

fn write(patch: &Patch) -> Part {
    let mut builder = FlatBufferBuilder::new();
    let mut bits = vec![0_u8; patch.tiles.last().map_or(0, |last| last / 8 + 1) as usize];
    patch.tiles.iter().for_each(|tile| bits[*tile as usize / 8] |= 1 << (tile % 8));
    let tiles = builder.create_vector(&bits);
    let picture = builder.create_vector(patch.picture.bytes());
    let root = wire::Patch::create(
        &mut builder,
        &wire::PatchArgs { texture: 0, tiles: Some(tiles), picture: Some(picture) },
    );
    builder.finish_minimal(root);
    Part::new(builder.finished_data().to_vec())
}

/// Each with the index of its texture, which it fits.
pub fn read(
    level: &Listing,
    parts: &[Part],
    textures: &[Texture],
) -> Result<Vec<(usize, Patch)>, AvatarError> {
    const DAMAGED: AvatarError = AvatarError::Damaged("a patch of its texture");
    within(level.patches.len(), MAX_PATCHES, "patches")?;
    if level.tint.is_some_and(|tint| !tint.iter().all(|gain| (0.0..=STRONGEST_TINT).contains(gain))) {
        return Err(AvatarError::Damaged("its tint"));
    }
    let read_one = |&part: &u16| {
        let bytes = &parts[usize::from(part)].bytes;
        let stored = flatbuffers::root::<wire::Patch>(bytes).map_err(|_| DAMAGED)?;
        let bits = stored.tiles().bytes();
        let texture = usize::from(stored.texture());
        within(8 * bits.len(), MAX_TEXELS / Patch::TILE.pow(2) as usize, "tiles")?;
        let tiles = (0..8 * bits.len() as u32)
            .filter(|tile| bits[*tile as usize / 8] >> (tile % 8) & 1 == 1)
            .collect();
        let patch =
            Patch { tiles, picture: Texture::from_file_bytes(bytes.slice_ref(stored.picture().bytes()))? };
        textures
            .get(texture)
            .filter(|texture| patch.fits(texture.size()))
            .map(|_| (texture, patch))
            .ok_or(DAMAGED)
    };
    let patches = level.patches.iter().map(read_one).collect::<Result<Vec<_>, _>>()?;
    within(patches.iter().map(|(_, patch)| patch.picture.texels()).sum(), MAX_TEXELS, "texels of patches")?;
    Ok(patches)
}

pub fn paint(
    textures: &mut [Texture],
    patches: &[(usize, Patch)],
    tint: Option<Vec3>,
) -> Result<(), AvatarError> {
    for (index, texture) in textures.iter_mut().enumerate() {
        let mut own = patches.iter().filter(|(texture, _)| *texture == index).peekable();
        if own.peek().is_none() && tint.is_none() {
            continue;
        }
        let mut image = texture.decode_rgb()?;
        own.try_for_each(|(_, patch)| patch.paint_on(&mut image))?;
        if let Some(tint) = tint {
            image.pixels_mut().for_each(|texel| texel.0 = to_srgb(from_srgb(texel.0).component_mul(&tint)));
        }
        *texture = Texture::jpeg(&image, QUALITY);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, LazyLock};

    use bodycast_figure::PEOPLE;
    use image::RgbImage;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::detail::preview_of;
    use crate::{check, pack, unpack};

    /// Before and after the second tile, and the last, have been painted red and the light has halved.
    static CHANGE: LazyLock<[PackedAvatar; 2]> = LazyLock::new(|| {
        let avatar = Arc::new(preview_of(&PEOPLE[0].avatar(), 0.1));
        let (width, height) = avatar.textures()[0].size();
        let last = width.div_ceil(16) * height.div_ceil(16) - 1;
        let patch =
            Patch::cut_from(&RgbImage::from_pixel(width, height, [255, 0, 0].into()), vec![last, 1], 90);
        let before = pack(avatar.clone()).wire;
        let after =
            patched(&before, &TextureUpdate { avatar, patches: vec![patch], tint: Vec3::repeat(0.5) })
                .unwrap();
        [before, after]
    });

    #[test]
    fn a_patch_adds_one_part_and_changes_only_its_tiles() {
        let [before, after] = &*CHANGE;
        assert_eq!(after.parts[..after.parts.len() - 1], before.parts);
        let [old, new] = [before, after]
            .map(|packed| unpack(packed).unwrap().unwrap().textures()[0].decode_rgb().unwrap());
        let is_near = |texel: [u8; 3], wanted: Vec3| (from_srgb(texel) - wanted).amax() < 0.05;
        assert!(is_near(new[(24, 8)].0, Vec3::x() * 0.5));
        assert!(is_near(new[(56, 40)].0, from_srgb(old[(56, 40)].0) * 0.5));
    }

    #[test]
    fn what_a_server_refuses_of_a_damaged_patch_a_viewer_does_too_and_the_rest_keeps_its_shape() {
        let whole = unpack(&CHANGE[1]).unwrap().unwrap();
        let accepted = std::cell::Cell::new(0);
        let config = ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() };
        proptest!(config, |(place: prop::sample::Index, byte: u8)| {
            let mut packed = CHANGE[1].clone();
            let mut bytes = packed.parts.pop().unwrap().bytes.to_vec();
            *place.get_mut(&mut bytes) = byte;
            packed.parts.push(Part::new(bytes));
            if let Ok(Some(avatar)) = unpack(&packed) {
                accepted.set(accepted.get() + 1);
                prop_assert!(check(&packed).is_ok());
                prop_assert_eq!(avatar.textures()[0].size(), whole.textures()[0].size());
                prop_assert_eq!(&avatar.surfaces[0].positions, &whole.surfaces[0].positions);
            }
        });
        assert!((10..250).contains(&accepted.get()), "{} of 256 were accepted", accepted.get());
    }
}
