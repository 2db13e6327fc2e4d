//! The Virtual Motion Capture protocol: a pose as OSC messages, on Unity's axes and with its names.

use std::sync::LazyLock;

use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{Bone, EXPRESSION_COUNT, PerBone, Pose, Quat, Rigid, RigidExt, Skeleton, Vec3};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

/// Each of a pose's face values as VRM 0.x and VRM 1.0 name it.
const EXPRESSIONS: [[&str; 2]; EXPRESSION_COUNT] = [
    ["A", "aa"],
    ["I", "ih"],
    ["U", "ou"],
    ["E", "ee"],
    ["O", "oh"],
    ["Blink_L", "blinkLeft"],
    ["Blink_R", "blinkRight"],
    ["Blink", "blink"],
    ["Joy", "happy"],
    ["Angry", "angry"],
    ["Sorrow", "sad"],
    ["Fun", "relaxed"],
];
/// The decoder recurses into bundles, and a datagram has room for enough to overflow the stack.
const MAX_BUNDLES: usize = 100;
/// Metres from the tracker's origin.
const MAX_DISTANCE: f32 = 1000.0;

static UNITY_NAMES: LazyLock<PerBone<String>> = LazyLock::new(|| {
    PerBone::from_fn(|bone| {
        let name = bone
            .name()
            .replace("ThumbProximal", "ThumbIntermediate")
            .replace("ThumbMetacarpal", "ThumbProximal");
        name[..1].to_uppercase() + &name[1..]
    })
});

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a packet is not OSC")]
pub struct NotOsc;

/// The pose that the messages so far add up to.
pub struct VmcPose {
    root: Rigid,
    /// The hips are relative to the root.
    pose: Pose,
}

impl Default for VmcPose {
    fn default() -> Self {
        Self { root: Rigid::identity(), pose: Pose::relaxed(Vec3::y()) }
    }
}

impl VmcPose {
    /// Returns whether the packet moved the body or the face.
    pub fn handle_packet(&mut self, bytes: &[u8]) -> Result<bool, NotOsc> {
        if bytes.windows(8).filter(|window| window == b"#bundle\0").count() > MAX_BUNDLES {
            return Err(NotOsc);
        }
        let mut pending = vec![rosc::decoder::decode_udp(bytes).map_err(|_| NotOsc)?.1];
        let mut moved = false;
        while let Some(packet) = pending.pop() {
            match packet {
                OscPacket::Bundle(bundle) => pending.extend(bundle.content.into_iter().rev()),
                OscPacket::Message(message) => moved |= self.handle_message(&message).is_some(),
            }
        }
        Ok(moved)
    }

    pub fn pose(&self) -> Pose {
        let mut pose = Pose { hips: self.root.apply(self.pose.hips), ..self.pose };
        pose.rotations[Bone::HIPS] = self.root.rotation * pose.rotations[Bone::HIPS];
        pose
    }

    /// `None` for whatever is unknown or senseless, which the protocol says to ignore.
    fn handle_message(&mut self, message: &OscMessage) -> Option<()> {
        let (OscType::String(name), values) = message.args.split_first()? else { return None };
        let number = |slot: usize| match *values.get(slot)? {
            OscType::Float(value) => Some(value).filter(|value| value.abs() < MAX_DISTANCE),
            OscType::Double(value) => Some(value as f32).filter(|value| value.abs() < MAX_DISTANCE),
            OscType::Int(value) => Some(value as f32).filter(|value| value.abs() < MAX_DISTANCE),
            _ => None,
        };
        let placed = || {
            let turn = Quat::try_new(Quaternion::new(number(6)?, number(3)?, -number(4)?, -number(5)?), 0.1)?;
            Some(Rigid::at(Vec3::new(-number(0)?, number(1)?, number(2)?), turn))
        };
        match message.addr.as_str() {
            "/VMC/Ext/Root/Pos" => self.root = placed()?,
            "/VMC/Ext/Bone/Pos" => {
                let bone = Bone::all().find(|&bone| UNITY_NAMES[bone].eq_ignore_ascii_case(name))?;
                let placed = placed()?;
                self.pose.rotations[bone] = placed.rotation;
                // Other bones' positions are often zero or wrong.
                if bone == Bone::HIPS {
                    self.pose.hips = placed.origin();
                }
            }
            "/VMC/Ext/Blend/Val" => {
                let slot = EXPRESSIONS
                    .iter()
                    .position(|names| names.iter().any(|known| known.eq_ignore_ascii_case(name)))?;
                self.pose.face[slot] = number(0)?.clamp(0.0, 1.0);
            }
            _ => return None,
        }
        Some(())
    }
}

