//! A datagram is a list of length-prefixed records, whose headers are all that the relay reads.

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedFace, CodedPose, CodedVoice, MemberId};
use bodycast_schemas::constants::wire::TICKS_PER_SECOND;
pub use bodycast_schemas::constants::wire::{MAX_DATAGRAM_BYTES, MAX_PAYLOAD_BYTES};
use bytes::{Buf, Bytes};

use crate::WireError;

/// The largest number that a length or a sender can be.
pub const LARGEST_NUMBER: u16 = 0x7FFF;

/// The loudness of silence.
pub const QUIETEST: u8 = 127;

/// The flags, the sequence number and the time.
const FIXED_HEADER_BYTES: usize = 4;
const KIND_MASK: u8 = 0x0F;
const LAYER_SHIFT: u8 = 4;
const HAS_LOUDNESS: u8 = 0x40;
const HAS_POSITION: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Pose = 1,
    Voice = 2,
    Face = 3,
}

/// What a datagram holds, as far as counts of traffic need to know. Its other bytes are poses'.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub poses: usize,
    pub voice_bytes: usize,
    pub faces: usize,
    pub face_bytes: usize,
}

impl Contents {
    pub fn of(kind: Kind, bytes: usize) -> Self {
        let mut contents = Self::default();
        contents.add(kind, bytes);
        contents
    }

