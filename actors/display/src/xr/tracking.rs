//! The headset as a sensor.

use bodycast_model::math::{grounded, yaw};
use bodycast_model::{Headset, Posture, Rigid, RigidExt, Side, TrackedFace, TrackedHand};
use openxr as xr;

use super::body_tracker::BodyTracker;
use super::controllers::{ControllerState, Controllers};
use super::face::{EyeGaze, FaceTracker};
use super::space::located;
use super::{Runtime, hands};

/// One frame's worth, in the runtime's space.
pub struct TrackingSample {
    pub headset: Headset,
    pub face: TrackedFace,
    pub controllers: [ControllerState; 2],
}

pub struct Tracking {
    controllers: Controllers,
    hands: [Option<xr::HandTracker>; 2],
    body: Option<BodyTracker>,
    face: Option<FaceTracker>,
    head: xr::Space,
    /// All that is sensed is in this.
    pub space: xr::Space,
    /// Whether that has the real floor at zero.
    pub has_floor: bool,
}

impl Tracking {
    /// Hands, body and face are tracked only for someone who sends them.
    pub fn open(runtime: &Runtime, session: &xr::Session<xr::Vulkan>, is_sensor: bool) -> xr::Result<Self> {
        let space = |kind: xr::ReferenceSpaceType| session.create_reference_space(kind, xr::Posef::IDENTITY);
        let has_floor = session.enumerate_reference_spaces()?.contains(&xr::ReferenceSpaceType::STAGE);
        let hand = |hand: xr::Hand| {
            (is_sensor && runtime.tracks_hands()).then(|| session.create_hand_tracker(hand).ok())?
        };
        let actions = runtime.instance.create_action_set("room", "Room", 0)?;
        let face = is_sensor.then(|| FaceTracker::open(runtime, session, EyeGaze::bind(session, &actions)));
        Ok(Self {
            controllers: Controllers::attach(session, actions)?,
            face,
            hands: [xr::Hand::LEFT, xr::Hand::RIGHT].map(hand),
            body: is_sensor.then(|| BodyTracker::open(runtime, session)).flatten(),
            head: space(xr::ReferenceSpaceType::VIEW)?,
            space: space(if has_floor {
                xr::ReferenceSpaceType::STAGE
            } else {
                xr::ReferenceSpaceType::LOCAL
            })?,
            has_floor,
        })
    }

    /// `None` while it has lost the head.
    pub fn poll(
        &mut self,
        session: &xr::Session<xr::Vulkan>,
        time: xr::Time,
    ) -> xr::Result<Option<TrackingSample>> {
        let controllers = self.controllers.poll(session, &self.space, time)?;
        let head = self.head.locate(&self.space, time)?;
        let Some(head) = located(head.location_flags, head.pose) else { return Ok(None) };
        let hands = Side::BOTH.map(|side| {
            let joints = self.hands[side as usize]
                .as_ref()
                .and_then(|tracker| self.space.locate_hand_joints(tracker, time).ok()?);
            joints.and_then(|joints| hands::read(side, &joints)).or(controllers[side as usize].hand)
        });
        let posture = self.body.as_mut().and_then(|body| body.poll(&self.space, time));
        let headset = Headset { eyes: head * yaw(std::f32::consts::PI), hands, posture };
        let face = self.face.as_ref().map_or(TrackedFace::NONE, |face| face.poll(&self.head, time));
        Ok(Some(TrackingSample { headset, face, controllers }))
    }
}

/// The same in another space. Feet keep their heights, since a person who has been raised or lowered to fit their
/// avatar still stands on the floor. A seated person's legs are left out, so that their avatar stands.
pub fn carry_headset(headset: &Headset, outer: &Rigid, with_legs: bool) -> Headset {
    let level = Rigid::at(grounded(outer.origin()), outer.rotation);
    Headset {
        eyes: outer * headset.eyes,
        hands: headset.hands.map(|hand| hand.map(|hand| TrackedHand { wrist: outer * hand.wrist, ..hand })),
        posture: headset.posture.map(|Posture { hips, chest, elbows, legs }| Posture {
            hips: outer.rotation * hips,
            chest: outer.rotation * chest,
            elbows: elbows.map(|elbow| outer.apply(elbow)),
            legs: legs
                .filter(|_| with_legs)
                .map(|legs| legs.map(|(knee, foot)| (level.apply(knee), level * foot))),
        }),
    }
}
