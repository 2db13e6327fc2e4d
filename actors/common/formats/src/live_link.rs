//! Epic's Live Link Face, in its ARKit mode: the packets that it sends, and the values that they share with its takes.
//!
//! The layout and the order are those of Unreal's `FAppleARKitLiveLinkRemotePublisher` and `EARFaceBlendShape`.

use bodycast_model::clock::Seconds;
use bodycast_model::{BLENDSHAPE_COUNT, Face, FaceFrame, FaceRegions, Quat, TrackedFace, Vec3};
use bytes::Buf;

const VERSION: u8 = 6;
/// A frame's number, its fraction, and the rate as a ratio.
const FRAME_TIME_BYTES: usize = 16;
/// The blendshapes in our own order; and yaw, pitch and roll of the head and of each eye.
const VALUE_COUNT: usize = BLENDSHAPE_COUNT + 9;
/// Weights may overshoot a little, and angles are in radians. Anything far beyond is in some other unit.
pub(crate) const MAX_VALUE: f32 = 4.0;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PacketError {
    #[error("a packet is not in Live Link Face's version {VERSION}; set the app's mode to Live Link (ARKit)")]
    Version,
    #[error("a Live Link Face packet is cut off")]
    CutOff,
    #[error("a Live Link Face packet holds {0} values, not {VALUE_COUNT}")]
    Count(u8),
    #[error("a Live Link Face packet holds a value that is neither a weight nor an angle in radians")]
    Value,
}

#[derive(Debug, PartialEq)]
pub struct Packet<'a> {
    /// Tells phones apart.
    pub device: &'a [u8],
    pub frame: FaceFrame,
}

/// `time` is given to its frame, since the phone's own timecode is on another clock.
pub fn parse_packet(time: Seconds, bytes: &[u8]) -> Result<Packet<'_>, PacketError> {
    let Some((&VERSION, mut rest)) = bytes.split_first() else { return Err(PacketError::Version) };
    let device = take_string(&mut rest).ok_or(PacketError::CutOff)?;
    let _subject = take_string(&mut rest).ok_or(PacketError::CutOff)?;
    // While the app sees no face, a packet ends after its time.
    let mut values = match rest.get(FRAME_TIME_BYTES..).ok_or(PacketError::CutOff)? {
        [] | [0] => return Ok(Packet { device, frame: FaceFrame::absent(time) }),
        [count, values @ ..] if usize::from(*count) == VALUE_COUNT => values,
        [count, ..] => return Err(PacketError::Count(*count)),
    };
    let mut weights = Face::NEUTRAL;
    let mut angles = [0.0; VALUE_COUNT - BLENDSHAPE_COUNT];
    for value in weights.0.iter_mut().chain(&mut angles) {
        let found = values.try_get_f32().map_err(|_| PacketError::CutOff)?;
        *value = Some(found).filter(|found| found.abs() <= MAX_VALUE).ok_or(PacketError::Value)?;
    }
    let [yaw, pitch, roll, ..] = angles;
    Ok(Packet { device, frame: frame_of(time, &weights, [yaw, pitch, roll]) })
}

fn take_string<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = bytes.try_get_u32().ok()?;
    bytes.split_off(..length as usize)
}

/// The head's angles are in radians: to its left, up, and toward its right shoulder. The eyes' own angles are
/// left out, since the `eyeLook` weights say the same.
pub(crate) fn frame_of(time: Seconds, weights: &Face, head: [f32; 3]) -> FaceFrame {
    // ARKit never finds a face to be exactly neutral, so zeros are the app's own: it has none, or does not send it.
    let regions = if *weights == Face::NEUTRAL { FaceRegions::NONE } else { FaceRegions::ALL };
    let [yaw, pitch, roll] = head;
    let turns = [Vec3::y() * yaw, Vec3::x() * -pitch, Vec3::z() * roll].map(Quat::from_scaled_axis);
    FaceFrame {
        time,
        tracked: TrackedFace { face: Face(weights.0.map(|weight| weight.clamp(0.0, 1.0))), regions },
        head: (head != [0.0; 3]).then(|| turns[0] * turns[1] * turns[2]),
        vrm: None,
    }
}