    pub fn add(&mut self, kind: Kind, bytes: usize) {
        match kind {
            Kind::Pose => self.poses += 1,
            Kind::Voice => self.voice_bytes += bytes,
            Kind::Face => {
                self.faces += 1;
                self.face_bytes += bytes;
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub kind: Kind,
    /// From 0 to 3.
    pub layer: u8,
    /// Zero from a client: the server sets it.
    pub sender: MemberId,
    pub sequence: u8,
    /// The low bits of the sender's motion time at capture; see [`wrap_time`].
    pub time: u16,
    pub loudness: Option<u8>,
    /// x and z in the sender's own space, in decimetres.
    pub position: Option<[i16; 2]>,
    pub payload: &'a [u8],
}

impl<'a> Record<'a> {
    /// As a client sends it.
    pub fn of_pose(&CodedPose { time, sequence, layer, position, ref payload }: &'a CodedPose) -> Self {
        Self {
            kind: Kind::Pose,
            layer,
            sender: 0,
            sequence,
            time: wrap_time(time),
            loudness: None,
            position,
            payload,
        }
    }

    /// `near` is the sender's motion time now, to within some seconds. The record must lie in `datagram`.
    pub fn to_pose(&self, near: Seconds, datagram: &Bytes) -> CodedPose {
        let &Self { sequence, layer, position, time, payload, .. } = self;
        CodedPose {
            time: unwrap_time(time, near),
            sequence,
            layer,
            position,
            payload: datagram.slice_ref(payload),
        }
    }

    pub fn of_voice(&CodedVoice { time, sequence, loudness, ref payload }: &'a CodedVoice) -> Self {
        Self {
            kind: Kind::Voice,
            layer: 0,
            sender: 0,
            sequence,
            time: wrap_time(time),
            loudness: Some(loudness),
            position: None,
            payload,
        }
    }

    /// As [`Self::to_pose`].
    pub fn to_voice(&self, near: Seconds, datagram: &Bytes) -> CodedVoice {
        let CodedPose { time, sequence, payload, .. } = self.to_pose(near, datagram);
        CodedVoice { time, sequence, loudness: self.loudness.unwrap_or(QUIETEST), payload }
    }

    pub fn of_face(&CodedFace { time, sequence, layer, ref payload }: &'a CodedFace) -> Self {
        Self {
            kind: Kind::Face,
            layer,
            sender: 0,
            sequence,
            time: wrap_time(time),
            loudness: None,
            position: None,
            payload,
        }
    }

    /// As [`Self::to_pose`].
    pub fn to_face(&self, near: Seconds, datagram: &Bytes) -> CodedFace {
        let CodedPose { time, sequence, layer, payload, .. } = self.to_pose(near, datagram);
        CodedFace { time, sequence, layer, payload }
    }

    /// The records of a datagram, as far as it is well formed.
    pub fn all_in(mut datagram: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || Self::take_from(&mut datagram).ok().flatten())
    }

    /// The bytes that it takes in a datagram.
    pub fn size(&self) -> usize {
        number_size(self.body_size() as u16) + self.body_size()
    }

    fn body_size(&self) -> usize {
        let loudness = self.loudness.map_or(0, |_| size_of::<u8>());
        let position = self.position.map_or(0, |_| size_of::<[i16; 2]>());
        FIXED_HEADER_BYTES + number_size(self.sender) + loudness + position + self.payload.len()
    }

    /// Appends the record to a datagram.
    pub fn write(&self, out: &mut Vec<u8>) {
        put_number(out, self.body_size() as u16);
        let flags = self.loudness.map_or(0, |_| HAS_LOUDNESS) | self.position.map_or(0, |_| HAS_POSITION);
        out.push(self.kind as u8 | (self.layer & 3) << LAYER_SHIFT | flags);
        put_number(out, self.sender);
        out.push(self.sequence);
        out.extend(self.time.to_be_bytes());
        out.extend(self.loudness);
        out.extend(self.position.into_iter().flatten().flat_map(i16::to_be_bytes));
        out.extend_from_slice(self.payload);
    }

    /// The next record of a known kind. After an error the rest of the datagram is worthless.
    pub fn take_from(datagram: &mut &'a [u8]) -> Result<Option<Self>, WireError> {
        while !datagram.is_empty() {
            let body = take_number(datagram).and_then(|length| datagram.split_off(..usize::from(length)));
            let (&first, rest) = body.and_then(<[u8]>::split_first).ok_or(WireError::RecordCutOff)?;
            if let Some(kind) = [Kind::Pose, Kind::Voice, Kind::Face]
                .into_iter()
                .find(|&kind| kind as u8 == first & KIND_MASK)
            {
                return Self::parse(kind, first, rest).map(Some).ok_or(WireError::RecordCutOff);
            }
        }
        Ok(None)
    }

    /// Whether a whole datagram is well formed.
    pub fn check(mut datagram: &'a [u8]) -> Result<(), WireError> {
        while Self::take_from(&mut datagram)?.is_some() {}
        Ok(())
    }

    fn parse(kind: Kind, first: u8, mut rest: &'a [u8]) -> Option<Self> {
        let sender = take_number(&mut rest)?;
        let sequence = rest.try_get_u8().ok()?;
        let time = rest.try_get_u16().ok()?;
        let loudness = if first & HAS_LOUDNESS == 0 { None } else { Some(rest.try_get_u8().ok()?) };
        let position = if first & HAS_POSITION == 0 {
            None
        } else {
            Some([rest.try_get_i16().ok()?, rest.try_get_i16().ok()?])
        };
        Some(Self {
            kind,
            layer: first >> LAYER_SHIFT & 3,
            sender,
            sequence,
            time,
            loudness,
            position,
            payload: Some(rest).filter(|rest| rest.len() <= MAX_PAYLOAD_BYTES)?,
        })
    }
}

/// Half-milliseconds, wrapping every 32.8 seconds.
pub fn wrap_time(time: Seconds) -> u16 {
    (time * TICKS_PER_SECOND).round() as i64 as u16
}

/// Of all the times that wrap to `wrapped`, the one nearest to `near`.
pub fn unwrap_time(wrapped: u16, near: Seconds) -> Seconds {
    let ahead = wrapped.wrapping_sub(wrap_time(near)) as i16;
    ((near * TICKS_PER_SECOND).round() + f64::from(ahead)) / TICKS_PER_SECOND
}

fn number_size(number: u16) -> usize {
    if number < 0x80 { 1 } else { 2 }
}

fn put_number(out: &mut Vec<u8>, number: u16) {
    if number < 0x80 { out.push(number as u8) } else { out.extend((number | 0x8000).to_be_bytes()) }
}

fn take_number(bytes: &mut &[u8]) -> Option<u16> {
    let first = bytes.try_get_u8().ok()?;
    Some(if first < 0x80 {
        first.into()
    } else {
        u16::from_be_bytes([first & 0x7F, bytes.try_get_u8().ok()?])
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn the_layout_is_frozen_and_unknown_kinds_are_skipped() {
        let mut datagram: &[u8] = &[3, 0x0E, 9, 9, 11, 0xA1, 0x81, 0x2C, 7, 1, 0, 0xFF, 0xFE, 0, 3, 42];
        let expected = Record {
            kind: Kind::Pose,
            layer: 2,
            sender: 300,
            sequence: 7,
            time: 256,
            loudness: None,
            position: Some([-2, 3]),
            payload: &[42],
        };
        assert_eq!(Record::take_from(&mut datagram), Ok(Some(expected)));
        assert_eq!(Record::take_from(&mut datagram), Ok(None));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn records_round_trip(
            (layer, sender, sequence, time) in (0..4u8, 0..=LARGEST_NUMBER, any::<u8>(), any::<u16>()),
            (loudness, position) in any::<(Option<u8>, Option<[i16; 2]>)>(),
            payload in prop::collection::vec(any::<u8>(), 0..300),
        ) {
            let record = Record { kind: Kind::Pose, layer, sender, sequence, time, loudness, position, payload: &payload };
            let mut bytes = Vec::new();
            record.write(&mut bytes);
            prop_assert_eq!(record.size(), bytes.len());
            prop_assert_eq!(Record::take_from(&mut &bytes[..]), Ok(Some(record)));
        }

        #[test]
        fn damage_spares_the_records_before_it_and_the_rest_mean_what_they_say(place in 0..40usize, byte: u8) {
            let whole = Record { kind: Kind::Pose, layer: 0, sender: 1, sequence: 2, time: 3, loudness: None, position: None, payload: &[4; 4] };
            let mut datagram = Vec::new();
            (0..5).for_each(|_| whole.write(&mut datagram));
            let place = whole.size() + place;
            datagram[place] = byte;
            let records: Vec<_> = Record::all_in(&datagram).collect();
            prop_assert_eq!(&records[..place / whole.size()], &vec![whole; place / whole.size()]);
            for record in records {
                let mut again = Vec::new();
                record.write(&mut again);
                prop_assert_eq!(Record::take_from(&mut &again[..]), Ok(Some(record)));
            }
        }

        #[test]
        fn times_unwrap_at_any_point_in_a_year(time in 0.0..3.2e7f64, error in -15.0..15.0f64) {
            prop_assert!((unwrap_time(wrap_time(time), time + error) - time).abs() < 0.000_251);
        }
    }
}
