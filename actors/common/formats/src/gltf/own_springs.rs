//! Spring bones in our own files, at `asset.extras.bodycast_springs` and in two vertex attributes.

use bodycast_model::{Bone, SpringCollider, SpringInfluence, SpringJoint, Springs};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Problem;
use super::primitive::PrimitiveReader;

pub const JOINTS: &str = "_SPRING_JOINTS";
pub const WEIGHTS: &str = "_SPRING_WEIGHTS";
const KEY: &str = "bodycast_springs";
const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
struct Stored {
    version: u64,
    joints: Vec<StoredJoint>,
    colliders: Vec<StoredCollider>,
}

#[derive(Deserialize, Serialize)]
struct StoredJoint {
    bone: usize,
    parent: Option<u16>,
    head: [f32; 3],
    tail: [f32; 3],
    stiffness: f32,
    drag: f32,
    gravity: [f32; 3],
    radius: f32,
    center: Option<usize>,
    colliders: Vec<u8>,
}

#[derive(Deserialize, Serialize)]
struct StoredCollider {
    bone: usize,
    ends: [[f32; 3]; 2],
    radius: f32,
}

pub fn is_in(asset: &Value) -> bool {
    asset["extras"].get(KEY).is_some()
}

pub fn write(asset: &mut Value, springs: &Springs) {
    let joint = |joint: &SpringJoint| StoredJoint {
        bone: joint.bone.index(),
        parent: joint.parent,
        head: joint.head.into(),
        tail: joint.tail.into(),
        stiffness: joint.stiffness,
        drag: joint.drag,
        gravity: joint.gravity.into(),
        radius: joint.radius,
        center: joint.center.map(Bone::index),
        colliders: joint.colliders.clone(),
    };
    let collider = |&SpringCollider { bone, ends, radius }: &SpringCollider| StoredCollider {
        bone: bone.index(),
        ends: ends.map(Into::into),
        radius,
    };
    if !springs.is_empty() {
        asset["extras"][KEY] = json!(Stored {
            version: VERSION,
            joints: springs.joints.iter().map(joint).collect(),
            colliders: springs.colliders.iter().map(collider).collect(),
        });
    }
}

pub fn read(asset: &Value) -> Result<Springs, Problem> {
    let Some(stored) = asset["extras"].get(KEY) else { return Ok(Springs::default()) };
    if let Some(version) = stored["version"].as_u64().filter(|&version| version > VERSION) {
        return Err(format!(
            "has spring bones of version {version}, and this Bodycast reads version {VERSION}"
        ));
    }
    let stored = Stored::deserialize(stored).map_err(|error| format!("has damaged spring bones: {error}"))?;
    let bone = |number: usize| {
        Bone::numbered(number).ok_or(format!("has a spring on bone {number}, which it lacks"))
    };
    let joint = |joint: StoredJoint| {
        Ok(SpringJoint {
            bone: bone(joint.bone)?,
            parent: joint.parent,
            head: joint.head.into(),
            tail: joint.tail.into(),
            stiffness: joint.stiffness,
            drag: joint.drag,
            gravity: joint.gravity.into(),
            radius: joint.radius,
            center: joint.center.map(bone).transpose()?,
            colliders: joint.colliders,
        })
    };
    let collider = |stored: StoredCollider| {
        Ok(SpringCollider {
            bone: bone(stored.bone)?,
            ends: stored.ends.map(Into::into),
            radius: stored.radius,
        })
    };
    Ok(Springs {
        joints: stored.joints.into_iter().map(joint).collect::<Result<_, Problem>>()?,
        colliders: stored.colliders.into_iter().map(collider).collect::<Result<_, Problem>>()?,
    })
}

/// For each stored vertex, or empty.
pub fn read_influences(reader: &PrimitiveReader<'_>) -> Result<Vec<SpringInfluence>, Problem> {
    let influence = |(joints, weights): ([f32; 4], [f32; 4])| {
        SpringInfluence::from_shares(joints.map(|joint| joint as u16).into_iter().zip(weights))
    };
    Ok(reader.attribute(JOINTS)?.into_iter().zip(reader.attribute(WEIGHTS)?).map(influence).collect())
}
