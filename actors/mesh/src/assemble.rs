//! The steps from cleaned views to an avatar, in order.

use bodycast_face::{FaceGraft, StillFace};
use bodycast_geometry::{Mannequin, OrientedPoint, skin_weights, with_jaw};
use bodycast_model::math::bounds;
use bodycast_model::{Avatar, Bone, Finger, Joint, Rig, RigidExt, Side, TrackedBody, Vec3};

use crate::align::{PlacedView, align};
use crate::portrait::take_portrait;
use crate::rig::{combine_trackers, fit_bones, guess_joints, refine_joints, upright_space};
use crate::shape::{AlignedView, Graft, carve, carving_volume, finish_surface, fit_hand, separate_limbs};
use crate::texture::Painted;
use crate::view::DepthView;
use crate::{Scan, ScanError, ScanStats, texture};

/// `views` are the front, the back, and any others.
pub fn assemble(
    views: Vec<DepthView>,
    mut advice: Vec<String>,
    with_face: bool,
    begin: &mut dyn FnMut(&'static str),
) -> Result<Scan, ScanError> {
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
    let mut field = carve(&aligned_views, &mannequin, volume);

    begin("fitting bones and hands");
    refine_joints(&mut joints, &field);
    let (mut skeleton, mut pose) = fit_bones(&joints, Some(&field));
    for side in Side::BOTH {
        fit_hand(&mut skeleton, &mut pose, side, &field, &surface);
    }
    let bind = skeleton.forward_kinematics(&pose);
    let mannequin = Mannequin::new(&bind).fitted(&surface);
    let grafts = Side::BOTH.map(|side| Graft::new(&bind, side));
    separate_limbs(&mut field, &mannequin);
    for graft in &grafts {
        graft.apply(&mut field, &mannequin);
    }

    begin("closing the surface");
    let (mesh, seen_share) = finish_surface(field, &aligned_views, &bind, |point| {
        grafts.iter().any(|graft| graft.share_at(point) > 0.0)
    });
    begin("fitting the face");
    let face = if with_face {
        take_portrait(&mesh, &aligned_views[0], &bind[Bone::HEAD])
            .and_then(|portrait| FaceGraft::new(&mesh, &portrait))
    } else {
        Err(StillFace::Unwanted)
    };
    let mesh = face.as_ref().map_or(&mesh, |face| &face.mesh);
    let mut influences = skin_weights(mesh, &bind);
    if let Ok(face) = &face {
        face.bind_to_head(&mut influences);
    }

    begin("painting the texture");
    let Painted { atlas, material, complexion } =
        texture::paint(mesh, &influences, &aligned_views, &grafts, face.as_ref().ok());
    let rig = Rig::bound_in(skeleton, &pose);
    let mut avatar = match face.as_ref().ok().zip(complexion) {
        Some((face, complexion)) => face.avatar(rig, atlas, &influences, material, &complexion),
        None => with_jaw(Avatar { rig, surfaces: vec![atlas.into_surface(mesh, &influences, material)] }),
    };
    let (low, high) = bounds(mesh.positions.iter().copied());
    lower(&mut avatar, low.y);

    let front = &aligned.views[0].view;
    advice.extend(advice_on(front, &joints, offered - aligned.views.len(), aligned.outline_gap));
    let is_weighted = |bone: Bone| influences.iter().any(|influence| influence.bones[0] == bone);
    if !Side::BOTH.iter().all(|side| is_weighted(side.finger(Finger::Middle)[2])) {
        advice.push("a hand was lost; hold both still, away from the body and from walls".to_owned());
    }
    let stats = ScanStats {
        frames: aligned.views.iter().map(|placed| placed.view.number).collect(),
        height: high.y - low.y,
        distance: front.distance,
        seen_share,
        outline_gap: aligned.outline_gap,
        open_edges: mesh.edge_uses().values().filter(|&&uses| uses == 1).count(),
        tracked: front.skeleton.is_some(),
        still_face: face.as_ref().err().copied(),
        advice,
        steps: Vec::new(),
    };
    Ok(Scan { avatar, stats })
}

fn lower(avatar: &mut Avatar, metres: f32) {
    for position in avatar.surfaces.iter_mut().flat_map(|surface| &mut surface.positions) {
        position.y -= metres;
    }
    for bind in &mut avatar.rig.bind.0 {
        bind.translation.y -= metres;
    }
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

fn mannequin_of(joints: &TrackedBody) -> Mannequin {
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
