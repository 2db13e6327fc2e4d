//! Whom each person looks at: another who is speaking, or else the viewer.

use std::collections::HashMap;

use bodycast_model::animation::{ActiveSpeaker, Role};
use bodycast_model::clock::Seconds;
use bodycast_model::{MemberId, Mouths, Rigid, RigidExt, Roster, Vec3, Viewpoint};
use bodycast_schemas::constants::animation::{GLANCE_LINGER, GLANCE_PATIENCE};
use bodycast_schemas::constants::morph::FACE_RANGE;

pub struct Attention {
    /// Its `None` is the viewer.
    speaker: ActiveSpeaker<Option<MemberId>>,
    /// In the room, as last shown.
    eyes: HashMap<MemberId, Vec3>,
}

pub struct Direction {
    /// From between the eyes, in the head's space.
    pub target: Vec3,
    pub role: Role,
    pub is_near: bool,
}

impl Default for Attention {
    fn default() -> Self {
        Self { speaker: ActiveSpeaker::new(GLANCE_PATIENCE, GLANCE_LINGER), eyes: HashMap::new() }
    }
}

impl Attention {
    pub fn handle_voices(
        &mut self,
        now: Seconds,
        roster: &Roster,
        mouths: &Mouths,
        is_viewer_speaking: bool,
    ) {
        self.eyes.retain(|id, _| roster.contains_key(id));
        let others = roster.keys().filter(|id| mouths.contains_key(id)).map(|&id| Some(id));
        self.speaker.handle_speakers(now, is_viewer_speaking.then_some(None).into_iter().chain(others));
    }

    /// `eyes` are theirs and `listener` is the viewer's head, both in the room.
    pub fn direct(&mut self, id: MemberId, eyes: &Rigid, viewpoint: &Viewpoint, listener: Vec3) -> Direction {
        self.eyes.insert(id, eyes.origin());
        let close_up = viewpoint.close_up_of(id).map(|close_up| close_up.camera);
        let camera = close_up.or(viewpoint.camera).unwrap_or(listener);
        let is_in_range = viewpoint.close_ups.is_empty() && (camera - eyes.origin()).norm() < FACE_RANGE;
        let speaker = self.speaker.current().flatten().filter(|&speaker| speaker != id);
        let target = speaker.and_then(|speaker| self.eyes.get(&speaker).copied()).unwrap_or(camera);
        Direction {
            target: eyes.unapply(target),
            role: self.speaker.role_of(Some(id)),
            is_near: close_up.is_some() || is_in_range,
        }
    }
}
