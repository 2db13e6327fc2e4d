//! Tracking from depth alone: the person's own avatar is fitted to each frame.
//!
//! The last pose, carried on, is refined. Other hypotheses are tried beside it, and one that fits clearly better takes over.

mod actor;
mod body;
mod cloud;
mod fit;
mod limbs;
mod point_grid;
mod pose_params;
mod seeds;
mod solver;

use std::sync::Arc;

use bodycast_model::clock::Seconds;
use bodycast_model::{Avatar, Frame, PerBone, Pose, Rigid, RigidExt, TimedPose};

pub use self::actor::FitterActor;
use self::body::BodyModel;
use self::cloud::{Environment, PointCloud, Segmentation};
use self::fit::Fit;
use self::limbs::LimbSearch;
use self::pose_params::PoseParams;

const STEPS: usize = 8;
const LIMB_STEPS: usize = 5;
const SEED_STEPS: usize = 14;
/// The quality at which someone is found.
const FOUND: f32 = 0.8;
/// Below this quality a fit is in doubt.
const DOUBTFUL: f32 = 0.88;
/// Below this quality they are lost.
const LOST: f32 = 0.45;
const MIN_POINTS: usize = 100;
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
    pub is_confident: bool,
}

struct TrackState {
    time: Seconds,
    params: PoseParams,
    before: PoseParams,
}

pub struct DepthTracker {
    avatar: Arc<Avatar>,
    body: BodyModel,
    limbs: Vec<LimbSearch>,
    environment: Option<Environment>,
    track: Option<TrackState>,
    frames: usize,
}

impl DepthTracker {
    pub fn new(avatar: Arc<Avatar>) -> Self {
        let body = BodyModel::new(&avatar, 1.0);
        Self { limbs: LimbSearch::all_of(&body), avatar, body, environment: None, track: None, frames: 0 }
    }

    /// Goes on following the same person.
    pub fn set_avatar(&mut self, avatar: Arc<Avatar>) {
        *self = Self { environment: self.environment.take(), track: self.track.take(), ..Self::new(avatar) };
    }

    pub fn avatar(&self) -> &Arc<Avatar> {
        &self.avatar
    }

    /// `None` while nobody is found. A frame's skeleton, if it has one, says where to look.
    pub fn handle_frame(&mut self, frame: &Frame) -> Option<Fitted> {
        self.frames += 1;
        let track = self.track.take().filter(|track| frame.time - track.time < 4.0 * TimedPose::LONGEST_GAP);
        // Whoever is lost may be lost because the camera was moved.
        let mut environment = self
            .environment
            .take()
            .filter(|_| track.is_some())
            .unwrap_or_else(|| Environment::find(frame, self.body.height));
        let segmentation = Segmentation::new(frame, &environment);
        let start = match (frame.skeleton, &track) {
            (Some(tracked), _) => {
                seeds::on_joints(&self.body, &tracked.map(|joint| environment.level_from_camera.apply(joint)))
            }
            (None, Some(track)) => track.params.extrapolated_from(&track.before),
            (None, None) => {
                self.resize(&segmentation, &environment);
                self.seed(&segmentation, &environment, self.frames)?
            }
        };
        let cloud = Some(segmentation.cloud_near(&self.body.forward_kinematics(&start)))
            .filter(|cloud| cloud.points.all.len() >= MIN_POINTS)?;
        let refined = Fit::new(&self.body, &cloud, start, if track.is_some() { STEPS } else { SEED_STEPS });
        let mut fit = self.with_limbs_found(&cloud, refined.clone());
        if let Some(start) = self.hypothesis(&segmentation, &environment, &fit) {
            let hypothesis = Fit::new(&self.body, &cloud, start, STEPS);
            fit = better(fit, hypothesis, BODY_MARGIN);
        }
        let quality = fit.quality();
        let params = fit.params;
        if quality < if track.is_some() { LOST } else { FOUND } {
            return None;
        } else if quality > DOUBTFUL {
            environment.learn(&segmentation, &cloud);
        }
        // A jump to a better guess is no movement of the person's.
        let before = track.filter(|_| fit.cost == refined.cost).map_or(params, |track| track.params);
        let world = self.body.forward_kinematics(&params);
        let camera_from_level = environment.level_from_camera.inverse();
        self.track = Some(TrackState { time: frame.time, params, before });
        self.environment = Some(environment);
        Some(Fitted {
            pose: params.pose(),
            leg_length: self.body.rig.skeleton.leg_length(),
            camera_from_bone: PerBone::from_fn(|bone| camera_from_level * world[bone]),
            is_confident: quality > DOUBTFUL,
        })
    }

    fn seed(
        &self,
        segmentation: &Segmentation<'_>,
        environment: &Environment,
        attempt: usize,
    ) -> Option<PoseParams> {
        let candidates = segmentation.candidates();
        let candidate = *candidates.get(attempt.checked_rem(candidates.len())?)?;
        Some(seeds::standing_in(&self.body, candidate, environment.has_floor, attempt / candidates.len()))
    }

    /// An avatar that is not the person's own scan at least takes their height.
    fn resize(&mut self, segmentation: &Segmentation<'_>, environment: &Environment) {
        let is_stock_avatar = !self.avatar.is_scan() && environment.has_floor;
        let Some(candidate) = is_stock_avatar.then(|| segmentation.candidates().first().copied()).flatten()
        else {
            return;
        };
        if (1.2..2.1).contains(&candidate.top) && (candidate.top / self.body.height - 1.0).abs() > 0.03 {
            let scale = self.body.rig.skeleton.leg_length() / self.avatar.rig.skeleton.leg_length();
            self.body = BodyModel::new(&self.avatar, scale * candidate.top / self.body.height);
            self.limbs = LimbSearch::all_of(&self.body);
        }
    }

    /// Searches for the two most suspect limbs, which bounds a frame's time.
    fn with_limbs_found(&self, cloud: &PointCloud<'_>, mut fit: Fit) -> Fit {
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
            let hypothesis =
                Fit::new(&self.body, cloud, limb.propose(&self.body, cloud, &fit, self.frames), LIMB_STEPS);
            fit = better(fit, hypothesis, LIMB_MARGIN);
        }
        fit
    }

    fn hypothesis(
        &self,
        segmentation: &Segmentation<'_>,
        environment: &Environment,
        fit: &Fit,
    ) -> Option<PoseParams> {
        match self.frames % 4 {
            0 => Some(fit.params.turned_round()),
            2 if fit.quality() < DOUBTFUL => self.seed(segmentation, environment, self.frames / 4),
            1 | 3 => Some(fit.params.with_legs_swapped()),
            _ => None,
        }
    }
}

fn better(current: Fit, hypothesis: Fit, margin: f32) -> Fit {
    if hypothesis.cost < current.cost * (1.0 - margin) { hypothesis } else { current }
}
