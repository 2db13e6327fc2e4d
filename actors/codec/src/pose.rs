//! Pose format 1: every pose on its own, as bit-packed "smallest three" quaternions.
//!
//! docs/PROTOCOL.md gives the layout, and `schemas/vectors/pose-1.json` freezes it.

use std::f32::consts::FRAC_1_SQRT_2;
use std::io;

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};
use bodycast_model::math::nalgebra::{Quaternion, Vector4};
use bodycast_model::{BODY_BONE_COUNT, Bone, CodedPose, Pose, Quat, TimedPose, Vec3};
use bytes::{BufMut, BytesMut};

const FORMAT: u8 = 1;
/// Metres.
const POSITION_STEP: f32 = 0.0005;
/// Bits for each component, by bone: more where an error has a longer lever.
const BODY_BITS: [u32; BODY_BONE_COUNT] =
    [12, 11, 11, 11, 9, 9, 10, 11, 10, 9, 10, 11, 10, 9, 11, 10, 9, 7, 11, 10, 9, 7];
const FACE_AND_FINGER_BITS: u32 = 7;
const FACE_BITS: u32 = 6;
const FACE_STEPS: f32 = 63.0;
/// Poses between those that carry a coarse position for the relay.
const POSITION_EVERY: u16 = 16;
/// Payloads are cut from one block, which is reused once they have all been sent.
const BLOCK_BYTES: usize = 4096;
const LONGEST_PAYLOAD: usize = 256;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PoseError {
    #[error("the pose is not finite, or is hundreds of kilometres away")]
    Impossible,
    #[error("the pose is in format {0}, and this Bodycast reads format {FORMAT}")]
    Format(u8),
    #[error("the pose is cut off")]
    CutOff,
}

#[derive(Default)]
pub struct PoseEncoder {
    sequence: u16,
    block: BytesMut,
}

impl PoseEncoder {
    pub fn encode(&mut self, TimedPose { time, pose }: &TimedPose) -> Result<CodedPose, PoseError> {
        if !pose.is_finite() || pose.hips.amax() / POSITION_STEP >= (1 << 29) as f32 {
            return Err(PoseError::Impossible);
        }
        if !self.block.try_reclaim(LONGEST_PAYLOAD) {
            self.block = BytesMut::with_capacity(BLOCK_BYTES);
        }
        write_pose(&mut BitWriter::endian((&mut self.block).writer(), BigEndian), pose)
            .expect("each value fits its field");
        let sequence = self.sequence;
        self.sequence = sequence.wrapping_add(1);
        let decimetres = || [pose.hips.x, pose.hips.z].map(|metres| (metres * 10.0).round() as i16);
        Ok(CodedPose {
            time: *time,
            sequence,
            layer: 2 - sequence.trailing_zeros().min(2) as u8,
            position: sequence.is_multiple_of(POSITION_EVERY).then(decimetres),
            payload: self.block.split().freeze(),
        })
    }
}

pub fn decode_pose(payload: &[u8]) -> Result<Pose, PoseError> {
    match payload.split_first() {
        Some((&FORMAT, rest)) => {
            read_pose(&mut BitReader::endian(rest, BigEndian)).map_err(|_| PoseError::CutOff)
        }
        Some((&format, _)) => Err(PoseError::Format(format)),
        None => Err(PoseError::CutOff),
    }
}

fn write_pose(out: &mut impl BitWrite, pose: &Pose) -> io::Result<()> {
    out.write_var(8, FORMAT)?;
    let steps = pose.hips.map(|metres| (metres / POSITION_STEP).round() as i32);
    let width = (33 - steps.map(i32::unsigned_abs).max().leading_zeros()).max(2);
    out.write_var(5, width)?;
    steps.iter().try_for_each(|&steps| out.write_var(width, steps))?;

    let relaxed = Pose::relaxed(pose.hips);
    let code_of = |bone: Bone| {
        Some(quantise(pose.rotations[bone], bone))
            .filter(|code| *code != quantise(relaxed.rotations[bone], bone))
    };
    let has_extras = Bone::all().skip(BODY_BONE_COUNT).any(|bone| code_of(bone).is_some());
    out.write_bit(has_extras)?;
    for bone in Bone::all().filter(|bone| has_extras || bone.index() < BODY_BONE_COUNT) {
        let code = code_of(bone);
        out.write_bit(code.is_some())?;
        if let Some((largest, others)) = code {
            out.write_var(2, largest)?;
            others.into_iter().try_for_each(|steps| out.write_var(bits_of(bone), steps))?;
        }
    }
    let face = pose.face.map(|value| (value.clamp(0.0, 1.0) * FACE_STEPS).round() as u8);
    let has_face = face.iter().any(|&steps| steps > 0);
    out.write_bit(has_face)?;
    face.into_iter().filter(|_| has_face).try_for_each(|steps| out.write_var(FACE_BITS, steps))?;
    out.byte_align()
}

