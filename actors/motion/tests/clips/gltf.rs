//! glTF's own animations and VRM Animations.

use bodycast_model::{Quat, Reading, Vec3};
use serde_json::{Value, json};

use super::*;

/// A skeleton in centimetres whose bones have numbers for names and axes of their own.
struct Gltf {
    document: Value,
    numbers: Vec<f32>,
    folder: tempfile::TempDir,
}

fn axes(bone: Option<Bone>) -> Quat {
    bone.map_or(Quat::identity(), |bone| turn_degrees(17.0 * bone.index() as f32, 40.0, -75.0))
}

fn rotation_in_file(bone: Bone, pose: &Pose) -> [f32; 4] {
    (axes(bone.parent()).inverse() * pose.rotations[bone] * axes(Some(bone))).coords.into()
}

const ROOT: usize = 22;

impl Gltf {
    fn resting_in(pose: &Pose) -> Self {
        let node = |bone: Bone| {
            let offset = axes(bone.parent()).inverse() * person().offsets[bone] * 100.0;
            let children: Vec<usize> =
                bone.children().map(Bone::index).filter(|&child| child < ROOT).collect();
            let name = format!("joint_{}", bone.index());
            json!({"name": name, "translation": offset.as_slice(), "rotation": rotation_in_file(bone, pose), "children": children})
        };
        let others = [json!({"scale": [0.01, 0.01, 0.01], "children": [0]}), json!({}), json!({})];
        let nodes: Value = Bone::body().map(node).chain(others).collect();
        let document =
            json!({"asset": {"version": "2.0"}, "nodes": nodes, "accessors": [], "animations": []});
        Self { document, numbers: Vec::new(), folder: tempfile::tempdir().unwrap() }
    }

    fn push(list: &mut Value, item: Value) -> usize {
        let list = list.as_array_mut().unwrap();
        list.push(item);
        list.len() - 1
    }

    fn accessor<const N: usize>(&mut self, elements: &[[f32; N]]) -> usize {
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"].get(N - 1).unwrap_or(&"MAT4");
        let offset = 4 * self.numbers.len();
        self.numbers.extend(elements.as_flattened());
        let accessor = json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": elements.len(), "type": shape});
        Self::push(&mut self.document["accessors"], accessor)
    }

    fn begin(&mut self, name: &str) {
        Self::push(&mut self.document["animations"], json!({"name": name, "channels": [], "samplers": []}));
    }

    /// Adds to the latest animation.
    fn key<const N: usize>(
        &mut self,
        node: usize,
        path: &str,
        kind: &str,
        times: &[[f32; 1]],
        values: &[[f32; N]],
    ) {
        let sampler =
            json!({"input": self.accessor(times), "output": self.accessor(values), "interpolation": kind});
        let animation = self.document["animations"].as_array_mut().unwrap().last_mut().unwrap();
        let sampler = Self::push(&mut animation["samplers"], sampler);
        Self::push(
            &mut animation["channels"],
            json!({"sampler": sampler, "target": {"node": node, "path": path}}),
        );
    }

    /// One pose a second.
    fn animate(&mut self, name: &str, poses: &[Pose]) {
        self.begin(name);
        let times: Vec<_> = (0..poses.len()).map(|second| [second as f32]).collect();
        let path: Vec<[f32; 3]> = poses.iter().map(|pose| (pose.hips * 100.0).into()).collect();
        self.key(0, "translation", "LINEAR", &times, &path);
        for bone in Bone::body() {
            let turns: Vec<_> = poses.iter().map(|pose| rotation_in_file(bone, pose)).collect();
            self.key(bone.index(), "rotation", "LINEAR", &times, &turns);
        }
    }

    fn read(&mut self, suffix: &str) -> Result<Vec<MotionFrame>, String> {
        let bytes: Vec<u8> = self.numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        self.document["buffers"] = json!([{"uri": "keys.bin"}]);
        self.document["bufferViews"] = json!([{"buffer": 0, "byteLength": bytes.len()}]);
        std::fs::write(self.folder.path().join("keys.bin"), bytes).unwrap();
        std::fs::write(self.folder.path().join("clip.gltf"), self.document.to_string()).unwrap();
        let motion = motion::read(&self.folder.path().join(format!("clip.gltf{suffix}")));
        Ok(motion.map_err(|error| error.problem)?.bodies.remove(0))
    }
}

fn pose_in(frame: &MotionFrame) -> Pose {
    let Reading::Bones { pose, .. } = &frame.reading else { panic!("it holds no bones") };
    **pose
}

#[test]
fn an_animation_is_played_whatever_its_bones_names_axes_units_and_rest_pose() {
    let a_pose = posed(&Side::BOTH.map(|side| (side.upper_arm(), [0.0, 0.0, -45.0 * side.sign()])));
    for root in [[0.0, 0.0, 0.0], [0.0, 180.0, 0.0], [90.0, 0.0, 0.0]] {
        let mut file = Gltf::resting_in(&a_pose);
        file.document["nodes"][ROOT]["rotation"] =
            json!(turn_degrees(root[0], root[1], root[2]).coords.as_slice());
        file.animate("Kick", &[lopsided(0.0), lopsided(80.0)]);
        let shown = shown_on(&person(), &file.read("").unwrap());
        assert_eq!(shown.len(), 61);
        for (frame, raised) in [(0, 0.0), (45, 60.0), (60, 80.0)] {
            assert!(error(&shown[frame], &lopsided(raised)) < 0.03, "{root:?}, frame {frame}");
        }
    }
}

