use std::sync::LazyLock;

use bodycast_figure::PEOPLE;
use bodycast_model::math::turn_degrees;
use bodycast_model::{RigidExt, Side};
use proptest::prelude::*;

use serde_json::{Value, json};

use super::*;
use crate::damage;

static AVATAR: LazyLock<Avatar> = LazyLock::new(|| PEOPLE[1].avatar());
/// A few triangles, with no texture and no face, so that a thousand copies parse quickly.
static SMALL_FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut avatar = AVATAR.clone();
    avatar.surfaces[0].triangles = avatar.surfaces[0].triangles.iter().copied().step_by(40).collect();
    avatar.surfaces[0].material.texture = None;
    avatar.surfaces[0].morph_targets.clear();
    avatar.surfaces.truncate(1);
    to_glb(&parse(&to_glb(&avatar), None).unwrap())
});

pub(super) fn rewritten(bytes: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut file = ::gltf::Glb::from_slice(bytes).unwrap();
    let mut document: Value = serde_json::from_slice(&file.json).unwrap();
    edit(&mut document);
    file.json = document.to_string().into_bytes().into();
    file.to_vec().unwrap()
}

fn edited(bytes: &[u8], edit: impl FnOnce(&mut Value)) -> Result<Avatar, Problem> {
    parse(&rewritten(bytes, edit), None)
}

/// As another tool might export the avatar: meaningless names, arms down, under a scaled and turned root.
fn as_foreign_export(document: &mut Value, scale: f32, turn: [f32; 3]) {
    document["asset"]["extras"] = Value::Null;
    for bone in Bone::all() {
        document["nodes"][bone.index()]["name"] = json!(format!("b{}", bone.index()));
    }
    for side in Side::BOTH {
        document["nodes"][side.upper_arm().index()]["rotation"] =
            json!(turn_degrees(0.0, 0.0, -60.0 * side.sign()).coords.as_slice());
    }
    let root = json!({"children": [0], "scale": [scale, scale, scale], "rotation": turn_degrees(turn[0], turn[1], turn[2]).coords.as_slice()});
    document["nodes"].as_array_mut().unwrap().push(root);
}

fn assert_same_limbs(read: &Avatar) {
    let bones = Side::BOTH.into_iter().flat_map(|side| {
        [&side.arm()[1..], &side.leg()[..], &side.finger(bodycast_model::Finger::Ring)].concat()
    });
    for bone in bones.chain([Bone::HEAD, Bone::CHEST]) {
        let gap = (read.rig.skeleton.rest_position(bone) - AVATAR.rig.skeleton.rest_position(bone)).norm();
        assert!(gap < 0.015, "{bone:?} is {gap} m out");
    }
    let leftmost = read.vertices().max_by(|a, b| a.0.x.total_cmp(&b.0.x)).unwrap();
    assert!(leftmost.1.bones[0].is_under(Side::Left.hand()));
}

#[test]
fn our_own_file_comes_back_as_it_was() {
    let read = parse(&to_glb(&AVATAR), None).unwrap();
    assert_eq!(
        (&read.rig.skeleton, read.textures(), read.triangle_count()),
        (&AVATAR.rig.skeleton, AVATAR.textures(), AVATAR.triangle_count())
    );
    assert!(
        Bone::all().all(|bone| (read.rig.bind[bone].origin() - AVATAR.rig.bind[bone].origin()).norm() < 1e-5)
    );
    let corner =
        |avatar: &Avatar| avatar.surfaces[0].positions[avatar.surfaces[0].triangles[777][1] as usize];
    assert!((corner(&read) - corner(&AVATAR)).norm() < 1e-6);
}

#[test]
fn a_rig_is_found_by_its_shape_in_any_unit_and_on_any_axis() {
    for (scale, turn) in [(100.0, [0.0, 0.0, 0.0]), (1.0, [90.0, 0.0, 0.0]), (39.37, [0.0, 180.0, 0.0])] {
        assert_same_limbs(
            &edited(&to_glb(&AVATAR), |document| as_foreign_export(document, scale, turn)).unwrap(),
        );
    }
}

#[test]
fn both_versions_of_vrm_are_read_by_their_declared_bones() {
    let old_name = |bone: Bone| {
        bone.name().replace("ThumbProximal", "ThumbIntermediate").replace("ThumbMetacarpal", "ThumbProximal")
    };
    let old: Value = Bone::all().map(|bone| json!({"bone": old_name(bone), "node": bone.index()})).collect();
    let current: Value = Bone::all().map(|bone| (bone.name(), json!({"node": bone.index()}))).collect();
    for (extension, bones, yaw) in [("VRM", old, 180.0), ("VRMC_vrm", current, 0.0)] {
        let read = edited(&to_glb(&AVATAR), |document| {
            as_foreign_export(document, 1.0, [0.0, yaw, 0.0]);
            document["extensions"] = json!({extension: {"humanoid": {"humanBones": bones}}});
            // No vertex follows the jaw, so only the declaration can find it.
            document["nodes"][Bone::JAW.index()]["translation"] = json!([0.0, 0.0, 0.07]);
        });
        assert_same_limbs(read.as_ref().unwrap());
        assert!((read.unwrap().rig.skeleton.offsets[Bone::JAW].z - 0.07).abs() < 1e-4);
    }
}

