use bodycast_model::{Bone, Face, Influence, MaterialRole, Side};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::damage;
use crate::gltf::tests::{rewritten, whole_numbers};
use crate::gltf::{Import, parse_import, to_glb};

#[path = "../../../../model/tests/support/puppet.rs"]
mod puppet;
use puppet::puppet;

// The puppet's file: its targets, and the node that has them.
const LEFT_LID: usize = 0;
const RIGHT_LID: usize = 1;
const JAW: usize = 2;
const FUNNEL: usize = 3;
const BODY: usize = 55;

/// In centimetres and facing away, with no names for its targets.
fn foreign(avatar: &Avatar, declare: impl FnOnce(&mut Value)) -> Vec<u8> {
    rewritten(&to_glb(avatar), |document| {
        document["asset"]["extras"] = Value::Null;
        document["meshes"][0]["extras"] = Value::Null;
        let root = json!({"children": [0], "scale": [100, 100, 100], "rotation": [0, 1, 0, 0]});
        document["nodes"].as_array_mut().unwrap().push(root);
        declare(document);
    })
}

fn imported(declare: impl FnOnce(&mut Value)) -> Import {
    parse_import(&foreign(&puppet(), declare), None).unwrap()
}

fn named(names: [&str; 4]) -> Import {
    imported(|document| document["meshes"][0]["extras"]["targetNames"] = json!(names))
}

fn declare_vrm_1(document: &mut Value) {
    let bind = |index: usize, weight: f32| json!({"node": BODY, "index": index, "weight": weight});
    document["extensions"]["VRMC_vrm"]["expressions"]["preset"] = json!({
        "blink": {"morphTargetBinds": [bind(LEFT_LID, 1.0), bind(RIGHT_LID, 1.0)]},
        "blinkLeft": {"morphTargetBinds": []},
        "aa": {"morphTargetBinds": [bind(JAW, 0.5)]},
    });
}

fn declare_vrm_0(document: &mut Value) {
    let bind = |index: usize, weight: f32| json!({"mesh": 0, "index": index, "weight": weight});
    document["extensions"]["VRM"]["blendShapeMaster"]["blendShapeGroups"] = json!([
        {"name": "Blink", "presetName": "blink", "binds": [bind(LEFT_LID, 100.0), bind(RIGHT_LID, 100.0)]},
        {"name": "Blink_L", "presetName": "blink_l", "binds": []},
        {"name": "A", "presetName": "a", "binds": [bind(JAW, 50.0)]},
    ]);
}

/// In whole millimetres: the furthest that those shapes together move anything on that side.
fn furthest(avatar: &Avatar, shapes: &[&str], side: Side) -> [i32; 3] {
    let weights: Vec<_> = shapes.iter().map(|name| (Blendshape::named(name).unwrap(), 1.0)).collect();
    let moves = avatar.surfaces.iter().flat_map(|surface| {
        let mut morphed = Vec::new();
        surface.morph(&Face::with(&weights), &mut morphed);
        surface
            .positions
            .iter()
            .zip(morphed)
            .filter(|(rest, _)| rest.x * side.sign() > 0.0)
            .map(|(rest, moved)| moved - rest)
    });
    let furthest = moves.max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap();
    furthest.map(|metres| (metres * 1000.0).round() as i32).into()
}

fn assert_winks_and_blinks(avatar: &Avatar) {
    let lids = |shapes: &[&str]| Side::BOTH.map(|side| furthest(avatar, shapes, side)[1]);
    assert_eq!(lids(&["eyeBlinkLeft"]), [-30, 0]);
    assert_eq!(lids(&["eyeBlinkLeft", "eyeBlinkRight"]), [-30, -30]);
}

#[test]
fn our_own_face_comes_back_as_it_was() {
    assert_eq!(parse_import(&to_glb(&puppet()), None).unwrap().avatar.surfaces, puppet().surfaces);
}

#[test]
fn a_vrm_with_only_blink_and_aa_winks_and_talks_and_has_a_jaw_bone() {
    for declare in [declare_vrm_0, declare_vrm_1] {
        let Import { avatar, face, .. } = imported(declare);
        assert_winks_and_blinks(&avatar);
        assert_eq!(furthest(&avatar, &["jawOpen"], Side::Left), [0, -10, 0]);
        assert_eq!(
            face.shapes[0],
            (Blendshape::EYE_BLINK_LEFT, vec![ShapeOrigin::Expression("blink".into())])
        );
        assert_eq!(avatar.vertices().filter(|(_, influence)| influence.bones[0] == Bone::JAW).count(), 2);
    }
}

#[test]
fn each_makers_names_are_known() {
    for names in [
        ["EyeBlinkLeft", "EYEBLINKRIGHT", "jawopen", "mouthFunnel"],
        ["blendShape1.eyeBlink_L", "eyeBlink.R.001", "Face:jawOpen", "mouth_funnel"],
        ["Eye_Blink_L", "Eye_Blink_R", "V_Open", "V_Tight_O"],
        ["Genesis8Female__eCTRLEyesClosedL", "facs_bs_EyeBlinkRight_div2", "eCTRLvAA", "facs_ctrl_vOW"],
        ["Fcl_EYE_Close_L", "Face.M_F00_000_00_Fcl_EYE_Close_R", "Fcl_MTH_A", "Fcl_MTH_O"],
        ["vrc.blink_left", "vrc.blink_right", "vrc.v_aa", "vrc.v_oh"],
        ["Blink_L", "Blink_R", "viseme_aa", "viseme_O"],
        ["h_expressions.LeyeClose_h", "h_expressions.ReyeClose_h", "MouthOpen_h", "h_teeth.t_UH_OO_h"],
        ["blinkLeft", "blinkRight", "あ", "お"],
    ] {
        let Import { avatar, .. } = named(names);
        assert_winks_and_blinks(&avatar);
        assert_eq!(furthest(&avatar, &["jawOpen"], Side::Left), [0, -20, 0], "{names:?}");
        assert_eq!(furthest(&avatar, &["mouthFunnel"], Side::Left)[0], -8, "{names:?}");
    }
    let strangers = named(["Body_Type_A", "Skirt_Open", "Hair_L", "Tail.Up"]);
    assert!(strangers.avatar.blendshapes().iter().all(|shape| shape.region() == FaceRegion::Gaze));
}

