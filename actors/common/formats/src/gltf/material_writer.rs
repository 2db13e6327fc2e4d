//! Materials as glTF and `VRMC_materials_mtoon` have them.

use std::collections::BTreeSet;

use bodycast_model::{Material, Sampler, Texture, Toon, Vec3};
use serde_json::{Value, json};

use super::materials::MTOON;
use super::roles::role_name;
use super::texture_info::sampler_json;

/// Adds them to the document, with their textures and samplers. An emissive map uses `TEXCOORD_1` if its primitive
/// has that: the materials are those of the first mesh's primitives, in order.
pub fn write_materials(document: &mut Value, materials: &[&Material], images: &[&Texture]) {
    let mut textures = Vec::new();
    let mut samplers = Vec::new();
    let mut info = |(image, sampler): (&Texture, Sampler)| {
        let mut texture = json!({"source": images.iter().position(|&known| known == image)});
        if sampler != Sampler::default() {
            texture["sampler"] = listed(&mut samplers, sampler_json(sampler)).into();
        }
        json!({"index": listed(&mut textures, texture)})
    };
    let mut written = Vec::new();
    for (index, material) in materials.iter().enumerate() {
        let [base, mut emissive, shade] = material.maps().map(|map| map.map(&mut info));
        let has_second_set =
            document["meshes"][0]["primitives"][index]["attributes"].get("TEXCOORD_1").is_some();
        if let Some(emissive) = emissive.as_mut().filter(|_| has_second_set) {
            emissive["texCoord"] = 1.into();
        }
        written.push(material_json(material, [base, emissive, shade]));
    }
    let extensions = written.iter().filter_map(|material| material["extensions"].as_object());
    let used: BTreeSet<String> = extensions.flat_map(|named| named.keys().cloned()).collect();
    let used = used.into_iter().map(Value::from).collect();
    let lists =
        [("materials", written), ("textures", textures), ("samplers", samplers), ("extensionsUsed", used)];
    // glTF forbids empty lists.
    for (name, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        document[name] = list.into();
    }
}

/// Its index in the list, to which it is added if it is new.
fn listed(list: &mut Vec<Value>, item: Value) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn material_json(material: &Material, [base, emissive, shade]: [Option<Value>; 3]) -> Value {
    let surface =
        json!({"baseColorFactor": material.base_color, "metallicFactor": 0.0, "roughnessFactor": 0.9});
    let mut written = json!({"pbrMetallicRoughness": surface, "doubleSided": material.is_double_sided});
    if let Some(base) = base {
        written["pbrMetallicRoughness"]["baseColorTexture"] = base;
    }
    if material.blend.is_some() {
        written["alphaMode"] = json!("BLEND");
    } else if let Some(cutoff) = material.alpha_cutoff {
        written["alphaMode"] = json!("MASK");
        written["alphaCutoff"] = json!(cutoff);
    }
    if material.emissive != Vec3::zeros() {
        let strength = material.emissive.max().max(1.0);
        written["emissiveFactor"] = json!((material.emissive / strength).as_slice());
        if strength > 1.0 {
            written["extensions"]["KHR_materials_emissive_strength"] = json!({"emissiveStrength": strength});
        }
    }
    if let Some(emissive) = emissive {
        written["emissiveTexture"] = emissive;
    }
    if let Some(name) = role_name(material.role) {
        written["name"] = name.into();
    }
    if material.unlit {
        written["extensions"]["KHR_materials_unlit"] = json!({});
    }
    if let Some(toon) = &material.toon {
        written["extensions"][MTOON] = toon_json(material, toon, shade);
    }
    written
}

fn toon_json(material: &Material, toon: &Toon, shade: Option<Value>) -> Value {
    let blend = material.blend.unwrap_or_default();
    let mut written = json!({
        "specVersion": "1.0",
        "transparentWithZWrite": blend.writes_depth,
        "renderQueueOffsetNumber": blend.order,
        "shadeColorFactor": toon.shade_color.as_slice(),
        "shadingShiftFactor": toon.shift,
        "shadingToonyFactor": toon.toony,
    });
    if let Some(shade) = shade {
        written["shadeMultiplyTexture"] = shade;
    }
    if let Some(outline) = toon.outline {
        written["outlineWidthMode"] = json!("worldCoordinates");
        written["outlineWidthFactor"] = json!(outline.width);
        written["outlineColorFactor"] = json!(outline.color.as_slice());
        written["outlineLightingMixFactor"] = json!(outline.lighting_mix);
    }
    written
}
