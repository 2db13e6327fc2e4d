//! Stored bytes freeze each format version: they must decode the same for good.

use std::path::PathBuf;

use bodycast_codec::{PoseEncoder, decode_pose, unpack};
use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{Bone, PackedAvatar, Part, Pose, Quat, Side, TimedPose, Vec3};
use serde_json::Value;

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

#[test]
fn pose_format_1_is_frozen() {
    for vector in stored("pose-1.json").as_array().unwrap() {
        let mut pose = Pose::relaxed(Vec3::from(numbers(&vector["hips"])));
        for (name, rotation) in vector["rotations"].as_object().unwrap() {
            pose.rotations[Bone::named(name).unwrap()] =
                Quat::new_normalize(Quaternion::from(numbers::<4>(rotation)));
        }
        pose.face = numbers(&vector["face"]);
        let decoded = decode_pose(&bytes(&vector["payload"])).unwrap();
        assert!(
            (decoded.hips - pose.hips).norm() < 1e-5
                && decoded.face.iter().zip(pose.face).all(|(a, b)| (a - b).abs() < 1e-5)
        );
        assert!(
            Bone::all()
                .all(|bone| (decoded.rotations[bone].coords - pose.rotations[bone].coords).norm() < 1e-5)
        );
        assert_eq!(
            PoseEncoder::default().encode(&TimedPose { time: 0.0, pose }).unwrap().payload,
            bytes(&vector["payload"])
        );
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
        let (vertex, corner) = (&vector["vertices"][slot], corner as usize);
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
