//! Spring bones on the wire.

use bodycast_model::{Bone, SpringCollider, SpringInfluence, SpringJoint, Springs};
use bodycast_schemas::constants::springs::{MAX_SPRING_COLLIDERS, MAX_SPRING_JOINTS};
use bodycast_schemas::wire;
use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::AvatarError;
use crate::avatar::within;
use crate::surface::{from_stream, from_wire, stream, to_wire};

const DAMAGED: AvatarError = AvatarError::Damaged("its spring bones");

pub fn write<'a>(builder: &mut FlatBufferBuilder<'a>, springs: &Springs) -> WIPOffset<wire::Springs<'a>> {
    let number = |bone: Bone| bone.index() as u8;
    let joints: Vec<_> = (springs.joints.iter())
        .map(|joint| {
            let args = wire::SpringJointArgs {
                bone: number(joint.bone),
                parent: joint.parent,
                head: Some(&to_wire(joint.head)),
                tail: Some(&to_wire(joint.tail)),
                stiffness: joint.stiffness,
                drag: joint.drag,
                gravity: Some(&to_wire(joint.gravity)),
                radius: joint.radius,
                center: joint.center.map(number),
                colliders: Some(builder.create_vector(&joint.colliders)),
            };
            wire::SpringJoint::create(builder, &args)
        })
        .collect();
    let colliders: Vec<_> = (springs.colliders.iter())
        .map(|&SpringCollider { bone, ends: [start, end], radius }| {
            wire::SpringCollider::new(&to_wire(start), &to_wire(end), radius, number(bone))
        })
        .collect();
    let args = wire::SpringsArgs {
        joints: Some(builder.create_vector(&joints)),
        colliders: Some(builder.create_vector(&colliders)),
    };
    wire::Springs::create(builder, &args)
}

/// The caller checks their values, with the rest of the avatar.
pub fn read(geometry: &wire::Geometry<'_>) -> Result<Springs, AvatarError> {
    let Some(stored) = geometry.springs() else { return Ok(Springs::default()) };
    within(stored.joints().len(), MAX_SPRING_JOINTS, "spring joints")?;
    within(stored.colliders().len(), MAX_SPRING_COLLIDERS, "spring colliders")?;
    let bone = |number: u8| Bone::numbered(number.into()).ok_or(DAMAGED);
    let joint = |joint: wire::SpringJoint<'_>| {
        within(joint.colliders().len(), MAX_SPRING_COLLIDERS, "spring colliders")?;
        Ok(SpringJoint {
            bone: bone(joint.bone())?,
            parent: joint.parent(),
            head: from_wire(joint.head()),
            tail: from_wire(joint.tail()),
            stiffness: joint.stiffness(),
            drag: joint.drag(),
            gravity: from_wire(joint.gravity()),
            radius: joint.radius(),
            center: joint.center().map(bone).transpose()?,
            colliders: joint.colliders().bytes().to_vec(),
        })
    };
    let collider = |collider: &wire::SpringCollider| {
        let ends = [collider.start(), collider.end()].map(from_wire);
        Ok(SpringCollider { bone: bone(collider.bone())?, ends, radius: collider.radius() })
    };
    Ok(Springs {
        joints: stored.joints().iter().map(joint).collect::<Result<_, AvatarError>>()?,
        colliders: stored.colliders().iter().map(collider).collect::<Result<_, AvatarError>>()?,
    })
}

pub fn write_influences(influences: &[SpringInfluence]) -> Vec<u8> {
    stream(influences.iter().map(|SpringInfluence { joints, weights }| {
        [joints.map(|joint| joint as u8), joints.map(|joint| (joint >> 8) as u8), *weights]
    }))
}

pub fn read_influences(surface: &wire::Surface<'_>) -> Result<Vec<SpringInfluence>, AvatarError> {
    let Some(stored) = surface.spring_influences() else { return Ok(Vec::new()) };
    let influence = |[low, high, weights]: [[u8; 4]; 3]| SpringInfluence {
        joints: std::array::from_fn(|slot| u16::from_le_bytes([low[slot], high[slot]])),
        weights,
    };
    Ok(from_stream(stored.bytes(), surface.vertex_count() as usize)?.into_iter().map(influence).collect())
}