#[test]
fn each_fault_is_named() {
    let problem = |edit: fn(&mut Value)| edited(&SMALL_FILE, edit).unwrap_err();
    assert!(parse(&SMALL_FILE[..SMALL_FILE.len() / 2], None).unwrap_err().contains("cut off"));
    assert!(parse(b"solid cube", None).unwrap_err().contains("not a glTF"));
    assert!(problem(|document| document["skins"] = json!([])).contains("no skin"));
    assert!(problem(|document| document["nodes"][5]["children"] = json!([0])).contains("loop"));
    assert!(problem(|document| document["accessors"][0]["count"] = json!(50_000_000)).contains("limit"));
    assert!(
        problem(|document| document["buffers"][0]["uri"] = json!("../secret.bin"))
            .contains("outside its own folder")
    );
    assert!(
        problem(|document| document["asset"]["extras"]["bodycast_avatar_version"] = json!(2))
            .contains("version 2")
    );
}

#[test]
fn a_small_file_cannot_load_one_large_buffer_again_and_again() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::File::create(folder.path().join("a.bin")).unwrap().set_len(200 << 20).unwrap();
    let views = [0, 1, 2].map(|buffer| json!({"buffer": buffer, "byteLength": 4}));
    let document = json!({"buffers": vec![json!({"uri": "a.bin"}); 3], "bufferViews": views});
    let source = Source::open(document.to_string().as_bytes(), Some(folder.path())).unwrap();
    assert!(source.view(0).is_ok() && source.view(1).is_ok());
    assert!(source.view(2).unwrap_err().contains("over 512 MB"));
}

#[cfg(feature = "media")]
#[test]
fn an_animation_cannot_claim_more_keys_than_a_file_could_hold() {
    let channel = |bone: Bone| json!({"sampler": 0, "target": {"node": bone.index(), "path": "rotation"}});
    let file = rewritten(&SMALL_FILE, |document| {
        let accessors = document["accessors"].as_array_mut().unwrap();
        let sampler = json!({"input": accessors.len(), "output": accessors.len()});
        accessors.push(json!({"type": "VEC4", "componentType": 5126, "count": 900_000}));
        let channels: Vec<_> = Bone::all().map(channel).collect();
        document["animations"] = json!([{"samplers": [sampler], "channels": channels}]);
    });
    let clip = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&clip, file).unwrap();
    assert!(crate::motion::read(clip.path()).unwrap_err().to_string().contains("keys; cut it shorter"));
}

/// The JSON pointer of every whole number under `pointer`.
pub(super) fn whole_numbers(value: &Value, pointer: &str) -> Vec<String> {
    let under =
        |key: &dyn std::fmt::Display, value: &Value| whole_numbers(value, &format!("{pointer}/{key}"));
    match value {
        Value::Array(items) => {
            items.iter().enumerate().flat_map(|(index, item)| under(&index, item)).collect()
        }
        Value::Object(fields) => fields.iter().flat_map(|(key, field)| under(key, field)).collect(),
        number if number.is_u64() => vec![pointer.to_owned()],
        _ => Vec::new(),
    }
}

#[test]
fn any_changed_number_gives_a_valid_avatar_or_an_error() {
    let clean = parse(&SMALL_FILE, None).unwrap();
    let damages = (any::<prop::sample::Index>(), -2..70_i64, any::<bool>(), any::<bool>());
    damage::check(500, damages, |(place, number, is_huge, is_foreign)| {
        let mut pointer = String::new();
        let read = edited(&SMALL_FILE, |document| {
            if is_foreign {
                as_foreign_export(document, 1.0, [0.0; 3]);
            }
            pointer.clone_from(place.get(&whole_numbers(document, "")));
            *document.pointer_mut(&pointer).unwrap() = json!(if is_huge { number << 25 } else { number });
        });
        let Ok(avatar) = read else { return false };
        assert_eq!(avatar.flaw(), None, "{pointer}");
        for (_, influence) in avatar.vertices() {
            assert_eq!(influence.weights.map(u32::from).iter().sum::<u32>(), 255, "{pointer}");
        }
        let describes_mesh =
            ["/accessors", "/bufferViews", "/meshes"].iter().any(|list| pointer.starts_with(list));
        if !describes_mesh {
            assert_eq!(avatar.triangle_count(), clean.triangle_count(), "{pointer}");
            assert_eq!(avatar.surfaces[0].uvs, clean.surfaces[0].uvs, "{pointer}");
        }
        true
    });
}
