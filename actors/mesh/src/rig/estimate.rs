//! Joints for a camera that has no body tracker: the pose network finds them in the colour image, and the template,
//! fitted to those and to the depth, says how far away they are.

use std::f32::consts::PI;

use bodycast_model::math::bounds;
use bodycast_model::{RigidExt, TrackedBody, Vec2};
use rayon::prelude::*;

use crate::fit::{BodyFit, Framing, Lens, Observation};
use crate::template::Template;
use crate::view::DepthView;
use crate::vision::{BodyNetwork, Square};

/// Metres. Clothes hang further from the joints than one view of them shows.
const LOOSENESS: f32 = 0.01;

/// Gives the front and the back view a skeleton. It leaves them as they are in a build without the networks, or where
/// the colour image shows nobody, as in the dark.
pub fn estimate_skeletons(views: &mut [DepthView]) {
    let (low, high) =
        bounds(views[0].points_in(&views[0].level_from_camera).iter().map(|point| point.position));
    let (network, template) = rayon::join(BodyNetwork::load, || Template::of_height(high.y - low.y + 0.03));
    let Some((network, template)) = network.zip(template) else { return };
    views[..2].par_iter_mut().zip([0.0, PI]).for_each(|(view, yaw)| {
        view.skeleton = view.skeleton.or_else(|| estimate(view, yaw, &network, &template));
    });
}

fn estimate(view: &DepthView, yaw: f32, network: &BodyNetwork, template: &Template) -> Option<TrackedBody> {
    let lens = &view.color_camera;
    let points = view.points.iter().map(|point| point.position);
    let (mut body, _) = network.find(&view.color, Square::round_person(lens, points))?;
    // The two cameras are close together, so one distance serves the whole body.
    body.move_places(|place: Vec2| {
        view.camera.project(lens.color_from_depth.unapply(lens.camera.unproject(
            place.x,
            place.y,
            view.distance,
        )))
    });
    let pixel_size = view.distance / view.camera.fx;
    let observations = [Observation {
        camera: view.camera,
        lens: Lens::Calibrated,
        pixel_size,
        framing: &Framing::Whole(Box::new(body)),
        yaw,
        outline: &view.readings.map(|reading| reading.outside / pixel_size),
        image: None,
        depth: Some(view),
    }];
    let skeleton = BodyFit::new(template, &observations).skeletons(&observations).pop()?;
    Some(skeleton.map(|joint| joint + joint.normalize() * LOOSENESS))
}
