//! Materials, reduced to a base colour, with textures in the forms that every viewer can decode.

use std::collections::HashMap;
use std::io::Cursor;

use bodycast_model::math::nalgebra::UnitComplex;
use bodycast_model::{Material, Texture, Vec2};
use bytes::Bytes;
use image::imageops::FilterType;
use image::{DynamicImage, ImageReader, RgbaImage};
use serde_json::Value;

use super::Problem;
use super::buffers::Source;
use super::document::{Document, index_in, item};

/// Larger images are refused.
const LONGEST_READ_SIDE: u32 = 8192;
/// Larger images are scaled down to it.
const LONGEST_KEPT_SIDE: u32 = 2048;
/// A JPEG or PNG no larger than this travels as it is.
const LARGEST_KEPT_FILE: usize = 1 << 20;
const JPEG_QUALITY: u8 = 88;
const KTX2_MAGIC: &[u8] = b"\xABKTX 20";

/// The colour factor and the texture reference, under either of glTF's shading models.
fn base_of(material: &Value) -> (&Value, &Value) {
    match &material["extensions"]["KHR_materials_pbrSpecularGlossiness"] {
        Value::Null => (
            &material["pbrMetallicRoughness"]["baseColorFactor"],
            &material["pbrMetallicRoughness"]["baseColorTexture"],
        ),
        glossy => (&glossy["diffuseFactor"], &glossy["diffuseTexture"]),
    }
}

fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |number| number as f32)
}

/// Which texture coordinates a material uses, and its `KHR_texture_transform` of them.
pub struct UvMapping {
    pub set: usize,
    offset: Vec2,
    turn: UnitComplex<f32>,
    scale: Vec2,
}

impl UvMapping {
    pub fn of(document: &Document, material: Option<usize>) -> Self {
        let (_, reference) =
            base_of(material.and_then(|index| document.materials.get(index)).unwrap_or(&Value::Null));
        let transform = &reference["extensions"]["KHR_texture_transform"];
        let pair = |key: &str, default: f32| Vec2::from_fn(|axis, _| number(&transform[key][axis], default));
        let set = index_in(&transform["texCoord"]).or(index_in(&reference["texCoord"])).unwrap_or(0);
        Self {
            set,
            offset: pair("offset", 0.0),
            turn: UnitComplex::new(-number(&transform["rotation"], 0.0)),
            scale: pair("scale", 1.0),
        }
    }

    pub fn apply(&self, uv: Vec2) -> Vec2 {
        self.turn * uv.component_mul(&self.scale) + self.offset
    }
}

pub struct Materials<'a> {
    source: &'a Source<'a>,
    /// By image, and whether its alpha is kept.
    textures: HashMap<(usize, bool), Texture>,
}

impl<'a> Materials<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self { source, textures: HashMap::new() }
    }

    pub fn read(&mut self, index: Option<usize>) -> Result<Material, Problem> {
        let material = index
            .map_or(Ok(&Value::Null), |index| item(&self.source.document.materials, index, "material"))?;
        let (factor, reference) = base_of(material);
        let alpha_cutoff = match material["alphaMode"].as_str() {
            Some("MASK") => Some(number(&material["alphaCutoff"], 0.5).clamp(0.0, 1.0)),
            // Blending needs sorted triangles. Hair and lashes look nearly the same cut out.
            Some("BLEND") => Some(0.4),
            _ => None,
        };
        Ok(Material {
            base_color: [0, 1, 2, 3].map(|channel| number(&factor[channel], 1.0).clamp(0.0, 1.0)),
            texture: index_in(&reference["index"])
                .map(|texture| self.texture(texture, alpha_cutoff.is_some()))
                .transpose()?,
            alpha_cutoff,
            unlit: material["extensions"]["KHR_materials_unlit"].is_object(),
            role: Default::default(),
        })
    }

    fn texture(&mut self, index: usize, keeps_alpha: bool) -> Result<Texture, Problem> {
        let texture = item(&self.source.document.textures, index, "texture")?;
        let places = [
            texture,
            &texture["extensions"]["EXT_texture_webp"],
            &texture["extensions"]["KHR_texture_basisu"],
        ];
        let image = places
            .iter()
            .find_map(|place| index_in(&place["source"]))
            .ok_or(format!("texture {index} is not JPEG, PNG, WebP or KTX2"))?;
        if !self.textures.contains_key(&(image, keeps_alpha)) {
            let bytes = self.source.resource(item(&self.source.document.images, image, "image")?)?;
            self.textures.insert(
                (image, keeps_alpha),
                portable(bytes, keeps_alpha).map_err(|problem| format!("image {image} {problem}"))?,
            );
        }
        Ok(self.textures[&(image, keeps_alpha)].clone())
    }
}

fn portable(bytes: Bytes, keeps_alpha: bool) -> Result<Texture, Problem> {
    let mut image = decode(&bytes)?;
    if image.width().max(image.height()) > LONGEST_KEPT_SIDE {
        image = image.resize(LONGEST_KEPT_SIDE, LONGEST_KEPT_SIDE, FilterType::Triangle);
    } else if let Some(texture) =
        Texture::from_file_bytes(bytes).ok().filter(|texture| texture.bytes().len() <= LARGEST_KEPT_FILE)
    {
        return Ok(texture);
    }
    Ok(if keeps_alpha && image.has_alpha() {
        Texture::png(&image.into_rgba8())
    } else {
        Texture::jpeg(&image.into_rgb8(), JPEG_QUALITY)
    })
}

fn decode(bytes: &[u8]) -> Result<DynamicImage, Problem> {
    let damaged = |error: &dyn std::fmt::Debug| format!("is damaged, or in an unknown format ({error:?})");
    let check = |(width, height): (u32, u32)| match width.max(height) {
        1..=LONGEST_READ_SIDE => Ok((width, height)),
        _ => Err(format!("is {width}x{height} pixels; the limit is {LONGEST_READ_SIDE} a side")),
    };
    if bytes.starts_with(KTX2_MAGIC) {
        let transcoder = basisu::Transcoder::new(bytes).map_err(|error| damaged(&error))?;
        let (width, height) = check(transcoder.base_dimensions())?;
        let pixels = transcoder
            .transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE)
            .map_err(|error| damaged(&error))?;
        return RgbaImage::from_raw(width, height, pixels)
            .map(DynamicImage::from)
            .ok_or_else(|| damaged(&"too few pixels"));
    }
    let reader =
        || ImageReader::new(Cursor::new(bytes)).with_guessed_format().expect("reading memory cannot fail");
    check(reader().into_dimensions().map_err(|error| damaged(&error.to_string()))?)?;
    reader().decode().map_err(|error| damaged(&error.to_string()))
}
