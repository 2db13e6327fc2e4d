//! glTF's materials and `VRMC_materials_mtoon`, as far as viewers draw them.

use bodycast_model::{Blend, Material, Outline, Toon, Vec3};
use bodycast_schemas::constants::material::BRIGHTEST_EMISSION;
use serde_json::Value;

use super::Problem;
use super::document::{Document, item, number, shares};
use super::texture_info::UvMapping;
use super::textures::Textures;

pub const MTOON: &str = "VRMC_materials_mtoon";

/// A material as the file has it. glTF's default one is null.
#[derive(Clone, Copy)]
pub struct StoredMaterial<'a>(pub &'a Value);

impl<'a> StoredMaterial<'a> {
    pub fn of(document: &'a Document, index: Option<usize>) -> Result<Self, Problem> {
        index.map_or(Ok(&Value::Null), |index| item(&document.materials, index, "material")).map(Self)
    }

    /// Null unless it is a toon.
    pub fn mtoon(self) -> &'a Value {
        &self.0["extensions"][MTOON]
    }

    pub fn is_unlit(self) -> bool {
        self.0["extensions"]["KHR_materials_unlit"].is_object() || self.mtoon().is_object()
    }

    /// The colour factor and the texture reference, under either of glTF's shading models.
    pub fn base(self) -> (&'a Value, &'a Value) {
        let rough = &self.0["pbrMetallicRoughness"];
        match &self.0["extensions"]["KHR_materials_pbrSpecularGlossiness"] {
            Value::Null => (&rough["baseColorFactor"], &rough["baseColorTexture"]),
            glossy => (&glossy["diffuseFactor"], &glossy["diffuseTexture"]),
        }
    }

    /// That of a surface's own texture coordinates.
    pub fn mapping(self) -> UvMapping {
        let infos = [self.base().1, &self.mtoon()["shadeMultiplyTexture"], self.emissive_info()];
        UvMapping::of(infos.into_iter().find(|info| info.is_object()).unwrap_or(&Value::Null))
    }

    /// Null if it would add no light.
    pub fn emissive_info(self) -> &'a Value {
        if self.emissive() == Vec3::zeros() { &Value::Null } else { &self.0["emissiveTexture"] }
    }

    fn emissive(self) -> Vec3 {
        if self.is_unlit() && !self.mtoon().is_object() {
            return Vec3::zeros();
        }
        let extensions = &self.0["extensions"];
        let older = number(&extensions["VRMC_materials_hdr_emissiveMultiplier"]["emissiveMultiplier"], 1.0);
        let strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], older);
        Vec3::from(shares(&self.0["emissiveFactor"], 0.0)) * strength.clamp(0.0, BRIGHTEST_EMISSION)
    }

    /// Its outline's width is in the file's unit.
    pub fn read(self, textures: &mut Textures<'_>) -> Result<Material, Problem> {
        let base = self.read_base(textures)?;
        Ok(Material {
            is_double_sided: self.0["doubleSided"] == true,
            toon: self.mtoon().is_object().then(|| self.toon(textures)).transpose()?,
            emissive: self.emissive(),
            emissive_map: textures.map(self.emissive_info(), false)?,
            ..base
        })
    }

    /// As surroundings are drawn: a base colour on both sides, and nothing blended.
    pub fn read_plain(self, textures: &mut Textures<'_>) -> Result<Material, Problem> {
        let base = self.read_base(textures)?;
        Ok(Material { alpha_cutoff: base.cutoff_without_blending(), blend: None, ..base })
    }

    fn read_base(self, textures: &mut Textures<'_>) -> Result<Material, Problem> {
        let (factor, info) = self.base();
        let mode = &self.0["alphaMode"];
        let map = textures.map(info, mode == "MASK" || mode == "BLEND")?;
        let order = self.mtoon()["renderQueueOffsetNumber"].as_i64().unwrap_or(0);
        Ok(Material {
            base_color: shares(factor, 1.0),
            sampler: map.as_ref().map(|map| map.sampler).unwrap_or_default(),
            texture: map.map(|map| map.texture),
            alpha_cutoff: (mode == "MASK").then(|| number(&self.0["alphaCutoff"], 0.5).clamp(0.0, 1.0)),
            blend: (mode == "BLEND")
                .then(|| Blend::new(order, self.mtoon()["transparentWithZWrite"] == true)),
            unlit: self.is_unlit(),
            ..Material::default()
        })
    }

    fn toon(self, textures: &mut Textures<'_>) -> Result<Toon, Problem> {
        let mtoon = self.mtoon();
        // A share of the screen's height is taken as metres, which it is when a screen shows someone from the waist up.
        let has_outline =
            matches!(mtoon["outlineWidthMode"].as_str(), Some("worldCoordinates" | "screenCoordinates"));
        let outline = Outline {
            width: number(&mtoon["outlineWidthFactor"], 0.0),
            color: shares(&mtoon["outlineColorFactor"], 0.0).into(),
            lighting_mix: number(&mtoon["outlineLightingMixFactor"], 1.0).clamp(0.0, 1.0),
        };
        Ok(Toon {
            shade_color: shares(&mtoon["shadeColorFactor"], 0.0).into(),
            shade_map: textures.map(&mtoon["shadeMultiplyTexture"], false)?,
            shift: number(&mtoon["shadingShiftFactor"], 0.0).clamp(-1.0, 1.0),
            toony: number(&mtoon["shadingToonyFactor"], 0.9).clamp(0.0, 1.0),
            outline: (has_outline && outline.width > 0.0).then_some(outline),
        })
    }
}
