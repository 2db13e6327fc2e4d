//! The Virtual Motion Capture protocol: a pose and a face as OSC messages, on Unity's axes and with its names.

use std::sync::LazyLock;

use bodycast_model::clock::Seconds;
use bodycast_model::math::nalgebra::Quaternion;
use bodycast_model::{
    Blendshape, Bone, EXPRESSION_COUNT, Face, FaceFrame, FaceRegions, PerBone, Pose, Quat, Rigid, RigidExt,
    Side, Skeleton, TrackedFace, Vec3, VrmFace,
};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

/// Each of a pose's face values as VRM 0.x and VRM 1.0 name it.
pub(crate) const EXPRESSIONS: [[&str; 2]; EXPRESSION_COUNT] = [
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

/// As many as keep a packet within the 1,500 bytes that the protocol asks for.
const SHAPES_PER_BUNDLE: usize = 26;

static UNITY_NAMES: LazyLock<PerBone<String>> = LazyLock::new(|| {
    PerBone::from_fn(|bone| {
        let name = bone
            .name()
            .replace("ThumbProximal", "ThumbIntermediate")
            .replace("ThumbMetacarpal", "ThumbProximal");
        capitalised(&name)
    })
});

fn capitalised(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a packet is not OSC")]
pub struct NotOsc;

/// The pose that the messages so far add up to.
pub struct VmcPose {
    root: Rigid,
    /// The hips are relative to the root.
    pose: Pose,
    /// From "perfect sync": blend values with ARKit's names.
    tracked: TrackedFace,
    /// The regions of those that have come, even as zeros.
    named: FaceRegions,
    has_body: bool,
    has_head: bool,
}

impl Default for VmcPose {
    fn default() -> Self {
        Self {
            root: Rigid::identity(),
            pose: Pose::relaxed(Vec3::y()),
            tracked: TrackedFace::NONE,
            named: FaceRegions::NONE,
            has_body: false,
            has_head: false,
        }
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

    /// Whether any bone below the neck has come.
    pub fn has_body(&self) -> bool {
        self.has_body
    }

    /// All that is from the neck up.
    pub fn face_frame(&self, time: Seconds) -> FaceFrame {
        let rotations = &self.pose.rotations;
        FaceFrame {
            time,
            tracked: self.tracked,
            head: self.has_head.then(|| rotations[Bone::NECK] * rotations[Bone::HEAD]),
            vrm: Some(VrmFace {
                expressions: self.pose.face,
                jaw: rotations[Bone::JAW],
                eyes: Side::BOTH.map(|side| rotations[side.eye()]),
            }),
        }
    }

    fn handle_blend(&mut self, name: &str, value: f32) -> Option<()> {
        let is_named = |names: &[&str; 2]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        if let Some(slot) = EXPRESSIONS.iter().position(is_named) {
            self.pose.face[slot] = value;
            return Some(());
        }
        let shape = Blendshape::named(name)?;
        self.tracked.face[shape] = value;
        self.named = self.named.with(shape.region());
        // Some programs send a zero for every shape that their model has, even with no face tracker.
        if value > 0.0 || self.tracked.regions != FaceRegions::NONE {
            self.tracked.regions = self.named;
        }
        Some(())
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
        let position = || Some(Vec3::new(-number(0)?, number(1)?, number(2)?));
        let turn = || Quat::try_new(Quaternion::new(number(6)?, number(3)?, -number(4)?, -number(5)?), 0.1);
        match message.addr.as_str() {
            "/VMC/Ext/Root/Pos" => self.root = Rigid::at(position()?, turn()?),
            "/VMC/Ext/Bone/Pos" => {
                let bone = Bone::all().find(|&bone| UNITY_NAMES[bone].eq_ignore_ascii_case(name))?;
                self.pose.rotations[bone] = turn()?;
                let is_head = [Bone::NECK, Bone::HEAD].contains(&bone);
                self.has_head |= is_head;
                self.has_body |= !is_head && bone.parent() != Some(Bone::HEAD);
                // Other bones' positions are often zero or wrong.
                if bone == Bone::HIPS {
                    self.pose.hips = position().unwrap_or(self.pose.hips);
                }
            }
            "/VMC/Ext/Blend/Val" => self.handle_blend(name, number(0)?.clamp(0.0, 1.0))?,
            _ => return None,
        }
        Some(())
    }
}

/// One bundle that holds a whole pose.
pub fn encode(skeleton: &Skeleton, pose: &Pose, time: f32) -> Vec<u8> {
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
    bundle(content)
}

/// Perfect sync, with the names of its VRM clips. These go before a pose, whose bundle applies them.
pub fn encode_face(face: &Face) -> impl Iterator<Item = Vec<u8>> {
    Blendshape::all().step_by(SHAPES_PER_BUNDLE).map(|first| {
        let shapes = Blendshape::all().skip(first.index()).take(SHAPES_PER_BUNDLE);
        let value = |shape: Blendshape| {
            message("Blend/Val", vec![capitalised(shape.name()).into(), face[shape].into()])
        };
        bundle(shapes.map(value).collect())
    })
}

fn message(address: &str, args: Vec<OscType>) -> OscPacket {
    OscPacket::Message(OscMessage { addr: format!("/VMC/Ext/{address}"), args })
}

fn bundle(content: Vec<OscPacket>) -> Vec<u8> {
    // The time tag (0, 1) means "at once".
    rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content }))
        .expect("writing to memory cannot fail")
}

#[cfg(test)]
mod tests;
