//! A primitive's colours, normals and other such attributes, kept only where they change how it looks.

use bodycast_model::math::unit_or;
use bodycast_model::{Surface, Vec2, Vec3, VertexShading};
use serde_json::Value;

use super::Problem;
use super::document::Document;
use super::materials::StoredMaterial;
use super::meshes::StoredVertex;
use super::primitive::PrimitiveReader;
use super::texture_info::{UvMapping, sampler_of};
use super::textures::Textures;

/// Our own files' attribute for what MToon has in a texture.
pub const OUTLINE_WIDTH: &str = "_OUTLINE_WIDTH";
/// The cosine of 20 degrees. A normal within that of the smooth one might as well be it.
const NEARLY_SMOOTH: f32 = 0.94;
/// A surface's own normals are kept if more than this share of them are not.
const FEW: f32 = 0.02;
const WHITE: [f32; 4] = [1.0; 4];

/// One item in each list for each of a primitive's vertices.
#[derive(Default)]
pub struct PartShading {
    /// A normal is zero where the file has none.
    vertices: VertexShading,
    /// Into the texture of outline widths.
    outline_uvs: Vec<Vec2>,
}

impl PartShading {
    /// `weights` are those of the morph targets at rest.
    pub fn read(
        reader: &PrimitiveReader<'_>,
        material: StoredMaterial<'_>,
        stored: &[StoredVertex],
        weights: &[f32],
    ) -> Result<Self, Problem> {
        let indices = || stored.iter().map(|vertex| vertex.index);
        // MToon ignores vertex colours.
        let colors = if material.mtoon().is_object() { Vec::new() } else { reader.colors()? };
        let normals = reader.morphed("NORMAL", weights)?;
        let widths = reader.attribute(OUTLINE_WIDTH)?;
        let normal = |vertex: &StoredVertex| {
            let turned = vertex.part_from_stored.try_inverse()?.transpose() * normals.get(vertex.index)?;
            Some(turned / turned.amax())
        };
        let vertices = VertexShading {
            colors: indices()
                .map(|index| colors.get(index).map_or(WHITE, |color| color.map(share)))
                .collect(),
            normals: stored.iter().map(|vertex| normal(vertex).unwrap_or_default()).collect(),
            emissive_uvs: UvMapping::of(material.emissive_info()).read(reader, indices())?,
            outline_widths: indices()
                .map(|index| widths.get(index).map_or(1.0, |width| share(width[0])))
                .collect(),
        };
        Ok(Self { vertices, outline_uvs: UvMapping::of(width_info(material)).read(reader, indices())? })
    }

    pub fn append(&mut self, other: &Self) {
        self.vertices.colors.extend(&other.vertices.colors);
        self.vertices.normals.extend(&other.vertices.normals);
        self.vertices.emissive_uvs.extend(&other.vertices.emissive_uvs);
        self.vertices.outline_widths.extend(&other.vertices.outline_widths);
        self.outline_uvs.extend(&other.outline_uvs);
    }

    /// MToon reads its texture of widths only at the vertices, so the texture need not travel.
    pub fn read_outline_widths(
        &mut self,
        document: &Document,
        material: StoredMaterial<'_>,
        textures: &Textures<'_>,
    ) -> Result<(), Problem> {
        let Some(image) = textures.pixels(width_info(material))? else { return Ok(()) };
        let sampler = sampler_of(document, width_info(material));
        for (width, &uv) in self.vertices.outline_widths.iter_mut().zip(&self.outline_uvs) {
            let green: f32 =
                sampler.taps(&image, uv).iter().map(|(texel, weight)| f32::from(texel[1]) * weight).sum();
            *width = share(green / 255.0);
        }
        Ok(())
    }

    /// The lists that the surface, whose vertices these are, needs. `turn` takes a normal into its space.
    pub fn needed_by(self, surface: &Surface, turn: impl Fn(&Vec3) -> Vec3) -> VertexShading {
        let VertexShading { colors, normals, emissive_uvs, outline_widths } = self.vertices;
        let smooth = surface.normals(&surface.positions);
        let own = |(normal, &smooth): (&Vec3, &Vec3)| {
            let turned = turn(normal);
            if turned.norm().is_normal() { unit_or(turned / turned.amax(), smooth) } else { smooth }
        };
        let normals: Vec<Vec3> = normals.iter().zip(&smooth).map(own).collect();
        let unlike =
            normals.iter().zip(&smooth).filter(|(own, smooth)| own.dot(smooth) < NEARLY_SMOOTH).count();
        let material = &surface.material;
        let is_shaded = !material.unlit || material.toon.is_some();
        VertexShading {
            colors: kept_if(colors.iter().any(|&color| color != WHITE), colors),
            normals: kept_if(is_shaded && unlike as f32 > FEW * smooth.len() as f32, normals),
            emissive_uvs: kept_if(
                material.emissive_map.is_some() && emissive_uvs != surface.uvs,
                emissive_uvs,
            ),
            outline_widths: kept_if(
                material.outline().is_some() && outline_widths.iter().any(|&width| width < 1.0),
                outline_widths,
            ),
        }
    }
}

fn width_info(material: StoredMaterial<'_>) -> &Value {
    &material.mtoon()["outlineWidthMultiplyTexture"]
}

fn share(value: f32) -> f32 {
    if value.is_nan() { 1.0 } else { value.clamp(0.0, 1.0) }
}

fn kept_if<T>(is_needed: bool, list: Vec<T>) -> Vec<T> {
    if is_needed { list } else { Vec::new() }
}