#[test]
fn a_vowel_does_not_open_the_jaw_a_second_time() {
    let Import { avatar, .. } = named(["", "", "viseme_aa", "viseme_O"]);
    assert_eq!(furthest(&avatar, &["mouthFunnel"], Side::Right), [8, 0, 0]);
}

#[test]
fn eye_bones_turn_as_far_as_look_at_allows() {
    let Import { avatar, .. } = imported(|document| {
        document["extensions"]["VRM"]["firstPerson"] =
            json!({"lookAtTypeName": "Bone", "lookAtHorizontalInner": {"xRange": 90, "yRange": 10}});
    });
    let middle = |shape: Blendshape| {
        let target = avatar.surfaces[1].morph_targets.iter().find(|target| target.shape == shape).unwrap();
        target.offsets.iter().map(|moved| moved.offset).sum::<Vec3>() / 4.0
    };
    // The eyes are 15 mm in front of their bones.
    let degrees = |metres: f32| (metres / 0.015).asin().to_degrees().round();
    assert_eq!(degrees(middle(Blendshape::EYE_LOOK_OUT_LEFT).x), 30.0);
    assert_eq!(degrees(middle(Blendshape::EYE_LOOK_IN_LEFT).x), -10.0);
    assert_eq!(degrees(middle(Blendshape::EYE_LOOK_IN_RIGHT).x), 10.0);
    assert_eq!(degrees(middle(Blendshape::EYE_LOOK_UP_RIGHT).y), 15.0);
    assert_eq!(furthest(&avatar, &["eyeLookOutLeft"], Side::Right), [0; 3]);
}

#[test]
fn look_at_by_expression_is_shared_between_the_eyes_and_leaves_the_bones_alone() {
    let Import { avatar, .. } = imported(|document| {
        let both = [LEFT_LID, RIGHT_LID].map(|index| json!({"node": BODY, "index": index, "weight": 1}));
        document["extensions"]["VRMC_vrm"] = json!({
            "expressions": {"preset": {"lookLeft": {"morphTargetBinds": both}}},
            "lookAt": {"type": "expression", "rangeMapHorizontalOuter": {"inputMaxValue": 90, "outputScale": 0.5}},
        });
    });
    let moves = |shape: &str| Side::BOTH.map(|side| furthest(&avatar, &[shape], side));
    assert_eq!(moves("eyeLookOutLeft"), [[0, -15, 0], [0; 3]]);
    assert_eq!(moves("eyeLookInRight"), [[0; 3], [0, -15, 0]]);
}

#[test]
fn a_jaw_bone_opens_the_mouth_unless_a_target_does() {
    let mut avatar = puppet();
    avatar.surfaces[2].influences[..2].fill(Influence::from_weights([(Bone::JAW, 1.0)]));
    let opening = |names: [&str; 4]| {
        let file = foreign(&avatar, |document| document["meshes"][0]["extras"]["targetNames"] = json!(names));
        furthest(&parse_import(&file, None).unwrap().avatar, &["jawOpen"], Side::Left)[1]
    };
    assert_eq!([opening([""; 4]), opening(["", "", "jawOpen", ""])], [-13, -20]);
}

#[test]
fn flat_eyes_get_no_highlight_and_teeth_are_in_the_mouth() {
    let Import { avatar, .. } =
        imported(|document| document["materials"][2]["name"] = json!("Std_Upper_Teeth"));
    let roles: Vec<_> = avatar.surfaces.iter().map(|surface| surface.material.role).collect();
    assert_eq!(roles, [MaterialRole::General, MaterialRole::General, MaterialRole::Mouth]);
}

#[test]
fn a_damaged_target_costs_only_the_face() {
    let Import { avatar, face, .. } = imported(|document| {
        document["meshes"][0]["extras"]["targetNames"] = json!(["blink", "", "", "mouthFunnel"]);
        document["meshes"][0]["primitives"][2]["targets"][FUNNEL]["POSITION"] = json!(999);
    });
    assert_eq!((avatar.blendshapes(), avatar.triangle_count()), (vec![], puppet().triangle_count()));
    assert!(face.problem.unwrap().contains("accessor 999"));
}

#[test]
fn any_changed_number_gives_a_valid_face_or_an_error() {
    let file = foreign(&puppet(), declare_vrm_1);
    damage::check(300, (any::<prop::sample::Index>(), -2..70_i64), |(place, number)| {
        let mut pointer = String::new();
        let changed = rewritten(&file, |document| {
            let mut numbers = whole_numbers(document, "");
            numbers.retain(|pointer| !pointer.starts_with("/nodes") && !pointer.starts_with("/skins"));
            pointer.clone_from(place.get(&numbers));
            *document.pointer_mut(&pointer).unwrap() = json!(number);
        });
        let Ok(Import { avatar, face, .. }) = parse_import(&changed, None) else { return false };
        assert_eq!(avatar.flaw(), None, "{pointer}");
        assert_eq!(avatar.blendshapes(), face.shapes.iter().map(|&(shape, _)| shape).collect::<Vec<_>>());
        face.problem.is_none()
    });
}
