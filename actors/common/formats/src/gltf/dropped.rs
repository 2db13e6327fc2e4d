//! Names what a file has that its avatar does not.

use std::collections::BTreeSet;

use serde_json::Value;

use super::document::{Document, number, shares};
use super::materials::StoredMaterial;
use super::meshes::Part;
use super::primitive::TRIANGLES;
use super::texture_info::UvMapping;

/// Those that are read, or whose losses have names of their own below.
const KNOWN_EXTENSIONS: [&str; 16] = [
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "VRM",
    "VRMC_materials_hdr_emissiveMultiplier",
    "VRMC_materials_mtoon",
    "VRMC_springBone",
    "VRMC_vrm",
];
// The names are the file's own, and travel in the manifest.
const MOST_EXTENSIONS: usize = 16;
const LONGEST_NAME: usize = 60;
/// A surface that is no smoother shows hardly a highlight.
const MATT: f32 = 0.75;

/// `parts` are those that the avatar is made of.
pub fn list(document: &Document, parts: &[Part]) -> Vec<String> {
    let used: BTreeSet<Option<usize>> = parts.iter().map(|part| part.material).collect();
    let materials = used.into_iter().filter_map(|index| StoredMaterial::of(document, index).ok());
    let mut names: Vec<String> = Vec::new();
    for (is_dropped, name) in of_document(document, parts).into_iter().chain(materials.flat_map(of_material))
    {
        if is_dropped && !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    let unknown = document.extensions_used.iter().filter(|name| !KNOWN_EXTENSIONS.contains(&name.as_str()));
    names.extend(unknown.take(MOST_EXTENSIONS).map(|name| format!("the extension {name:.LONGEST_NAME$}")));
    names
}

fn of_document(document: &Document, parts: &[Part]) -> [(bool, &'static str); 7] {
    let extensions = &document.extensions;
    let expressions =
        ["preset", "custom"].map(|kind| extensions["VRMC_vrm"]["expressions"][kind].as_object());
    let expressions = expressions.into_iter().flatten().flat_map(|named| named.values());
    let groups = extensions["VRM"]["blendShapeMaster"]["blendShapeGroups"].as_array().into_iter().flatten();
    let changes_material = |expression: &Value| {
        ["materialColorBinds", "textureTransformBinds", "materialValues"]
            .iter()
            .any(|key| has_items(&expression[key]))
    };
    let primitives = || document.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let worn: BTreeSet<usize> = parts.iter().map(|part| part.node).collect();
    let is_unworn = |index: usize| document.nodes[index].mesh.is_some() && !worn.contains(&index);
    [
        (!document.animations.is_empty(), "animations"),
        (expressions.chain(groups).any(changes_material), "expressions that change a material"),
        ((0..document.nodes.len()).any(is_unworn), "meshes outside the default scene or apart from the body"),
        (
            primitives().any(|primitive| primitive.mode.is_some_and(|mode| mode < TRIANGLES)),
            "points and lines",
        ),
        (
            primitives().any(|primitive| primitive.attributes.contains_key("JOINTS_1")),
            "all but four bones of each vertex",
        ),
        (!document.cameras.is_empty(), "cameras"),
        (has_items(&extensions["KHR_lights_punctual"]["lights"]), "lights"),
    ]
}

fn of_material(material: StoredMaterial<'_>) -> [(bool, &'static str); 9] {
    let mtoon = material.mtoon();
    let is_lit = !material.is_unlit();
    let rough = &material.0["pbrMetallicRoughness"];
    let reflects = rough["metallicRoughnessTexture"].is_object()
        || number(&rough["metallicFactor"], 1.0) > 0.0
        || number(&rough["roughnessFactor"], 1.0) < MATT;
    let speeds = ["ScrollX", "ScrollY", "Rotation"]
        .map(|way| number(&mtoon[format!("uvAnimation{way}SpeedFactor")], 0.0));
    let shade = &mtoon["shadeMultiplyTexture"];
    [
        ((is_lit || mtoon.is_object()) && material.0["normalTexture"].is_object(), "normal maps"),
        (is_lit && material.0["occlusionTexture"].is_object(), "occlusion maps"),
        (is_lit && reflects, "metallic and glossy reflections"),
        (mtoon["matcapTexture"].is_object(), "MToon's matcaps"),
        (shares(&mtoon["parametricRimColorFactor"], 0.0) != [0.0; 3], "MToon's rim light"),
        (mtoon["shadingShiftTexture"].is_object(), "MToon's shading shift maps"),
        (speeds != [0.0; 3], "MToon's moving textures"),
        (mtoon["outlineWidthMode"] == "screenCoordinates", "outlines' constant width on the screen"),
        (
            shade.is_object() && UvMapping::of(shade) != material.mapping(),
            "shade maps' own texture coordinates",
        ),
    ]
}

fn has_items(list: &Value) -> bool {
    list.as_array().is_some_and(|items| !items.is_empty())
}
