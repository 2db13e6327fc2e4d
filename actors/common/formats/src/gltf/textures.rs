//! A file's textures, each read once, and scaled down until together they fit an avatar's limits.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bodycast_model::{MAX_TEXELS, MAX_TEXTURE_BYTES, Surface, Texture, TextureMap};
use image::RgbaImage;
use serde_json::Value;

use super::Problem;
use super::buffers::Source;
use super::document::{index_in, item};
use super::images::{Image, decode, halved};
use super::texture_info::sampler_of;

/// Width and height.
type Size = (u32, u32);

pub struct Textures<'a> {
    source: &'a Source<'a>,
    /// By number, and whether its alpha is kept.
    images: BTreeMap<(usize, bool), Image>,
}

impl<'a> Textures<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, images: BTreeMap::new() }
    }

    /// `info` is a material's reference to a texture, or null.
    pub fn map(&mut self, info: &Value, keeps_alpha: bool) -> Result<Option<TextureMap>, Problem> {
        let Some(index) = index_in(&info["index"]) else { return Ok(None) };
        let number = self.image_of(index)?;
        // A copy with alpha serves those that need none.
        let key = (number, keeps_alpha || self.images.contains_key(&(number, true)));
        if !self.images.contains_key(&key) {
            let bytes = self.source.resource(item(&self.source.document.images, number, "image")?)?;
            let image =
                Image::new(bytes, keeps_alpha).map_err(|problem| format!("image {number} {problem}"))?;
            self.images.insert(key, image);
        }
        let texture = self.images[&key].texture.clone();
        Ok(Some(TextureMap { texture, sampler: sampler_of(&self.source.document, info) }))
    }

    /// For one that is used here, and does not travel.
    pub fn pixels(&self, info: &Value) -> Result<Option<RgbaImage>, Problem> {
        let Some(index) = index_in(&info["index"]) else { return Ok(None) };
        let number = self.image_of(index)?;
        let bytes = self.source.resource(item(&self.source.document.images, number, "image")?)?;
        Ok(Some(decode(&bytes).map_err(|problem| format!("image {number} {problem}"))?.into_rgba8()))
    }

    pub fn is_translucent(&self, texture: &Texture) -> bool {
        self.images.values().any(|image| image.is_translucent && image.texture == *texture)
    }

    /// Halves the largest of the surfaces' textures until they fit. Returns what has been scaled down, in words.
    pub fn fit(&mut self, surfaces: &mut [Surface]) -> Result<Vec<String>, Problem> {
        while let Some(large) = too_large(surfaces) {
            let small = halved(&large, self.is_translucent(&large))?;
            let used = surfaces.iter_mut().flat_map(|surface| surface.material.textures_mut());
            for texture in used.chain(self.images.values_mut().map(|image| &mut image.texture)) {
                if *texture == large {
                    *texture = small.clone();
                }
            }
        }
        let mut counts = BTreeMap::new();
        for image in self.images.values().filter(|image| image.texture.size() != image.first_size) {
            *counts.entry((image.first_size, image.texture.size())).or_insert(0) += 1;
        }
        let describe = |((from, to), count): ((Size, Size), usize)| {
            let noun = if count == 1 { "texture" } else { "textures" };
            format!("{count} {noun} from {}x{} to {}x{}", from.0, from.1, to.0, to.1)
        };
        Ok(counts.into_iter().rev().map(describe).collect())
    }

    fn image_of(&self, index: usize) -> Result<usize, Problem> {
        let texture = item(&self.source.document.textures, index, "texture")?;
        let places = [
            texture,
            &texture["extensions"]["EXT_texture_webp"],
            &texture["extensions"]["KHR_texture_basisu"],
        ];
        let image = places.iter().find_map(|place| index_in(&place["source"]));
        image.ok_or(format!("texture {index} is not JPEG, PNG, WebP or KTX2"))
    }
}

/// The one to halve next, if they pass a limit.
fn too_large(surfaces: &[Surface]) -> Option<Texture> {
    let textures = Texture::distinct(surfaces.iter().map(|surface| &surface.material));
    let bytes = |texture: &Texture| texture.bytes().len();
    let all = textures.iter().copied();
    let shrinkable = all.clone().filter(|texture| texture.texels() > 1);
    if all.clone().map(Texture::texels).sum::<usize>() > MAX_TEXELS {
        // Of equally large ones, the smallest file has the least detail to lose.
        shrinkable.max_by_key(|texture| (texture.texels(), Reverse(bytes(texture)))).cloned()
    } else if all.map(bytes).sum::<usize>() > MAX_TEXTURE_BYTES {
        shrinkable.max_by_key(|texture| bytes(texture)).cloned()
    } else {
        None
    }
}
