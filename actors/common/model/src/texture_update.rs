//! Changes to an avatar's texture that are much smaller than the texture.

use std::sync::Arc;

use image::{GenericImageView, RgbImage, imageops};

use crate::{Avatar, Texture, TextureError, Vec3};

pub const MAX_PATCHES: usize = 16;

/// How an avatar looks now.
#[derive(Clone, Debug)]
pub struct TextureUpdate {
    /// As it was scanned.
    pub avatar: Arc<Avatar>,
    /// Painted over its first texture, in order.
    pub patches: Vec<Patch>,
    /// Linear RGB, multiplied with the result.
    pub tint: Vec3,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patch {
    /// Ascending. A texture's tiles are counted row by row.
    pub tiles: Vec<u32>,
    /// Those tiles, packed row by row.
    pub picture: Texture,
}

impl Patch {
    /// Texels along a tile's side: whole JPEG blocks, so that no tile colours its neighbour.
    pub const TILE: u32 = 16;

    pub fn cut_from(texture: &RgbImage, mut tiles: Vec<u32>, quality: u8) -> Self {
        tiles.sort_unstable();
        let across = (tiles.len() as u32).isqrt() + 1;
        let picture = RgbImage::from_fn(
            across * Self::TILE,
            (tiles.len() as u32).div_ceil(across).max(1) * Self::TILE,
            |x, y| {
                let Some(&tile) = tiles.get((y / Self::TILE * across + x / Self::TILE) as usize) else {
                    return [0; 3].into();
                };
                let (left, top) = corner(tile, texture.width());
                texture[(
                    (left + x % Self::TILE).min(texture.width() - 1),
                    (top + y % Self::TILE).min(texture.height() - 1),
                )]
            },
        );
        Self { tiles, picture: Texture::jpeg_of_tiles(&picture, quality) }
    }

    /// Whether its tiles all lie in a texture of that size, and in its own picture.
    pub fn fits(&self, (width, height): (u32, u32)) -> bool {
        let (own_width, own_height) = self.picture.size();
        own_width % Self::TILE == 0
            && self.tiles.len() as u32 <= (own_width / Self::TILE) * (own_height / Self::TILE)
            && self.tiles.iter().all(|&tile| tile < width.div_ceil(Self::TILE) * height.div_ceil(Self::TILE))
    }

    /// It must fit.
    pub fn paint_on(&self, texture: &mut RgbImage) -> Result<(), TextureError> {
        let picture = self.picture.decode_rgb()?;
        for (slot, &tile) in self.tiles.iter().enumerate() {
            let (from_left, from_top) = corner(slot as u32, picture.width());
            let (left, top) = corner(tile, texture.width());
            imageops::replace(
                texture,
                &*picture.view(from_left, from_top, Self::TILE, Self::TILE),
                left.into(),
                top.into(),
            );
        }
        Ok(())
    }
}

fn corner(tile: u32, width: u32) -> (u32, u32) {
    let across = width.div_ceil(Patch::TILE);
    (tile % across * Patch::TILE, tile / across * Patch::TILE)
}
