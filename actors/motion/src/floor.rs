//! Where a tracker has the floor, and so how high above it a body is.
//!
//! The floor stays where it was found, but for a slow drift. A small gap under a body that is held up is the
//! tracker's error, or comes of the avatar's proportions, and is closed. A larger one is a flight or a step.

use bodycast_model::math::smoothstep;
use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Skeleton, Vec3};

use crate::support::{Contact, Support, foot_of, size_of};
use crate::tread::Tread;

/// Seconds in which a gap is closed.
const SETTLING: f32 = 0.06;
/// Metres of gap that are closed under a hand, a knee or a back, and those that are not. Arms and trunks
/// differ that much between bodies with the same legs.
const PROPORTIONS: [f32; 2] = [0.15, 0.25];
/// Hips that rise or fall by this many metres at once, faster than any landing, were moved by the tracker.
const LEAP: f32 = 0.3;
const LEAP_SPEED: f32 = 8.0;
/// Metres above the floor within which a recording is taken to begin on it.
const LOWEST_START: f32 = 0.12;
/// Metres of a rise that is stood on which are a tracker's error, and those that are a step. Inertial suits gain
/// a hand's breadth in a dance, and stairs rise by 15 cm or more.
const STEP: [f32; 2] = [0.125, 0.14];
/// The cosine of the most that hips lean in a landing.
const UPRIGHT: f32 = 0.9;
/// Metres by which a foot on a step must be higher than a tracker's noise could put it.
const TREAD_MARGIN: f32 = 0.02;
/// Metres above the floor between which hips that keep their height are on a seat.
const SEAT: std::ops::Range<f32> = 0.35..0.75;
const SEATED_SPEED: f32 = 0.1;
/// Seconds of standing below the floor after which it was only a step.
const STEP_DOWN: f32 = 0.3;
/// Metres a second at which a level that someone stays on becomes the floor.
const SINKING: f32 = 0.1;

/// What a pose's height comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Heights {
    /// A file of bones, which has the body this many metres above its floor.
    Recorded(f32),
    LiveBones,
    Joints,
    /// A depth camera that sees neither leg.
    Guessed,
}

struct Trust {
    /// Metres of a hop that are noise, and those that are shown in full.
    hop: [f32; 2],
    /// How far the floor may drift in a second, and for each metre walked.
    drift: f32,
    slope: f32,
    /// Seconds above the floor after which it is likelier to have been misplaced.
    patience: f32,
}

impl Heights {
    fn trust(self) -> Trust {
        let bones = Trust { hop: [0.03, 0.075], drift: 0.05, slope: 0.1, patience: 10.0 };
        match self {
            Self::Recorded(_) => Trust { drift: 0.02, slope: 0.03, patience: 30.0, ..bones },
            Self::LiveBones => bones,
            Self::Joints | Self::Guessed => Trust { hop: [0.08, 0.16], ..bones },
        }
    }
}

pub struct Floor {
    support: Support,
    tread: Tread,
    /// Whether a step or a seat explains a gap under the feet, which is then shown as it is.
    is_propped: bool,
    /// In the tracker's space.
    level: f32,
    /// Whether feet have shown it. Other parts only hint at it.
    is_known: bool,
    /// How much of the gap under the body is being closed.
    closed: f32,
    /// Whether the hips have been higher than standing puts them, since the body last touched the floor.
    has_risen: bool,
    /// Seconds.
    above_for: f32,
    below_for: f32,
}

impl Floor {
    pub fn new(skeleton: &Skeleton, world: &PerBone<Rigid>, heights: Heights) -> Self {
        let contact = Contact::of(skeleton, world);
        let clearance = match heights {
            Heights::Recorded(clearance) if clearance > LOWEST_START * size_of(skeleton) => clearance,
            _ => 0.0,
        };
        Self {
            support: Support::new(world),
            tread: Tread::default(),
            is_propped: false,
            level: contact.height - clearance,
            is_known: clearance > 0.0 || contact.is_underfoot(skeleton, world, 0.6),
            closed: 0.0,
            has_risen: false,
            above_for: 0.0,
            below_for: 0.0,
        }
    }

