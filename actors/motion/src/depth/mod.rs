//! Tracking from depth alone: the person's own avatar is fitted to each frame.
//!
//! The last pose, carried on, is refined. Other guesses challenge it, and one that fits clearly better takes over.

mod actor;
mod body;
mod cloud;
mod fit;
mod limbs;
mod nearest;
mod seeds;
mod solver;
mod stance;

use std::sync::Arc;

use bodycast_model::clock::Seconds;
use bodycast_model::{Avatar, Frame, PerBone, Pose, Rigid, RigidExt, TimedPose};

pub use self::actor::FitterActor;
use self::body::Body;
use self::cloud::{Cloud, Room, Scene};
use self::fit::Fit;
use self::limbs::Limb;
use self::stance::Stance;

const STEPS: usize = 8;
const LIMB_STEPS: usize = 5;
const SEED_STEPS: usize = 14;
/// The quality at which someone is found.
const FOUND: f32 = 0.8;
/// Below this quality a fit is in doubt.
const DOUBTFUL: f32 = 0.88;
/// Below this quality they are lost.
const LOST: f32 = 0.45;
const LEAST_POINTS: usize = 100;
/// The share of the cost that another pose of a limb must save.
const LIMB_MARGIN: f32 = 0.03;
/// The same for a whole new body.
const BODY_MARGIN: f32 = 0.12;

pub struct Fitted {
    /// On the camera's floor.
    pub pose: Pose,
    pub leg_length: f32,
    pub camera_from_bone: PerBone<Rigid>,
    /// Nearly every point lies on the body, and nearly none of the body in empty space.
    pub is_sure: bool,
}

struct Followed {
    time: Seconds,
    stance: Stance,
    before: Stance,
}

pub struct DepthTracker {
    avatar: Arc<Avatar>,
    body: Body,
    limbs: Vec<Limb>,
    room: Option<Room>,
    followed: Option<Followed>,
    frames: usize,
}

impl DepthTracker {
    pub fn new(avatar: Arc<Avatar>) -> Self {
        let body = Body::new(&avatar, 1.0);
        Self { limbs: Limb::all_of(&body), avatar, body, room: None, followed: None, frames: 0 }
    }

    /// Goes on following the same person.
    pub fn wear(&mut self, avatar: Arc<Avatar>) {
        *self = Self { room: self.room.take(), followed: self.followed.take(), ..Self::new(avatar) };
    }

    pub fn avatar(&self) -> &Arc<Avatar> {
        &self.avatar
    }

    /// `None` while nobody is found. A frame's skeleton, if it has one, says where to look.
    pub fn handle_frame(&mut self, frame: &Frame) -> Option<Fitted> {
        self.frames += 1;
        let followed =
            self.followed.take().filter(|followed| frame.time - followed.time < 4.0 * TimedPose::LONGEST_GAP);
        // Whoever is lost may be lost because the camera was moved.
        let mut room = self
            .room
            .take()
            .filter(|_| followed.is_some())
            .unwrap_or_else(|| Room::find(frame, self.body.height));
        let scene = Scene::new(frame, &room);
        let start = match (frame.skeleton, &followed) {
            (Some(tracked), _) => {
                seeds::on_joints(&self.body, &tracked.map(|joint| room.level_from_camera.apply(joint)))
            }
            (None, Some(followed)) => followed.stance.moving_on_from(&followed.before),
            (None, None) => {
                self.resize(&scene, &room);
                self.seed(&scene, &room, self.frames)?
            }
        };
        let cloud = Some(scene.cloud_near(&self.body.forward_kinematics(&start)))
            .filter(|cloud| cloud.points.all.len() >= LEAST_POINTS)?;
        let refined =
            Fit::new(&self.body, &cloud, start, if followed.is_some() { STEPS } else { SEED_STEPS });
        let mut fit = self.with_limbs_found(&cloud, refined.clone());
        if let Some(start) = self.challenger(&scene, &room, &fit) {
            let challenger = Fit::new(&self.body, &cloud, start, STEPS);
            fit = better(fit, challenger, BODY_MARGIN);
        }
        let quality = fit.quality();
        let stance = fit.stance;
        if quality < if followed.is_some() { LOST } else { FOUND } {
            return None;
        } else if quality > DOUBTFUL {
            room.learn(&scene, &cloud);
        }
        // A jump to a better guess is no movement of the person's.
        let before = followed.filter(|_| fit.cost == refined.cost).map_or(stance, |followed| followed.stance);
        let world = self.body.forward_kinematics(&stance);
        let camera_from_level = room.level_from_camera.inverse();
        self.followed = Some(Followed { time: frame.time, stance, before });
        self.room = Some(room);
        Some(Fitted {
            pose: stance.pose(),
            leg_length: self.body.rig.skeleton.leg_length(),
            camera_from_bone: PerBone::from_fn(|bone| camera_from_level * world[bone]),
            is_sure: quality > DOUBTFUL,
        })
    }

    fn seed(&self, scene: &Scene<'_>, room: &Room, attempt: usize) -> Option<Stance> {
        let figures = scene.figures();
        let figure = *figures.get(attempt.checked_rem(figures.len())?)?;
        Some(seeds::standing_in(&self.body, figure, room.has_floor, attempt / figures.len()))
    }

    /// An avatar that is not the person's own scan at least takes their height.
    fn resize(&mut self, scene: &Scene<'_>, room: &Room) {
        let is_stranger = !self.avatar.is_scan() && room.has_floor;
        let Some(figure) = is_stranger.then(|| scene.figures().first().copied()).flatten() else { return };
        if (1.2..2.1).contains(&figure.top) && (figure.top / self.body.height - 1.0).abs() > 0.03 {
            let scale = self.body.rig.skeleton.leg_length() / self.avatar.rig.skeleton.leg_length();
            self.body = Body::new(&self.avatar, scale * figure.top / self.body.height);
            self.limbs = Limb::all_of(&self.body);
        }
    }

    /// Searches for the two most suspect limbs, which bounds a frame's time.
    fn with_limbs_found(&self, cloud: &Cloud<'_>, mut fit: Fit) -> Fit {
        let mut suspects: Vec<_> = self
            .limbs
            .iter()
            .filter_map(|limb| Some((limb.suspicion(&self.body, cloud, &fit)?, limb)))
            .collect();
        suspects.sort_by_key(|&(suspicion, _)| std::cmp::Reverse(suspicion));
        // The others take turns, since stray points make every limb near them suspect.
        if let Some(others) = suspects.get_mut(1..).filter(|others| !others.is_empty()) {
            others.rotate_left(self.frames / 2 % others.len());
        }
        for (_, limb) in suspects.into_iter().take(2) {
            let challenger =
                Fit::new(&self.body, cloud, limb.propose(&self.body, cloud, &fit, self.frames), LIMB_STEPS);
            fit = better(fit, challenger, LIMB_MARGIN);
        }
        fit
    }

    fn challenger(&self, scene: &Scene<'_>, room: &Room, fit: &Fit) -> Option<Stance> {
        match self.frames % 4 {
            0 => Some(fit.stance.turned_round()),
            2 if fit.quality() < DOUBTFUL => self.seed(scene, room, self.frames / 4),
            1 | 3 => Some(fit.stance.with_legs_swapped()),
            _ => None,
        }
    }
}

fn better(holder: Fit, challenger: Fit, margin: f32) -> Fit {
    if challenger.cost < holder.cost * (1.0 - margin) { challenger } else { holder }
}
