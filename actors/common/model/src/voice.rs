//! Speech as it travels, and what hearing and seeing need to know of each other.

use std::collections::HashMap;

use bodycast_schemas::constants::voice::VISEME_COUNT;
use bytes::Bytes;

use crate::clock::Seconds;
use crate::{MemberId, Vec3};

/// Twenty milliseconds of Opus.
#[derive(Clone, Debug, PartialEq)]
pub struct CodedVoice {
    /// Of its first sample, since this person's motion began.
    pub time: Seconds,
    pub sequence: u8,
    /// Decibels below full scale, from 0 to 127, as in RFC 6464.
    pub loudness: u8,
    pub payload: Bytes,
}

impl CodedVoice {
    pub const DURATION: Seconds = 0.02;
}

/// Where each person's voice comes from, as they are shown.
pub type VoiceSources = HashMap<MemberId, VoiceSource>;

/// What a voice does to its speaker's mouth. Each is from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouth {
    /// By loudness alone, for a jaw that is only a bone.
    pub opening: f32,
    /// Of those in `schemas/expressions.json`.
    pub visemes: [f32; VISEME_COUNT],
}

/// For what is being heard. Those who are silent are not listed.
pub type Mouths = HashMap<MemberId, Mouth>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VoiceSource {
    /// In the room.
    pub head: Vec3,
    /// This process's clock less the motion time being shown. `None` until some is.
    pub motion_lag: Option<Seconds>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OwnVoice {
    /// Decibels relative to full scale. `None` with nothing to speak from.
    pub level: Option<f32>,
    pub mouth: Option<Mouth>,
}