    pub fn handle_pose(
        &mut self,
        skeleton: &Skeleton,
        world: &PerBone<Rigid>,
        heights: Heights,
        elapsed: f32,
    ) {
        let size = size_of(skeleton);
        let hips = world[Bone::HIPS].origin();
        let moved = hips - self.support.origins[Bone::HIPS];
        if moved.y.abs() > size * LEAP.max(LEAP_SPEED * elapsed) {
            *self = Self::new(skeleton, world, heights);
            return;
        }
        let trust = heights.trust();
        let contact = Contact::of(skeleton, world);
        self.support.handle_pose(world, contact, elapsed);
        let is_low = contact.height - self.level < STEP[0] * size;
        self.tread.handle_pose(world, (trust.hop[0] + TREAD_MARGIN) * size, is_low, elapsed);
        let is_seated = matches!(heights, Heights::Recorded(_) | Heights::LiveBones)
            && SEAT.contains(&((hips.y - self.level) / size))
            && moved.y.abs() < SEATED_SPEED * elapsed
            && foot_of(contact.bone).is_some()
            && !contact.is_underfoot(skeleton, world, 0.6);
        self.is_propped = is_seated || self.tread.is_known();
        let is_standing = self.support.is_held() && contact.is_sole(skeleton, world);
        let is_first_stance = !self.is_known && is_standing && self.support.is_resting();
        let level = if is_first_stance || (heights == Heights::Guessed && self.support.is_held()) {
            self.is_known = true;
            contact.height
        } else {
            let gap = (contact.height - self.level) / size;
            self.level + size * self.drift(&trust, gap, is_standing, moved.xz().norm() / size, elapsed)
        };
        self.closed -= level - self.level;
        self.level = level;

        let gap = contact.height - level;
        if self.support.is_held() && gap < trust.hop[1] * size {
            self.has_risen = false;
        }
        self.has_risen |= hips.y - level > skeleton.offsets[Bone::HIPS].y + trust.hop[0] * size;
        // Many live trackers hold the hips still, so that a crouch lifts the feet.
        let may_be_aloft = self.has_risen || matches!(heights, Heights::Recorded(_));
        let error =
            |[all, none]: [f32; 2]| if may_be_aloft { smoothstep(none, all, gap / size) } else { 1.0 };
        let is_on_feet = contact.is_underfoot(skeleton, world, 0.25);
        // A landing in a dance is over before the foot is seen to rest.
        let is_upright = (world[Bone::HIPS].rotation * Vec3::y()).y > UPRIGHT;
        let wanted = if self.is_propped {
            None
        } else if is_on_feet && (self.support.is_resting() || (is_upright && self.support.is_held())) {
            Some(gap * error(STEP))
        } else if is_on_feet {
            self.support.is_held().then(|| self.closed.max(gap * error(trust.hop)))
        } else {
            self.support.is_resting().then(|| gap.max(0.0) * error(PROPORTIONS))
        };
        if let Some(wanted) = wanted {
            let share = if may_be_aloft || !is_on_feet { (elapsed / SETTLING).min(1.0) } else { 1.0 };
            self.closed += (wanted - self.closed) * share;
        }
        // Flesh gives, and soles do not.
        self.closed = self.closed.min(if is_on_feet { gap } else { gap.max(0.0) });
    }

    /// What [`Skeleton::floor_clearance`] is to be for the last pose.
    pub fn clearance(&self, skeleton: &Skeleton, world: &PerBone<Rigid>, heights: Heights) -> f32 {
        let ground = self.level + self.closed;
        let gap = (Contact::of(skeleton, world).height - ground).max(0.0);
        let [noise, hop] = heights.trust().hop;
        let hidden =
            if self.is_propped { 0.0 } else { gap * smoothstep(hop, noise, gap / size_of(skeleton)) };
        (skeleton.floor_clearance(world) - ground - hidden).max(0.0)
    }

    /// How far the floor moves toward a body that is `gap` above it, and has gone `walked` across it.
    fn drift(&mut self, trust: &Trust, gap: f32, is_standing: bool, walked: f32, elapsed: f32) -> f32 {
        let step = if self.is_propped { trust.hop[0] } else { STEP[0] };
        self.above_for = if gap > step { self.above_for + elapsed } else { 0.0 };
        self.below_for = if gap < -step { self.below_for + elapsed } else { 0.0 };
        let most = if !is_standing {
            0.0
        } else if self.below_for > STEP_DOWN {
            -gap
        } else if self.above_for > trust.patience {
            SINKING * elapsed
        } else if gap < step && !self.is_propped {
            trust.drift * elapsed + trust.slope * walked
        } else {
            0.0
        };
        gap.min(most).max(-most)
    }
}