#[test]
fn a_skins_bind_pose_is_the_rest_pose() {
    let nodding = posed(&[(Bone::HEAD, [40.0, 0.0, 0.0])]);
    let mut file = Gltf::resting_in(&nodding);
    let bound = person().forward_kinematics(&person().t_pose());
    let inverse =
        |bone: Bone| Rigid::at(bound[bone].origin() * 100.0, axes(Some(bone))).inverse().to_matrix();
    let inverses: Vec<[f32; 16]> =
        Bone::body().map(|bone| inverse(bone).as_slice().try_into().unwrap()).collect();
    let matrices = file.accessor(&inverses);
    file.document["skins"] =
        json!([{"joints": (0..ROOT).collect::<Value>(), "inverseBindMatrices": matrices}]);
    file.animate("Nod", &[nodding; 2]);
    let head = pose_in(&file.read("").unwrap()[0]).rotations[Bone::HEAD];
    assert!(head.angle_to(&nodding.rotations[Bone::HEAD]) < 0.01);
}

#[test]
fn a_vrm_animation_moves_bones_expressions_and_eyes() {
    let mut file = Gltf::resting_in(&posed(&[]));
    let bones: serde_json::Map<_, _> =
        Bone::body().map(|bone| (bone.name().into(), json!({"node": bone.index()}))).collect();
    file.document["extensions"]["VRMC_vrm_animation"] = json!({
        "humanoid": {"humanBones": bones},
        "expressions": {"preset": {"happy": {"node": ROOT + 1}}},
        "lookAt": {"node": ROOT + 2},
    });
    file.animate("", &[lopsided(0.0), lopsided(80.0)]);
    let second = [[0.0], [1.0]];
    // From 0 to 1, leaving at a slope of 2 and arriving level.
    let spline = [0.0, 0.0, 2.0, 0.0, 1.0, 0.0].map(|x| [x, 0.0, 0.0]);
    file.key(ROOT + 1, "translation", "CUBICSPLINE", &second, &spline);
    let looks = [0.0, 20.0].map(|yaw| turn_degrees(0.0, yaw, 0.0).coords.into());
    file.key::<4>(ROOT + 2, "rotation", "STEP", &second, &looks);

    let frames = file.read("").unwrap();
    assert!(error(&shown_on(&person(), &frames)[60], &lopsided(80.0)) < 0.02);
    assert!((pose_in(&frames[30]).face[8] - 0.75).abs() < 1e-4);
    let gaze = |frame: usize| {
        (pose_in(&frames[frame]).rotations[Side::Left.eye()] * Vec3::z()).x.asin().to_degrees()
    };
    assert!(gaze(59).abs() < 0.1 && (gaze(60) - 20.0).abs() < 0.1);
}

#[test]
fn an_animation_is_chosen_by_name_or_is_the_first_that_moves() {
    let mut file = Gltf::resting_in(&posed(&[]));
    assert!(file.read("").unwrap_err().contains("no animation"));
    file.animate("T-Pose", &[posed(&[])]);
    file.animate("Wave", &[lopsided(0.0); 2]);
    file.animate("Kick #2", &[lopsided(80.0); 3]);
    assert_eq!(["", "#Kick #2", "#T-Pose"].map(|name| file.read(name).unwrap().len()), [61, 121, 1]);
    assert!(file.read("#Run").unwrap_err().contains(r#"it has ["T-Pose", "Wave", "Kick #2"]"#));
}

#[test]
fn an_hour_between_keys_is_not_filled() {
    let mut file = Gltf::resting_in(&posed(&[]));
    file.begin("Wait");
    file.key(0, "translation", "LINEAR", &[[0.0], [1.0], [3600.0]], &[[0.0, 96.0, 0.0]; 3]);
    let frames = file.read("").unwrap();
    assert_eq!((frames.len(), frames[61].time), (62, 3600.0));
}

#[test]
fn any_damaged_number_is_refused_or_gives_finite_poses_in_order() {
    let mut file = Gltf::resting_in(&posed(&[]));
    file.begin("Nod");
    let times = [[0.0], [0.05], [0.1]];
    file.key(0, "translation", "CUBICSPLINE", &times, &[[0.0, 96.0, 0.0]; 9]);
    file.key(0, "scale", "LINEAR", &times, &[[1.0; 3]; 3]);
    file.key(5, "rotation", "LINEAR", &times, &[[0.0, 0.0, 0.0, 1.0]; 3]);
    let mut refused = 0;
    for place in 0..file.numbers.len() {
        for junk in [f32::NAN, 0.0, -1e8, 1e30] {
            let clean = std::mem::replace(&mut file.numbers[place], junk);
            match file.read("") {
                Ok(frames) => {
                    assert!(frames.iter().all(|frame| pose_in(frame).is_finite()));
                    assert!(frames.is_sorted_by(|a, b| a.time < b.time));
                }
                Err(problem) => {
                    assert!(!junk.is_nan(), "{problem}");
                    refused += 1;
                }
            }
            file.numbers[place] = clean;
        }
    }
    assert!(refused > 0);
}
