//! The viewer's own place in the room, and what they have chosen to see. It outlives the display actor.

use std::sync::{Arc, OnceLock};

use bodycast_model::animation::without_morphed_bones;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::math::{grounded, heading, yaw};
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, LocalInput, OwnPose, PerBone, Pose, Rigid, RigidExt, Scenery, Skeleton, SpringSolver,
    TrackedFace, Vec3, Viewpoint,
};

use crate::conversation::{Framing, FramingChoice};
use crate::overlay::{DebugOverlay, mark_corrections, mirror_frame};
use crate::own_face::OwnFace;
use crate::render::{Figure, Scene};
use crate::steering::Locomotion;
use crate::{ShownPerson, ShownRoom};

/// Metres in front of the viewer at which the mirror is put up.
const MIRROR_DISTANCE: f32 = 1.5;

/// The viewer's own body, posed for one frame.
pub struct OwnFigure {
    avatar: Arc<Avatar>,
    room_from_person: Rigid,
    pose: Pose,
    joints: PerBone<Vec3>,
    palette: Palette,
}

/// What the viewer has asked for on the command line.
#[derive(Clone, Copy)]
pub struct ViewSettings {
    pub is_seated: bool,
    pub framing: Framing,
    /// Nothing of a face is made up.
    pub is_tracked_only: bool,
    pub marks_corrections: bool,
}

pub struct LocalViewerState {
    pub(crate) locomotion: Locomotion,
    /// `None` for someone who only watches.
    pub(crate) avatar: Option<Arc<Avatar>>,
    pub(crate) own: Option<OwnPose>,
    pub(crate) own_face: OwnFace,
    pub(crate) framing: FramingChoice,
    /// As of the last frame.
    pub(crate) viewpoint: Viewpoint,
    /// Empty until they have come.
    pub(crate) scenery: Arc<OnceLock<Arc<Scenery>>>,
    pub(crate) mirror: Option<Rigid>,
    pub(crate) debug_overlay: DebugOverlay,
    pub(crate) shows_stats: bool,
    pub(crate) is_third_person: bool,
    pub(crate) wants_mute_toggled: bool,
    springs: SpringSolver,
}

impl LocalViewerState {
    /// They start at the origin of `start`, facing its +Z.
    pub fn new(
        start: Rigid,
        avatar: Option<Arc<Avatar>>,
        scenery: Arc<OnceLock<Arc<Scenery>>>,
        ViewSettings { is_seated, framing, is_tracked_only, marks_corrections }: ViewSettings,
    ) -> Self {
        Self {
            locomotion: Locomotion { room_from_play_area: start, is_seated, ..Locomotion::default() },
            avatar,
            own: None,
            own_face: OwnFace::new(is_tracked_only),
            framing: FramingChoice::new(framing),
            viewpoint: Viewpoint::default(),
            scenery,
            mirror: None,
            debug_overlay: DebugOverlay { corrections: marks_corrections, ..DebugOverlay::default() },
            shows_stats: true,
            is_third_person: false,
            wants_mute_toggled: false,
            springs: SpringSolver::default(),
        }
    }

    pub fn wear(&mut self, avatar: Arc<Avatar>) {
        self.avatar = Some(avatar);
    }

    /// Walking begins once the surroundings have come.
    pub(crate) fn update_bounds(&mut self) {
        self.locomotion.bounds = self.scenery.get().map(|scenery| scenery.bounds);
    }

    pub(crate) fn eye_height(&self) -> f32 {
        match &self.avatar {
            Some(avatar) => avatar.rig.skeleton.eye_height(),
            None => Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).eye_height(),
        }
    }

    /// Where their avatar's eyes are in the play area.
    pub(crate) fn own_eyes(&self) -> Option<Vec3> {
        let skeleton = &self.avatar.as_ref()?.rig.skeleton;
        let own = self.own.as_ref()?;
        let eyes = skeleton.forward_kinematics(&own.pose)[Bone::HEAD].apply(skeleton.eyes());
        Some(own.person_from_play_area.unapply(eyes))
    }

    pub(crate) fn toggle_mirror(&mut self) {
        let body = self.locomotion.room_from_body();
        let middle = grounded(body.apply(Vec3::z() * MIRROR_DISTANCE)) + Vec3::y() * (Scene::MIRROR.y + 0.04);
        self.mirror = self
            .mirror
            .is_none()
            .then(|| Rigid::at(middle, yaw(heading(body.rotation) + std::f32::consts::PI)));
    }

    /// `place` is where the server has their own space.
    pub(crate) fn local_input(&self, time: Seconds, place: &Rigid) -> LocalInput {
        let person_from_play_area = place.inverse() * self.locomotion.room_from_play_area;
        LocalInput {
            time,
            person_from_play_area,
            velocity: place.rotation.inverse() * self.locomotion.velocity,
            headset: None,
            face: TrackedFace::NONE,
        }
    }

    pub(crate) fn own_figure(&mut self) -> Option<OwnFigure> {
        let avatar = self.avatar.clone()?;
        let OwnPose { pose, person_from_play_area, .. } = self.own?;
        let world = avatar.rig.skeleton.forward_kinematics(&without_morphed_bones(&pose, &avatar));
        let mut palette = Palette::new(&avatar.rig, &world);
        palette.springs = self.springs.handle_frame(clock::now(), &avatar.rig, &world);
        Some(OwnFigure {
            // The pose is a frame old, and the body must not trail behind the view.
            room_from_person: self.locomotion.room_from_play_area * person_from_play_area.inverse(),
            joints: PerBone::from_fn(|bone| world[bone].origin()),
            palette,
            pose,
            avatar,
        })
    }

    pub(crate) fn scene<'a>(
        &'a self,
        room: &'a ShownRoom,
        own: Option<&'a OwnFigure>,
        is_first_person: bool,
    ) -> Scene<'a> {
        let mut scene = Scene { scenery: self.scenery.get(), mirror: self.mirror, ..Scene::default() };
        scene.strokes.extend(self.mirror.iter().flat_map(mirror_frame));
        for ShownPerson { shown, .. } in room.present() {
            scene.figures.push(shown.into());
            self.debug_overlay.draw(&shown.into(), &shown.capsules, &mut scene.strokes);
            if self.debug_overlay.corrections {
                mark_corrections(shown, &mut scene.strokes);
            }
        }
        if let Some(OwnFigure { avatar, room_from_person, pose, joints, palette }) = own {
            let own = Figure {
                id: None,
                name: None,
                avatar,
                room_from_person: *room_from_person,
                pose,
                joints,
                palette,
                face: &self.own_face.face,
                is_speaking: false,
                is_first_person,
            };
            if !is_first_person {
                self.debug_overlay.draw(&own, &[], &mut scene.strokes);
            }
            scene.figures.push(own);
        }
        scene
    }
}
