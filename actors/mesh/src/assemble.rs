//! The steps from cleaned views to an avatar, in order.

use bodycast_geometry::{Mannequin, OrientedPoint};
use bodycast_model::{Joint, RigidExt, Side, TrackedBody, Vec3};

use crate::align::{PlacedView, align};
use crate::finish::{Solid, finish};
use crate::rig::{combine_trackers, estimate_skeletons, fit_bones, guess_joints, upright_space};
use crate::shape::{AlignedView, carve, carving_volume};
use crate::texture::{ColorView, Palette};
use crate::view::DepthView;
use crate::{Scan, ScanError, ScanStats};

/// `views` are the front, the back, and any others.
pub fn assemble(
    mut views: Vec<DepthView>,
    mut advice: Vec<String>,
    with_face: bool,
    begin: &mut dyn FnMut(&'static str),
) -> Result<Scan, ScanError> {
    let tracked = views[0].skeleton.is_some();
    if !tracked {
        begin("finding the joints");
        estimate_skeletons(&mut views);
    }

    begin("aligning views");
    let body_from_front = upright_space(&views[0]);
    let offered = views.len();
    let front_surface = views[0].points_in(&body_from_front);
    let mut joints = first_joints(&views[0], &front_surface);
    let aligned = align(views, body_from_front, &mannequin_of(&joints).fitted(&front_surface))?;
    let surface: Vec<OrientedPoint> = aligned.views.iter().flat_map(PlacedView::surface).collect();
    if aligned.views[0].view.skeleton.is_none() {
        // The other views fill in what the front one, if it was turned a little, had missed.
        joints = first_joints(&aligned.views[0].view, &surface);
    }
    combine_trackers(&mut joints, &aligned.views[1]);

    begin("carving the body");
    let mannequin = mannequin_of(&joints).fitted(&surface);
    let volume = carving_volume(&aligned.views);
    let aligned_views = AlignedView::all(&aligned.views, &mannequin, volume);
    let field = carve(&aligned_views, &mannequin, volume);

    let certainty_at =
        |point: Vec3| aligned_views.iter().map(|aligned| aligned.certainty_at(point)).fold(0.0, f32::max);
    let palette = Palette {
        views: aligned_views.iter().map(|aligned| aligned as &dyn ColorView).collect(),
        pixel_size: aligned_views[0].pixel_size(),
        overcoat: None,
    };
    let solid = Solid { field, joints, surface: &surface, certainty_at: &certainty_at };
    let (Scan { avatar, stats }, joints) = finish(solid, &palette, with_face, begin);

    let front = &aligned.views[0].view;
    advice.extend(advice_on(front, &joints, offered - aligned.views.len(), aligned.outline_gap));
    let stats = ScanStats {
        frames: aligned.views.iter().map(|placed| placed.view.number).collect(),
        distance: front.distance,
        outline_gap: aligned.outline_gap,
        tracked,
        advice,
        ..stats
    };
    Ok(Scan { avatar, stats })
}

/// In the body's space.
fn first_joints(front: &DepthView, surface: &[OrientedPoint]) -> TrackedBody {
    let body_from_front = upright_space(front);
    front.skeleton.map(|body| body.map(|joint| body_from_front.apply(joint))).unwrap_or_else(|| {
        let outline = front.rim.iter().map(|rim| body_from_front.apply(rim.position));
        let points: Vec<Vec3> = surface
            .iter()
            .filter(|point| point.normal.z > -0.1)
            .map(|point| point.position)
            .chain(outline)
            .collect();
        guess_joints(&points, points.iter().map(|point| point.y).fold(0.8, f32::max))
    })
}

pub fn mannequin_of(joints: &TrackedBody) -> Mannequin {
    let (skeleton, pose) = fit_bones(joints, None);
    Mannequin::new(&skeleton.forward_kinematics(&pose))
}

fn advice_on(front: &DepthView, joints: &TrackedBody, unplaced: usize, outline_gap: f32) -> Vec<String> {
    let is_close = |side: Side| {
        (joints[Joint::Elbow(side)] - joints[Joint::Shoulder(side)]).angle(&-Vec3::y()).to_degrees() < 25.0
    };
    let mut advice = Vec::new();
    let mut advise = |words: &str| advice.push(words.to_owned());
    if front.floor.is_none() && !front.is_masked {
        advise(
            "with no mask and no floor in view the outline is a guess, and may lack dark hair; include the floor",
        );
    }
    if front.floor.is_none() && front.is_masked && front.skeleton.is_none() {
        advise("there was no floor in view to level the camera by; include it");
    }
    if Side::BOTH.into_iter().any(is_close) {
        advise("an arm was close to the body and had to be cut free; hold both out, in an A");
    }
    if joints.leftward(Joint::Ankle).y.abs() > 0.1 {
        advise("a foot was off the floor; stand on both, a little apart");
    }
    if front.distance / front.camera.fx > 0.008 {
        advise("the camera was far away; stand as close as keeps all of you in view");
    }
    if outline_gap > 0.004 {
        advise("the pose changed between the front and the back; hold it as you turn");
    }
    if unplaced > 0 {
        advise(&format!(
            "{unplaced} of the side views did not fit the others and were left out; hold the pose as you turn"
        ));
    }
    advice
}