#[cfg(test)]
mod tests {
    use bodycast_model::Blendshape;
    use proptest::prelude::*;

    use super::*;
    use crate::damage;

    const HEADER: &[u8] = b"\x06\0\0\0\x04UUID\0\0\0\x06iPhone\0\x2B\x90\x1F\x3F\0\0\0\0\0\0\x3C\0\0\0\x01";

    fn packet(values: &[(usize, f32)]) -> Vec<u8> {
        let mut all = [0.0_f32; VALUE_COUNT];
        values.iter().for_each(|&(index, value)| all[index] = value);
        HEADER.iter().copied().chain([61]).chain(all.into_iter().flat_map(f32::to_be_bytes)).collect()
    }

    #[test]
    fn values_come_in_unreals_order() {
        let bytes = packet(&[(0, 1.002), (15, 0.25), (17, 0.5), (22, 0.75), (51, 0.125), (55, 0.3)]);
        let Packet { device, frame } = parse_packet(2.0, &bytes).unwrap();
        let expected = Face::with(&[
            (Blendshape::EYE_BLINK_LEFT, 1.0),
            (Blendshape::JAW_LEFT, 0.25),
            (Blendshape::JAW_OPEN, 0.5),
            (Blendshape::MOUTH_RIGHT, 0.75),
            (Blendshape::TONGUE_OUT, 0.125),
        ]);
        assert_eq!(device, b"UUID");
        assert_eq!(frame.tracked, TrackedFace { face: expected, regions: FaceRegions::ALL });
        assert_eq!(frame.head, None);
    }

    #[test]
    fn the_head_turns_left_looks_up_and_leans_right() {
        let head = |index: usize| parse_packet(0.0, &packet(&[(index, 0.5)])).unwrap().frame.head.unwrap();
        assert!(((head(52) * Vec3::z()).x - 0.5_f32.sin()).abs() < 1e-6);
        assert!((head(53) * Vec3::z()).y > 0.4);
        assert!((head(54) * Vec3::y()).x < -0.4);
    }

    #[test]
    fn a_packet_with_no_values_or_only_zeros_has_no_face_and_others_are_refused_with_a_reason() {
        for bytes in [HEADER.to_vec(), packet(&[])] {
            assert_eq!(parse_packet(1.0, &bytes).unwrap().frame, FaceFrame::absent(1.0));
        }
        assert_eq!(parse_packet(0.0, b"\x01\0MetaHuman"), Err(PacketError::Version));
        assert_eq!(parse_packet(0.0, &packet(&[])[..100]), Err(PacketError::CutOff));
        assert_eq!(parse_packet(0.0, &[HEADER, &[52]].concat()), Err(PacketError::Count(52)));
        assert_eq!(parse_packet(0.0, &packet(&[(3, f32::NAN)])), Err(PacketError::Value));
    }

    #[test]
    fn damage_is_refused_or_changes_one_weight_at_most() {
        let whole = packet(&(0..VALUE_COUNT).map(|index| (index, 0.5)).collect::<Vec<_>>());
        damage::check(1000, (0..whole.len(), any::<u8>()), |(place, byte)| {
            let mut bytes = whole.clone();
            bytes[place] = byte;
            let Ok(Packet { frame, .. }) = parse_packet(0.0, &bytes) else { return false };
            let weights = frame.tracked.face.0;
            assert!(weights.iter().all(|weight| (0.0..=1.0).contains(weight)));
            assert!(
                frame == FaceFrame::absent(0.0)
                    || weights.iter().filter(|&&weight| weight != 0.5).count() <= 1
            );
            true
        });
    }
}
