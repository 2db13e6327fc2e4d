//! Speech as it travels, and what hearing and seeing need to know of each other.

use std::collections::HashMap;

use bytes::Bytes;

use crate::clock::Seconds;
use crate::{MemberId, Rigid, Vec3};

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

/// One participant's stages share it, and each writes its own part.
#[derive(Clone, Debug, Default)]
pub struct Soundscape {
    /// The listener's head in the room, facing +Z.
    pub listener: Rigid,
    pub people: HashMap<MemberId, Source>,
    pub own: OwnVoice,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Source {
    /// In the room.
    pub head: Vec3,
    /// This process's clock less the motion time being shown. `None` until some is.
    pub motion_lag: Option<Seconds>,
    /// How far what is being heard opens their mouth, from 0 to 1. `None` while they are silent.
    pub mouth: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct OwnVoice {
    pub is_muted: bool,
    /// Decibels relative to full scale. `None` with nothing to speak from.
    pub level: Option<f32>,
    pub mouth: Option<f32>,
}
