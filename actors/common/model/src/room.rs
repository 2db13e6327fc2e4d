//! Who is in a room, and what a viewer shows of them.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::clock::Seconds;
use crate::skinning::Palette;
use crate::{
    Avatar, BODY_BONE_COUNT, Bone, ContentHash, Face, FaceRegions, PerBone, Pose, Quat, Rigid, RigidExt,
    Vec3, Verdict,
};

/// Given by the server, and unique among those in one room.
pub type MemberId = u16;

/// Where a person's own space stands on the room's floor.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq)]
pub struct Place {
    pub x: f32,
    pub z: f32,
    /// Radians about +Y.
    pub yaw: f32,
}

impl Place {
    pub fn room_from_person(&self) -> Rigid {
        Rigid::at(Vec3::new(self.x, 0.0, self.z), crate::math::yaw(self.yaw))
    }
}

/// Someone who sends motion.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub name: Arc<str>,
    pub place: Place,
    /// When their motion time was zero, on the clock of whoever holds this.
    pub motion_began: Option<Seconds>,
    pub avatar: Option<ContentHash>,
    /// By a host.
    pub is_muted: bool,
    pub has_bad_link: bool,
}

/// What the server tells a participant, and they must show.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notice {
    /// By a host.
    pub is_muted: bool,
    /// The names of those who are recording the room.
    pub recorders: Vec<String>,
    /// What the others see them called. An older server does not say.
    pub name: Option<String>,
    /// The names of some or all of the others who only watch.
    pub listeners: Vec<String>,
    /// How many those are in all.
    pub listener_count: u32,
    pub verdict: Verdict,
}

impl Notice {
    pub const MAX_RECORDERS: usize = 32;
    pub const MAX_LISTENERS: usize = 32;

    /// A sentence for each thing that holds.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if !self.recorders.is_empty() {
            lines.push(format!("This room is being recorded by {}", self.recorders.join(", ")));
        }
        if self.listener_count > 0 {
            let unnamed = (self.listener_count as usize).saturating_sub(self.listeners.len());
            let rest = if unnamed > 0 { format!(" and {unnamed} more") } else { String::new() };
            lines.push(format!("Listening unseen: {}{rest}", self.listeners.join(", ")));
        }
        if self.is_muted {
            lines.push("A host has muted you".to_owned());
        }
        lines.extend(self.verdict.advice().map(str::to_owned));
        lines
    }
}

pub type Roster = BTreeMap<MemberId, Member>;

/// The best level of detail so far of each avatar in the room, by the hash of its manifest.
pub type DecodedAvatars = HashMap<ContentHash, Arc<Avatar>>;

/// Something from another member.
#[derive(Clone, Debug)]
pub struct Received<T> {
    pub sender: MemberId,
    /// On this process's clock.
    pub arrived: Seconds,
    pub content: T,
}

#[derive(Clone, Copy, Debug)]
pub struct Capsule {
    pub bone: Bone,
    /// In the bone's space.
    pub ends: [Vec3; 2],
    pub radius: f32,
}

/// One person, ready to draw.
#[derive(Clone, Debug)]
pub struct Shown {
    pub id: MemberId,
    pub name: Arc<str>,
    /// What stands over their head: the name, with any mark.
    pub tag: Arc<str>,
    pub place: Place,
    pub avatar: Arc<Avatar>,
    /// The instant shown, since their motion began.
    pub time: Seconds,
    /// When that instant was captured, on this process's clock. `None` while an old one is being held.
    pub captured: Option<Seconds>,
    /// How long their last pose took from capture to this process.
    pub transit: Seconds,
    /// When it was played out, on this process's clock.
    pub played: Seconds,
    /// Their stream has stalled, rather than they themselves being still.
    pub is_frozen: bool,
    /// The furthest that physics moved a joint, in metres.
    pub correction: f32,
    /// The turns of the trunk and limbs, before physics.
    pub as_sent: [Quat; BODY_BONE_COUNT],
    pub is_speaking: bool,
    /// What physics keeps apart. Empty without it.
    pub capsules: Arc<[Capsule]>,
    /// In the person's own space.
    pub joints: PerBone<Vec3>,
    pub pose: Pose,
    pub face: Face,
    /// The parts of that which come from their face stream.
    pub tracked_regions: FaceRegions,
    pub palette: Palette,
}
