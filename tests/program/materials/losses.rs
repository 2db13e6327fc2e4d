//! What a file loses on import, and that its wearer is told.

use bodycast_formats::gltf;
use bodycast_model::{Blendshape, Texture};
use image::RgbImage;
use serde_json::{Value, json};

use super::squares::{data_uri, document_of};
use crate::support::*;

fn import(document: &Value) -> gltf::Import {
    gltf::parse_import(document.to_string().as_bytes(), None).unwrap()
}

#[test]
fn nine_large_textures_are_scaled_to_fit_and_inspect_says_so() {
    let square =
        |index: u8| json!({"material": {"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}}});
    let mut document = document_of(&(0..9).map(square).collect::<Vec<_>>());
    // Bytes after a JPEG's end make it another file, which saves encoding nine.
    let grey = Texture::jpeg(&RgbImage::new(2048, 2048), 50);
    document["images"] =
        (0..9).map(|index| data_uri(&[&grey.bytes()[..], &vec![0; index]].concat())).collect();
    document["textures"] = (0..9).map(|source| json!({"source": source})).collect();
    document["cameras"] = json!([{}]);
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("large.gltf"), document.to_string()).unwrap();
    let inspected = sandbox.run("inspect large.gltf", &[]);
    inspected.assert_success();
    for fact in ["Scaled    2 textures from 2048x2048 to 1024x1024", "Dropped   cameras; "] {
        assert!(inspected.stdout.contains(fact), "{}", inspected.stdout);
    }
    let sizes = inspected.stdout.lines().find(|line| line.starts_with("Textures")).unwrap();
    // The two that were scaled are now the same file.
    assert_eq!(["2048x2048", "1024x1024"].map(|size| sizes.matches(size).count()), [7, 1]);
}

#[test]
fn each_thing_that_is_dropped_is_named() {
    let plain = document_of(&[json!({"material": {"pbrMetallicRoughness": {"metallicFactor": 0}}})]);
    assert_eq!(import(&plain).dropped, [""; 0]);
    let toon = |key: &str, value: Value| json!({"VRMC_materials_mtoon": {key: value}});
    let expressions = json!({"expressions": {"preset": {"happy": {"materialColorBinds": [{}]}}}});
    let additions = [
        ("/extensions", "VRMC_vrm", expressions, "expressions that change a material"),
        ("", "animations", json!([{"channels": [], "samplers": []}]), "animations"),
        ("", "extensionsUsed", json!(["KHR_materials_unlit", "KHR_materials_sheen"]), "KHR_materials_sheen"),
        ("/scenes/1", "nodes", json!([0, 56, 57]), "outside the default scene"),
        ("/materials/0", "normalTexture", json!({"index": 0}), "normal maps"),
        ("/materials/0", "occlusionTexture", json!({"index": 0, "texCoord": 1}), "occlusion maps"),
        ("/materials/0/pbrMetallicRoughness", "metallicFactor", json!(1), "reflections"),
        ("/materials/0", "extensions", toon("matcapTexture", json!({"index": 0})), "matcaps"),
        ("/materials/0", "extensions", toon("parametricRimColorFactor", json!([1, 0, 0])), "rim light"),
        ("/meshes/0/primitives/0", "targets", json!([{"POSITION": 0}]), "morph targets"),
    ];
    for (pointer, key, value, name) in additions {
        let mut document = plain.clone();
        document.pointer_mut(pointer).unwrap()[key] = value;
        let dropped = import(&document).dropped;
        assert!(matches!(&dropped[..], [only] if only.contains(name)), "{name}: {dropped:?}");
    }
}

#[test]
fn a_shape_with_a_default_weight_goes_no_further_than_its_target() {
    let mut document = document_of(&[json!({"material": {}, "target": [0, 0, 0.04], "weights": [1]})]);
    document["meshes"][0]["extras"] = json!({"targetNames": ["cheekPuff"]});
    // A node's weights come before its mesh's.
    document["nodes"][55]["weights"] = json!([0.25]);
    let avatar = import(&document).avatar;
    let mut targets = avatar.surfaces[0].morph_targets.iter();
    let puff = targets.find(|target| target.shape == Blendshape::CHEEK_PUFF).unwrap();
    assert!((puff.offsets[0].offset.z - 0.03).abs() < 1e-4);
}
