//! Fits the template to pictures of one person, and so finds the cameras too. After Alldieck, Magnor, Xu, Theobalt and
//! Pons-Moll, "Video Based Reconstruction of 3D People Models" (2018).
//!
//! Every view is `render`ed, and its `pulls` say how each point should move. `bundle` solves those for the shape, the
//! pose and the cameras together. `sculpt` then moves single vertices, for the clothes, the hair and the face.

mod bundle;
mod equations;
mod observation;
mod pulls;
mod render;
mod result;
mod sculpt;
mod start;

use bodycast_model::{Camera, Rigid, Vec3};
use rayon::prelude::*;

pub use self::observation::{Framing, Lens, Observation};
use self::pulls::Pull;
use self::render::Rendered;
pub use self::result::{FittedBody, FittedView};
use crate::template::{Template, Turns};

/// How far each step looks for the outline, in metres. The first ones go by the joints alone.
const FIRST_REACHES: [f32; 18] =
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.07, 0.07, 0.07, 0.05, 0.05, 0.05, 0.04, 0.04, 0.03, 0.03, 0.03];
const SCULPTING_REACHES: [f32; 7] = [0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.015];

/// What is solved for one picture.
#[derive(Clone)]
struct ViewState {
    camera: Camera,
    camera_from_hips: Rigid,
    /// Nobody holds quite still.
    turns: Turns,
}

pub struct BodyFit<'a> {
    template: &'a Template,
    /// Of each of the template's variations.
    amounts: Vec<f32>,
    /// For each point, in the template's own pose: the body's and the face's.
    sculpted: [Vec<Vec3>; 2],
    face_shares: Vec<f32>,
    /// The mean pose.
    turns: Turns,
    /// The logarithm of the ratio between the lenses' true focal lengths and those that they were guessed to have.
    zoom: f32,
    views: Vec<ViewState>,
}

impl<'a> BodyFit<'a> {
    /// Finds the pose, the proportions and the cameras.
    pub fn new(template: &'a Template, observations: &[Observation<'_>]) -> Self {
        let mut fit = Self::standing(template, observations);
        for reach in FIRST_REACHES {
            fit.adjust(observations, reach);
        }
        fit
    }

    /// Adds what the template's variations cannot express. `observations` are of the same pictures as before.
    pub fn refine(&mut self, observations: &[Observation<'_>]) {
        for reach in [0.04, 0.03, 0.03] {
            self.adjust(observations, reach);
        }
        for reach in SCULPTING_REACHES {
            self.sculpt(observations, reach);
            self.adjust(observations, reach.min(0.025));
        }
        self.sculpt(observations, 0.015);
    }

    /// The template's points in the shape that its variations give.
    fn varied(&self) -> Vec<Vec3> {
        let mut points = self.template.points.clone();
        for (variation, &amount) in self.template.variations.iter().zip(&self.amounts) {
            for (point, offset) in points.iter_mut().zip(&variation.offsets) {
                *point += offset * amount;
            }
        }
        points
    }

    fn shaped(&self) -> Vec<Vec3> {
        let [body, face] = &self.sculpted;
        self.varied().iter().zip(body).zip(face).map(|((point, body), face)| point + body + face).collect()
    }

    fn for_each_view<T: Send>(
        &self,
        observations: &[Observation<'_>],
        work: impl Fn(&Observation<'_>, &ViewState, &Rendered<'_>) -> T + Sync,
    ) -> Vec<T> {
        let points = self.shaped();
        let views = observations.par_iter().zip(&self.views);
        views
            .map(|(seen, view)| work(seen, view, &Rendered::new(self.template, &points, view, seen)))
            .collect()
    }
}