fn read_pose(input: &mut impl BitRead) -> io::Result<Pose> {
    let width = input.read_var::<u32>(5)?.max(2);
    let mut coordinate = || input.read_var::<i32>(width).map(|steps| steps as f32 * POSITION_STEP);
    let mut pose = Pose::relaxed(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
    let has_extras = input.read_bit()?;
    for bone in Bone::all().filter(|bone| has_extras || bone.index() < BODY_BONE_COUNT) {
        if input.read_bit()? {
            let largest = input.read_var::<u8>(2)?;
            let mut components = Vector4::zeros();
            for slot in (0..4).filter(|&slot| slot != usize::from(largest)) {
                components[slot] = input.read_var::<i32>(bits_of(bone))? as f32 * step_of(bone);
            }
            components[usize::from(largest)] = (1.0 - components.norm_squared()).max(0.0).sqrt();
            pose.rotations[bone] = Quat::new_normalize(Quaternion::from(components));
        }
    }
    if input.read_bit()? {
        for value in &mut pose.face {
            *value = f32::from(input.read_var::<u8>(FACE_BITS)?) / FACE_STEPS;
        }
    }
    Ok(pose)
}

/// Which of x, y, z, w is largest, and the other three once it is made positive.
fn quantise(rotation: Quat, bone: Bone) -> (u8, [i32; 3]) {
    let components = rotation.coords.normalize();
    let largest = components.iamax();
    let steps = |slot: usize| {
        components[slot + usize::from(slot >= largest)] * components[largest].signum() / step_of(bone)
    };
    (largest as u8, [0, 1, 2].map(|slot| steps(slot).round() as i32))
}

fn bits_of(bone: Bone) -> u32 {
    BODY_BITS.get(bone.index()).copied().unwrap_or(FACE_AND_FINGER_BITS)
}

/// No component but the largest can pass 1/√2, so this range holds every rotation.
fn step_of(bone: Bone) -> f32 {
    FRAC_1_SQRT_2 / ((1 << (bits_of(bone) - 1)) - 1) as f32
}

#[cfg(test)]
mod tests {
    use bodycast_figure::Gesture;
    use bodycast_model::{PerBone, RigidExt, Skeleton};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn encode(pose: Pose) -> Result<CodedPose, PoseError> {
        PoseEncoder::default().encode(&TimedPose { time: 0.0, pose })
    }

    #[test]
    fn joints_come_back_within_three_millimetres() {
        let skeleton = Skeleton::of_height(1.8);
        for step in 0..80 {
            let pose = Gesture::Dance.pose(&skeleton, f64::from(step) / 10.0);
            let (sent, shown) = (
                skeleton.locate(&pose),
                skeleton.locate(&decode_pose(&encode(pose).unwrap().payload).unwrap()),
            );
            assert!(Bone::all().all(|bone| (sent[bone].origin() - shown[bone].origin()).norm() < 0.003));
        }
    }

    #[test]
    fn a_body_with_every_bone_turned_takes_at_most_a_hundred_bytes() {
        let mut pose = Pose::relaxed(Vec3::new(3.0, 1.0, -3.0));
        Bone::body().for_each(|bone| pose.rotations[bone] = Quat::from_euler_angles(0.3, 1.0, -2.0));
        assert!(encode(pose).unwrap().payload.len() <= 100);
    }

    #[test]
    fn a_pose_that_is_not_finite_is_refused() {
        assert_eq!(encode(Pose::relaxed(Vec3::repeat(f32::NAN))), Err(PoseError::Impossible));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn no_pose_is_clamped(turn in prop::array::uniform3(-3.2f32..3.2), hips in prop::array::uniform3(-900f32..900.0)) {
            let pose = Pose { hips: hips.into(), rotations: PerBone::from_fn(|_| Quat::from_scaled_axis(Vec3::from(turn))), face: [turn[0].abs() / 3.2; _] };
            let decoded = decode_pose(&encode(pose).unwrap().payload).unwrap();
            prop_assert!((decoded.face[11] - pose.face[11]).abs() < 0.01);
            prop_assert!((decoded.hips - pose.hips).amax() < POSITION_STEP);
            prop_assert!(Bone::all().all(|bone| decoded.rotations[bone].angle_to(&pose.rotations[bone]) < 0.04));
        }

        #[test]
        fn any_bytes_give_a_finite_pose_or_an_error(bytes in prop::collection::vec(any::<u8>(), 0..260)) {
            prop_assert!(decode_pose(&[&[FORMAT], &bytes[..]].concat()).ok().is_none_or(|pose| pose.is_finite()));
        }
    }
}
