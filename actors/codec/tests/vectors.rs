//! Stored bytes freeze each format version: they must decode the same for good.

use std::path::PathBuf;

use bodycast_codec::unpack;
use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{
    Bone, CodedFace, CodedPose, Face, FaceRegions, PackedAvatar, Part, Side, TimedFace, TrackedFace, Vec3,
    VertexOffset,
};
use bodycast_protocol::face::{FaceDecoder, FaceEncoder};
use bodycast_protocol::pose::PoseDecoder;
use serde_json::{Value, json};

fn stored(name: &str) -> Value {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../schemas/vectors").join(name);
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn numbers<const N: usize>(value: &Value) -> [f32; N] {
    std::array::from_fn(|index| value[index].as_f64().unwrap() as f32)
}

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

/// The steps freeze the format. The payloads also hold the page's encoder and ours to the same choices.
#[test]
fn face_format_1_is_frozen() {
    let channels = bodycast_schemas::face_channel_table();
    for stream in stored("face-1.json").as_array().unwrap() {
        let mut encoder = FaceEncoder::default();
        let mut decoder = FaceDecoder::default();
        for vector in stream["faces"].as_array().unwrap() {
            let time = vector["time"].as_f64().unwrap();
            let regions = FaceRegions(vector["regions"].as_u64().unwrap() as u8);
            let face = Face(numbers(&vector["thousandths"]).map(|weight| weight / 1000.0));
            let sent = &vector["sent"];
            let coded = sent.is_object().then(|| CodedFace {
                time,
                sequence: sent["sequence"].as_u64().unwrap() as u8,
                layer: sent["layer"].as_u64().unwrap() as u8,
                payload: bytes(&sent["payload"]).into(),
            });
            assert_eq!(encoder.encode(&TimedFace { time, tracked: TrackedFace { face, regions } }), coded);
            let Some(coded) = coded else { continue };
            let steps: [f32; 52] = numbers(&sent["steps"]);
            let face = Face(std::array::from_fn(|channel| steps[channel] / channels[channel].steps as f32));
            let mut decoded = Vec::new();
            decoder.handle_face(coded, |face| decoded.push(face.tracked)).unwrap();
            assert_eq!(decoded, [TrackedFace { face, regions }]);
        }
    }
}

#[test]
fn pose_format_1_is_frozen() {
    for stream in stored("pose-1.json").as_array().unwrap() {
        let mut decoder = PoseDecoder::default();
        for vector in stream["poses"].as_array().unwrap() {
            let sequence = vector["sequence"].as_u64().unwrap() as u8;
            let time = vector["time"].as_f64().unwrap();
            let coded = CodedPose {
                time,
                sequence,
                layer: 0,
                position: None,
                payload: bytes(&vector["payload"]).into(),
            };
            let mut decoded = Vec::new();
            decoder.handle_pose(coded, |_, steps| decoded.push(*steps)).unwrap();
            assert_eq!(Value::from_iter(decoded[0].0), vector["steps"]);
            let pose = decoded[0].to_pose();
            assert!((pose.hips - Vec3::from(numbers(&vector["hips"]))).norm() < 1e-3);
            for (name, rotation) in vector["rotations"].as_object().unwrap() {
                assert!(
                    (pose.rotations[Bone::named(name).unwrap()].coords
                        - Quaternion::from(numbers::<4>(rotation)).coords)
                        .norm()
                        < 1e-4
                );
            }
        }
    }
}

#[test]
fn avatar_format_1_is_frozen() {
    let vector = stored("avatar-1.json");
    let parts = vector["parts"].as_array().unwrap().iter().map(|part| Part::new(bytes(part))).collect();
    let avatar =
        unpack(&PackedAvatar { manifest: Part::new(bytes(&vector["manifest"])), parts }).unwrap().unwrap();
    let surface = &avatar.surfaces[0];
    assert_eq!((surface.triangles.len(), avatar.textures()[0].size()), (1, (2, 2)));
    for (slot, &corner) in surface.triangles[0].iter().enumerate() {
        let vertex = &vector["vertices"][slot];
        let corner = corner as usize;
        assert!((surface.positions[corner] - Vec3::from(numbers(&vertex["position"]))).norm() < 1e-4);
        assert_eq!(surface.uvs[corner].as_slice(), numbers::<2>(&vertex["uv"]));
        assert!(
            surface.influences[corner].iter().all(|(bone, weight)| (vertex["weights"][bone.name()]
                .as_f64()
                .unwrap() as f32
                - weight)
                .abs()
                < 1e-6)
        );
    }
    assert!(
        (avatar.rig.bind[Side::Left.hand()].translation.vector - Vec3::from(numbers(&vector["left_hand"])))
            .norm()
            < 1e-4
    );
}

/// Each offset is a vertex, and then tenths of a millimetre.
#[test]
fn morph_format_1_is_frozen() {
    let vector = stored("morphs-1.json");
    let parts = vector["parts"].as_array().unwrap().iter().map(|part| Part::new(bytes(part))).collect();
    let avatar =
        unpack(&PackedAvatar { manifest: Part::new(bytes(&vector["manifest"])), parts }).unwrap().unwrap();
    let row = |moved: &VertexOffset| {
        let tenths = moved.offset.map(|metres| (metres * 1e4).round() as i32);
        json!([moved.vertex, tenths.x, tenths.y, tenths.z])
    };
    let surfaces = avatar.surfaces.iter().map(|surface| {
        let targets = surface.morph_targets.iter();
        let targets: Value = targets
            .map(|target| (target.shape.name(), target.offsets.iter().map(row).collect::<Value>()))
            .collect();
        json!({"role": format!("{:?}", surface.material.role), "targets": targets})
    });
    assert_eq!(surfaces.collect::<Value>(), vector["surfaces"]);
}
