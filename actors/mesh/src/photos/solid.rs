//! The fitted template becomes a solid, like the one that depth views are carved into.

use bodycast_geometry::shapes::{smooth_max, smooth_min};
use bodycast_geometry::{Field, Mesh, OrientedPoint};
use bodycast_model::math::{bounds, share_along};
use bodycast_model::{Joint, Side, TrackedBody, Vec3};

use super::view::PhotoView;
use crate::fit::FittedBody;
use crate::shape::{BAND, cell_for};

/// Metres of gap between the legs that a picture would show, if there were no cloth across it.
const PLAIN_GAP: f32 = 0.012;
/// A shorter run of hidden gap than this is a shadow, or a mistake in the outline.
const SHORTEST_SKIRT: f32 = 0.08;

pub fn surface_points(mesh: &Mesh) -> Vec<OrientedPoint> {
    mesh.positions
        .iter()
        .zip(mesh.normals())
        .map(|(&position, normal)| OrientedPoint { position, normal })
        .collect()
}

pub fn voxelized(body: &FittedBody) -> Field {
    let (low, high) = bounds(body.mesh.positions.iter().copied());
    let volume = (low.add_scalar(-0.05), high.add_scalar(0.05));
    let mut field = Field::from_mesh(&body.mesh, volume, cell_for(volume), BAND);
    field.blur();
    field
}

/// The middle of a leg, at a height.
fn on_leg(joints: &TrackedBody, side: Side, y: f32) -> Vec3 {
    let knee = joints[Joint::Knee(side)];
    let end = joints[if y > knee.y { Joint::Hip(side) } else { Joint::Ankle(side) }];
    let point = knee.lerp(&end, ((y - knee.y) / (end.y - knee.y)).clamp(0.0, 1.0));
    Vec3::new(point.x, y, point.z)
}

/// The template has two legs. Where no picture sees between them though they are apart, they are in a skirt or a coat.
pub fn close_skirt(field: &mut Field, joints: &TrackedBody, views: &[PhotoView<'_>]) {
    let between = |y: f32| on_leg(joints, Side::Left, y).lerp(&on_leg(joints, Side::Right, y), 0.5);
    let hips = joints.between(Joint::Hip).y;
    let heights =
        (0..).map(|step| hips - 0.01 * step as f32).take_while(|&y| y > joints.between(Joint::Ankle).y);
    let hidden: Vec<f32> =
        heights.take_while(|&y| !views.iter().any(|view| view.sees_past(between(y)))).collect();
    let would_show = |point: Vec3, view: &PhotoView<'_>| {
        let ray = (point - view.eye).normalize();
        !view.shot.is_close_up()
            && (-30..=30).all(|step| field.sample(point + ray * 0.01 * step as f32) > PLAIN_GAP)
    };
    let apart = hidden.iter().filter(|&&y| views.iter().any(|view| would_show(between(y), view))).count();
    if let Some(&hem) = hidden.last().filter(|_| apart as f32 * 0.01 > SHORTEST_SKIRT) {
        span_legs(field, joints, hem);
    }
}

/// Stretches cloth from the front and the back of one leg to the other's, from the hips down to `hem`.
pub fn span_legs(field: &mut Field, joints: &TrackedBody, hem: f32) {
    let hips = joints.between(Joint::Hip).y;
    let legs = field.clone();
    let beyond = |point: Vec3| (point.y - hips).max(hem - BAND - point.y).max(point.x.abs() - 0.4);
    field.update_near(beyond, |point, value| {
        let [left, right] = Side::BOTH.map(|side| on_leg(joints, side, point.y));
        let share = share_along(point, left, right);
        let offset = point - left.lerp(&right, share);
        let cloth = legs.sample(left + offset) * (1.0 - share) + legs.sample(right + offset) * share;
        if share > 0.0 && share < 1.0 {
            smooth_min(value, smooth_max(cloth, hem - point.y, 0.01), 1e-4)
        } else {
            value
        }
    });
}