/// One bundle that holds a whole pose.
pub fn encode(skeleton: &Skeleton, pose: &Pose, time: f32) -> Vec<u8> {
    let message = |address: &str, args: Vec<OscType>| {
        OscPacket::Message(OscMessage { addr: format!("/VMC/Ext/{address}"), args })
    };
    let placed = |address: &str, name: &str, position: Vec3, turn: Quat| {
        let values = [-position.x, position.y, position.z, turn.i, -turn.j, -turn.k, turn.w];
        message(address, [name.into()].into_iter().chain(values.map(OscType::Float)).collect())
    };
    let mut content = vec![
        message("OK", vec![1.into()]),
        message("T", vec![time.into()]),
        placed("Root/Pos", "root", Vec3::zeros(), Quat::identity()),
    ];
    let position_of = |bone: Bone| if bone == Bone::HIPS { pose.hips } else { skeleton.offsets[bone] };
    content.extend(
        Bone::all()
            .map(|bone| placed("Bone/Pos", &UNITY_NAMES[bone], position_of(bone), pose.rotations[bone])),
    );
    content.extend(
        EXPRESSIONS
            .iter()
            .zip(pose.face)
            .map(|([name, _], value)| message("Blend/Val", vec![(*name).into(), value.into()])),
    );
    content.push(message("Blend/Apply", Vec::new()));
    // The time tag (0, 1) means "at once".
    rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content }))
        .expect("writing to memory cannot fail")
}

#[cfg(test)]
mod tests {
    use bodycast_figure::Gesture;
    use bodycast_model::{Finger, Side};
    use proptest::prelude::*;

    use super::*;
    use crate::damage;

    #[test]
    fn unitys_left_arm_turned_about_its_z_points_down() {
        let mut received = VmcPose::default();
        let (sine, cosine) = 0.3_f32.sin_cos();
        let args = ["LeftUpperArm".into()]
            .into_iter()
            .chain([0.0, 0.0, 0.0, 0.0, 0.0, sine, cosine, 9.0].map(OscType::Float))
            .collect();
        let packet =
            rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: "/VMC/Ext/Bone/Pos".into(), args }))
                .unwrap();
        assert_eq!(received.handle_packet(&packet), Ok(true));
        assert!((received.pose().rotations[Side::Left.upper_arm()] * Vec3::x()).y < -0.5);
        assert_eq!(UNITY_NAMES[Side::Right.finger(Finger::Thumb)[1]], "RightThumbIntermediate");
    }

    #[test]
    fn a_pose_round_trips_and_damage_is_refused_or_changes_one_value() {
        let skeleton = Skeleton::of_height(1.7);
        let damages = (0.0..8.0, 0.0..1.0_f32, any::<prop::sample::Index>(), any::<u8>());
        damage::check(500, damages, |(time, smile, place, byte)| {
            let pose = Pose { face: [smile; EXPRESSION_COUNT], ..Gesture::Dance.pose(&skeleton, time) };
            let changes = |received: Pose| {
                let is_turned = |&bone: &Bone| {
                    (received.rotations[bone].coords - pose.rotations[bone].coords).norm() > 1e-5
                };
                let is_changed =
                    |bone: &Bone| is_turned(bone) || (*bone == Bone::HIPS && received.hips != pose.hips);
                Bone::all().filter(is_changed).count()
                    + received.face.iter().filter(|&&value| value != smile).count()
            };
            let mut packet = encode(&skeleton, &pose, 0.0);
            let mut received = VmcPose::default();
            assert_eq!(received.handle_packet(&packet), Ok(true));
            assert_eq!(changes(received.pose()), 0);
            *place.get_mut(&mut packet) = byte;
            let is_accepted = received.handle_packet(&packet) == Ok(true);
            assert!(received.pose().is_finite());
            assert!(changes(received.pose()) <= if is_accepted { 1 } else { 0 });
            is_accepted
        });
    }
}
