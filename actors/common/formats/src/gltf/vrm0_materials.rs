//! Rewrites VRM 0.x's Unity materials as VRM 1.0 would have them, by the rules that three-vrm follows.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::document::{Document, index_in, number};
use super::materials::MTOON;

pub fn upgrade(document: &mut Document) {
    let Some(listed) = document.extensions["VRM"]["materialProperties"].as_array() else { return };
    let queues = [false, true].map(|writes_depth| {
        let alike = listed
            .iter()
            .map(Unity)
            .filter(|unity| unity.is_blended() && unity.writes_depth() == writes_depth);
        alike.map(Unity::queue).collect::<BTreeSet<i64>>()
    });
    for (material, unity) in document.materials.iter_mut().zip(listed.iter().map(Unity)) {
        let mut upgraded = match unity.shader() {
            "VRM/MToon" => unity.toon(&queues[usize::from(unity.writes_depth())]),
            shader if shader.starts_with("VRM/Unlit") => {
                json!({"doubleSided": material["doubleSided"], "extensions": {"KHR_materials_unlit": {}}})
            }
            _ => continue,
        };
        upgraded["name"] = material["name"].clone();
        upgraded["pbrMetallicRoughness"] = json!({"baseColorFactor": unity.color("_Color", [1.0; 4]), "baseColorTexture": unity.map("_MainTex")});
        upgraded["alphaMode"] = unity.alpha_mode().into();
        upgraded["alphaCutoff"] = unity.float("_Cutoff", 0.5).into();
        *material = upgraded;
    }
}

/// One of `materialProperties`.
#[derive(Clone, Copy)]
struct Unity<'a>(&'a Value);

impl<'a> Unity<'a> {
    /// `queues` are those of all the materials that blend as it does.
    fn toon(self, queues: &BTreeSet<i64>) -> Value {
        let shift = self.float("_ShadeShift", 0.0);
        let softness = (1.0 - self.float("_ShadeToony", 0.9)) * (1.0 - shift) / 2.0;
        let earlier = queues.range(..self.queue()).count() as i64;
        let order = if self.writes_depth() { earlier } else { earlier + 1 - queues.len() as i64 };
        let width_mode = ["none", "worldCoordinates", "screenCoordinates"]
            .get(self.float("_OutlineWidthMode", 0.0) as usize);
        let is_mixed = self.float("_OutlineColorMode", 0.0) == 1.0;
        let mtoon = json!({
            "transparentWithZWrite": self.writes_depth(),
            "renderQueueOffsetNumber": order,
            "shadeColorFactor": self.color("_ShadeColor", [0.97, 0.81, 0.86, 1.0]),
            "shadeMultiplyTexture": self.map("_ShadeTexture"),
            "shadingShiftFactor": -shift - softness,
            "shadingShiftTexture": self.map("_ShadingGradeTexture"),
            "shadingToonyFactor": 1.0 - softness,
            "matcapTexture": self.map("_SphereAdd"),
            "parametricRimColorFactor": self.color("_RimColor", [0.0; 4]),
            "outlineWidthMode": width_mode,
            // It was in centimetres.
            "outlineWidthFactor": self.float("_OutlineWidth", 0.0) / 100.0,
            "outlineWidthMultiplyTexture": self.map("_OutlineWidthTexture"),
            "outlineColorFactor": self.color("_OutlineColor", [0.0; 4]),
            "outlineLightingMixFactor": if is_mixed { self.float("_OutlineLightingMix", 1.0) } else { 0.0 },
            "uvAnimationScrollXSpeedFactor": self.float("_UvAnimScrollX", 0.0),
            "uvAnimationScrollYSpeedFactor": -self.float("_UvAnimScrollY", 0.0),
            "uvAnimationRotationSpeedFactor": self.float("_UvAnimRotation", 0.0),
        });
        json!({
            "doubleSided": self.float("_CullMode", 2.0) == 0.0,
            "normalTexture": self.map("_BumpMap"),
            "emissiveFactor": self.color("_EmissionColor", [0.0; 4]),
            "emissiveTexture": self.map("_EmissionMap"),
            "extensions": {MTOON: mtoon},
        })
    }

    fn shader(self) -> &'a str {
        self.0["shader"].as_str().unwrap_or_default()
    }

    fn is_blended(self) -> bool {
        self.0["keywordMap"]["_ALPHABLEND_ON"] == true || self.shader().starts_with("VRM/UnlitTransparent")
    }

    fn alpha_mode(self) -> &'static str {
        if self.is_blended() {
            "BLEND"
        } else if self.0["keywordMap"]["_ALPHATEST_ON"] == true || self.shader() == "VRM/UnlitCutout" {
            "MASK"
        } else {
            "OPAQUE"
        }
    }

    fn writes_depth(self) -> bool {
        self.float("_ZWrite", 0.0) == 1.0
    }

    fn queue(self) -> i64 {
        self.0["renderQueue"].as_i64().unwrap_or(0)
    }

    fn float(self, name: &str, default: f32) -> f32 {
        number(&self.0["floatProperties"][name], default)
    }

    fn vector(self, name: &str, default: [f32; 4]) -> [f32; 4] {
        std::array::from_fn(|index| number(&self.0["vectorProperties"][name][index], default[index]))
    }

    /// Unity's are gamma-encoded, but for their alpha.
    fn color(self, name: &str, default: [f32; 4]) -> [f32; 4] {
        let [red, green, blue, alpha] = self.vector(name, default).map(|channel| channel.max(0.0));
        [red.powf(2.2), green.powf(2.2), blue.powf(2.2), alpha]
    }

    /// Every texture has the main one's transform, whose v runs upward.
    fn map(self, name: &str) -> Value {
        let Some(index) = index_in(&self.0["textureProperties"][name]) else { return Value::Null };
        let [left, bottom, width, height] = self.vector("_MainTex", [0.0, 0.0, 1.0, 1.0]);
        let transform = json!({"offset": [left, 1.0 - height - bottom], "scale": [width, height]});
        json!({"index": index, "extensions": {"KHR_texture_transform": transform}})
    }
}
