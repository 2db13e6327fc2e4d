//! Rigged figures made of boxes, in files such as another maker's tool would write.

use bodycast_model::{Quat, Rigid, Vec3};
use serde_json::{Value, json};

/// A name, and a place in the figure's own space.
pub type DollJoint<'a> = (&'a str, [f32; 3]);

/// Anticlockwise from outside, among corners whose three bits are x, y and z.
const FACES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

struct Joint {
    name: String,
    parent: Option<usize>,
    position: Vec3,
}

struct Block {
    joint: usize,
    corners: [Vec3; 2],
}

/// Every joint has a small blue box, and those that are added are red.
#[derive(Default)]
pub struct Doll {
    joints: Vec<Joint>,
    blocks: Vec<Block>,
}

impl Doll {
    /// In a T-pose, with the head's joint at 1.55 m and no bones for the eyes.
    pub fn person() -> Self {
        Self::default()
            .chain("", &[("hips", [0.0, 0.95, 0.0]), ("spine", [0.0, 1.1, 0.0]), ("chest", [0.0, 1.3, 0.0])])
            .chain("chest", &[("neck", [0.0, 1.47, 0.0]), ("head", [0.0, 1.55, 0.0])])
            .pair(
                "chest",
                &[("arm", [0.18, 1.42, 0.0]), ("elbow", [0.46, 1.42, 0.0]), ("hand", [0.71, 1.42, 0.0])],
            )
            .pair(
                "hips",
                &[("thigh", [0.09, 0.9, 0.0]), ("shin", [0.09, 0.48, 0.0]), ("foot", [0.09, 0.03, 0.0])],
            )
    }

    /// Each joint hangs from the one before.
    pub fn chain(self, parent: &str, joints: &[DollJoint<'_>]) -> Self {
        self.sided_chain(parent, joints, "", 1.0)
    }

    /// A chain on the left, and its mirror image.
    pub fn pair(self, parent: &str, joints: &[DollJoint<'_>]) -> Self {
        self.sided_chain(parent, joints, ".L", 1.0).sided_chain(parent, joints, ".R", -1.0)
    }

    pub fn block(mut self, joint: &str, low: [f32; 3], high: [f32; 3]) -> Self {
        self.blocks.push(Block { joint: self.find(joint).unwrap(), corners: [low.into(), high.into()] });
        self
    }

    pub fn unnamed(mut self) -> Self {
        for (number, joint) in self.joints.iter_mut().enumerate() {
            joint.name = format!("Bone.{number:03}");
        }
        self
    }

    /// With all of it turned so.
    pub fn to_glb(&self, turn: Quat) -> Vec<u8> {
        self.to_glb_with(turn, json!({}))
    }

    pub fn to_glb_with(&self, turn: Quat, extensions: Value) -> Vec<u8> {
        let small = self.joints.iter().enumerate().map(|(joint, Joint { position, .. })| Block {
            joint,
            corners: [position.add_scalar(-0.03), position.add_scalar(0.03)],
        });
        let mut file = Accessors::default();
        let mut primitives = vec![file.primitive(&small.collect::<Vec<_>>(), turn, 0)];
        primitives.extend((!self.blocks.is_empty()).then(|| file.primitive(&self.blocks, turn, 1)));
        let inverse_binds = self.joints.iter().map(|joint| Rigid::from(turn * -joint.position).to_matrix());
        let inverse_binds =
            file.floats("MAT4", 16, inverse_binds.flat_map(|matrix| matrix.as_slice().to_vec()));
        let count = self.joints.len();
        let node = |(index, joint): (usize, &Joint)| {
            let from = joint.parent.map_or(Vec3::zeros(), |parent| self.joints[parent].position);
            let children: Vec<_> =
                (0..count).filter(|&child| self.joints[child].parent == Some(index)).collect();
            json!({"name": joint.name, "translation": (turn * (joint.position - from)).as_slice(), "children": children})
        };
        let nodes = self.joints.iter().enumerate().map(node).chain([json!({"mesh": 0, "skin": 0})]);
        let unlit = |color: [u8; 4]| json!({"pbrMetallicRoughness": {"baseColorFactor": color}, "extensions": {"KHR_materials_unlit": {}}});
        file.into_glb(json!({
            "asset": {"version": "2.0"},
            "extensionsUsed": ["KHR_materials_unlit"],
            "extensions": extensions,
            "scene": 0,
            "scenes": [{"nodes": [0, count]}],
            "nodes": nodes.collect::<Value>(),
            "skins": [{"joints": (0..count).collect::<Value>(), "inverseBindMatrices": inverse_binds}],
            "meshes": [{"primitives": primitives}],
            "materials": [unlit([0, 0, 1, 1]), unlit([1, 0, 0, 1])],
        }))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.joints.iter().position(|joint| joint.name == name)
    }

    fn sided_chain(mut self, parent: &str, joints: &[DollJoint<'_>], suffix: &str, sign: f32) -> Self {
        let mut parent = self.find(parent);
        for &(name, [x, y, z]) in joints {
            self.joints.push(Joint {
                name: format!("{name}{suffix}"),
                parent,
                position: Vec3::new(x * sign, y, z),
            });
            parent = Some(self.joints.len() - 1);
        }
        self
    }
}

#[derive(Default)]
struct Accessors {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Accessors {
    fn add(&mut self, kind: &str, component: u32, count: usize, bytes: &[u8]) -> usize {
        let index = self.views.len();
        self.views.push(json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()}));
        self.accessors
            .push(json!({"bufferView": index, "type": kind, "componentType": component, "count": count}));
        self.bytes.extend(bytes);
        index
    }

    fn floats(&mut self, kind: &str, width: usize, values: impl Iterator<Item = f32>) -> usize {
        let bytes: Vec<u8> = values.flat_map(f32::to_le_bytes).collect();
        self.add(kind, 5126, bytes.len() / 4 / width, &bytes)
    }

    fn primitive(&mut self, blocks: &[Block], turn: Quat, material: usize) -> Value {
        let corners = FACES.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]);
        let mut positions = Vec::new();
        let mut joints = Vec::new();
        for block in blocks {
            for corner in corners.clone() {
                positions
                    .extend((turn * Vec3::from_fn(|axis, _| block.corners[corner >> axis & 1][axis])).iter());
                joints.extend([block.joint as u8, 0, 0, 0]);
            }
        }
        let count = joints.len() / 4;
        let attributes = json!({
            "POSITION": self.floats("VEC3", 3, positions.into_iter()),
            "JOINTS_0": self.add("VEC4", 5121, count, &joints),
            "WEIGHTS_0": self.floats("VEC4", 4, [1.0, 0.0, 0.0, 0.0].repeat(count).into_iter()),
        });
        json!({"attributes": attributes, "material": material})
    }

    fn into_glb(self, mut document: Value) -> Vec<u8> {
        document["buffers"] = json!([{"byteLength": self.bytes.len()}]);
        document["bufferViews"] = self.views.into();
        document["accessors"] = self.accessors.into();
        let mut text = document.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let header =
            [*b"glTF", word(2), word(28 + text.len() + self.bytes.len()), word(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &word(self.bytes.len()), b"BIN\0", &self.bytes].concat()
    }
}
