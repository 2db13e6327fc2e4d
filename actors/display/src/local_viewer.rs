//! The viewer's own place in the room, and what they have chosen to see. It outlives the display actor.

use std::sync::{Arc, OnceLock};

use bodycast_model::clock::Seconds;
use bodycast_model::math::{grounded, heading, yaw};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Bounds, LocalInput, OwnPose, PerBone, Pose, Rigid, RigidExt, Scenery, Skeleton, Vec3,
};

use crate::locomotion::Locomotion;
use crate::overlay::{Anatomy, mirror_frame};
use crate::render::{Figure, Scene};
use crate::{Seen, ShownRoom};

/// Metres in front of the viewer at which the mirror is put up.
const MIRROR_DISTANCE: f32 = 1.5;

/// The viewer's own body, posed for one frame.
pub struct OwnBody {
    avatar: Arc<Avatar>,
    room_from_person: Rigid,
    pose: Pose,
    joints: PerBone<Vec3>,
    palette: Palette,
}

pub struct LocalViewerState {
    pub(crate) locomotion: Locomotion,
    /// `None` for someone who only watches.
    pub(crate) avatar: Option<Arc<Avatar>>,
    pub(crate) own: Option<OwnPose>,
    /// Empty until they have come.
    pub(crate) scenery: Arc<OnceLock<Arc<Scenery>>>,
    pub(crate) mirror: Option<Rigid>,
    pub(crate) anatomy: Anatomy,
    pub(crate) shows_figures: bool,
    pub(crate) is_third_person: bool,
    pub(crate) is_seated: bool,
    pub(crate) wants_mute_toggled: bool,
    /// Where on the stage the viewer last stood, and the way that they looked.
    pub(crate) play_area_from_body: Rigid,
}

impl LocalViewerState {
    /// They start at the origin of `start`, facing its +Z.
    pub fn new(
        start: Rigid,
        avatar: Option<Arc<Avatar>>,
        scenery: Arc<OnceLock<Arc<Scenery>>>,
        is_seated: bool,
    ) -> Self {
        Self {
            locomotion: Locomotion::new(start),
            avatar,
            own: None,
            scenery,
            mirror: None,
            anatomy: Anatomy::default(),
            shows_figures: true,
            is_third_person: false,
            is_seated,
            wants_mute_toggled: false,
            play_area_from_body: Rigid::identity(),
        }
    }

    pub fn wear(&mut self, avatar: Arc<Avatar>) {
        self.avatar = Some(avatar);
    }

    pub(crate) fn bounds(&self) -> Option<Bounds> {
        self.scenery.get().map(|scenery| scenery.bounds)
    }

    pub(crate) fn eye_height(&self) -> f32 {
        self.avatar
            .as_ref()
            .map_or_else(|| Skeleton::of_height(1.72).eye_height(), |avatar| avatar.rig.skeleton.eye_height())
    }

    /// The viewer's eyes, looking level along +Z.
    pub(crate) fn room_from_body(&self) -> Rigid {
        self.locomotion.room_from_play_area * self.play_area_from_body
    }

    /// Where their avatar's eyes are on the stage.
    pub(crate) fn own_eyes(&self) -> Option<Vec3> {
        let (skeleton, own) = (&self.avatar.as_ref()?.rig.skeleton, self.own.as_ref()?);
        Some(
            own.person_from_play_area
                .unapply(skeleton.forward_kinematics(&own.pose)[Bone::HEAD].apply(skeleton.eyes())),
        )
    }

    pub(crate) fn toggle_mirror(&mut self) {
        let body = self.room_from_body();
        let middle = grounded(body.apply(Vec3::z() * MIRROR_DISTANCE)) + Vec3::y() * (Scene::MIRROR.y + 0.04);
        self.mirror = self
            .mirror
            .is_none()
            .then(|| Rigid::at(middle, yaw(heading(body.rotation) + std::f32::consts::PI)));
    }

    /// `place` is where the server has their own space.
    pub(crate) fn drive(&self, time: Seconds, place: &Rigid) -> LocalInput {
        let person_from_play_area = place.inverse() * self.locomotion.room_from_play_area;
        LocalInput {
            time,
            person_from_play_area,
            velocity: place.rotation.inverse() * self.locomotion.velocity,
            headset: None,
        }
    }

    pub(crate) fn own_body(&self) -> Option<OwnBody> {
        let (avatar, OwnPose { pose, person_from_play_area }) = (self.avatar.clone()?, self.own?);
        let world = avatar.rig.skeleton.forward_kinematics(&pose);
        Some(OwnBody {
            // The pose is a frame old, and the body must not trail behind the view.
            room_from_person: self.locomotion.room_from_play_area * person_from_play_area.inverse(),
            joints: PerBone::from_fn(|bone| world[bone].origin()),
            palette: Palette::new(&avatar.rig, &world),
            pose,
            avatar,
        })
    }

    pub(crate) fn scene<'a>(
        &'a self,
        view: &'a ShownRoom,
        own: Option<&'a OwnBody>,
        is_inside: bool,
    ) -> Scene<'a> {
        let mut scene = Scene { scenery: self.scenery.get(), mirror: self.mirror, ..Scene::default() };
        scene.strokes.extend(self.mirror.iter().flat_map(mirror_frame));
        for Seen { shown, .. } in view.present() {
            scene.figures.push(shown.into());
            self.anatomy.draw(&shown.into(), &shown.capsules, &mut scene.strokes);
        }
        if let Some(OwnBody { avatar, room_from_person, pose, joints, palette }) = own {
            let own = Figure {
                id: None,
                name: None,
                avatar,
                room_from_person: *room_from_person,
                pose,
                joints,
                palette,
                is_speaking: false,
                is_looked_out_of: is_inside,
            };
            if !is_inside {
                self.anatomy.draw(&own, &[], &mut scene.strokes);
            }
            scene.figures.push(own);
        }
        scene
    }
}
