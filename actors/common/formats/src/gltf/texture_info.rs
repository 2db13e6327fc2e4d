//! What a material's reference to a texture says of reading it: where, and with which sampler.

use bodycast_model::math::nalgebra::UnitComplex;
use bodycast_model::{Filter, Sampler, Vec2, Wrap};
use serde_json::{Value, json};

use super::Problem;
use super::document::{Document, index_in, number};
use super::primitive::PrimitiveReader;

// Constants from the glTF specification.
const NEAREST: u64 = 9728;
const LINEAR: u64 = 9729;
const NEAREST_MIPMAP_NEAREST: u64 = 9984;
const NEAREST_MIPMAP_LINEAR: u64 = 9986;
const LINEAR_MIPMAP_LINEAR: u64 = 9987;
const REPEAT: u64 = 10497;
const CLAMP_TO_EDGE: u64 = 33071;
const MIRRORED_REPEAT: u64 = 33648;

/// Which texture coordinates it uses, and its `KHR_texture_transform` of them.
#[derive(PartialEq)]
pub struct UvMapping {
    set: usize,
    offset: Vec2,
    turn: UnitComplex<f32>,
    scale: Vec2,
}

impl UvMapping {
    pub fn of(info: &Value) -> Self {
        let transform = &info["extensions"]["KHR_texture_transform"];
        let pair = |key: &str, default: f32| Vec2::from_fn(|axis, _| number(&transform[key][axis], default));
        Self {
            set: index_in(&transform["texCoord"]).or(index_in(&info["texCoord"])).unwrap_or(0),
            offset: pair("offset", 0.0),
            turn: UnitComplex::new(-number(&transform["rotation"], 0.0)),
            scale: pair("scale", 1.0),
        }
    }

    /// For those of the primitive's vertices.
    pub fn read(
        &self,
        reader: &PrimitiveReader<'_>,
        vertices: impl Iterator<Item = usize>,
    ) -> Result<Vec<Vec2>, Problem> {
        let stored = reader.attribute(&format!("TEXCOORD_{}", self.set))?;
        let uv = |vertex: usize| stored.get(vertex).map_or(Vec2::zeros(), |uv| Vec2::new(uv[0], uv[1]));
        Ok(vertices.map(|vertex| self.turn * uv(vertex).component_mul(&self.scale) + self.offset).collect())
    }
}

pub fn sampler_of(document: &Document, info: &Value) -> Sampler {
    let texture = index_in(&info["index"]).and_then(|index| document.textures.get(index));
    let sampler = texture.and_then(|texture| document.samplers.get(index_in(&texture["sampler"])?));
    let code = |key: &str| sampler.and_then(|sampler| sampler[key].as_u64());
    let filter = |key: &str| match code(key) {
        Some(NEAREST | NEAREST_MIPMAP_NEAREST | NEAREST_MIPMAP_LINEAR) => Filter::Nearest,
        _ => Filter::Linear,
    };
    Sampler {
        wrap: ["wrapS", "wrapT"].map(|key| match code(key) {
            Some(CLAMP_TO_EDGE) => Wrap::Clamp,
            Some(MIRRORED_REPEAT) => Wrap::Mirror,
            _ => Wrap::Repeat,
        }),
        magnify: filter("magFilter"),
        minify: filter("minFilter"),
        has_mipmaps: match code("minFilter") {
            Some(NEAREST) => false,
            // VRM 0.x files say this of Unity's bilinear textures, and would shimmer without mipmaps.
            Some(LINEAR) => document.extensions["VRM"].is_object(),
            _ => true,
        },
    }
}

pub fn sampler_json(sampler: Sampler) -> Value {
    let [across, down] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => REPEAT,
        Wrap::Clamp => CLAMP_TO_EDGE,
        Wrap::Mirror => MIRRORED_REPEAT,
    });
    let magnify = if sampler.magnify == Filter::Nearest { NEAREST } else { LINEAR };
    let minify = match (sampler.minify, sampler.has_mipmaps) {
        (Filter::Nearest, false) => NEAREST,
        (Filter::Linear, false) => LINEAR,
        (Filter::Nearest, true) => NEAREST_MIPMAP_LINEAR,
        (Filter::Linear, true) => LINEAR_MIPMAP_LINEAR,
    };
    json!({"wrapS": across, "wrapT": down, "magFilter": magnify, "minFilter": minify})
}
