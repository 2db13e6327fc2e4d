//! The steps that every scan ends with, from a solid and its joints to an avatar.

use bodycast_face::{FaceGraft, StillFace};
use bodycast_geometry::{Field, Mannequin, OrientedPoint, skin_weights, with_jaw};
use bodycast_model::math::bounds;
use bodycast_model::{Avatar, Bone, Rig, Side, TrackedBody, Vec3};

use crate::portrait::take_portrait;
use crate::rig::{fit_bones, refine_joints, rig_fault};
use crate::shape::{Graft, finish_surface, fit_hand, separate_limbs};
use crate::texture::{Painted, Palette, paint};
use crate::{Scan, ScanStats};

/// A person who stands on y = 0 and faces +Z.
pub struct Solid<'a> {
    pub field: Field,
    pub joints: TrackedBody,
    /// Points spread over their surface.
    pub surface: &'a [OrientedPoint],
    /// From 0 to 1, how well the surface is known at a point of it.
    pub certainty_at: &'a (dyn Fn(Vec3) -> f32 + Sync),
}

/// Returns the scan with the figures that do not depend on the kind of camera, and the joints as they were placed.
pub fn finish(
    Solid { mut field, mut joints, surface, certainty_at }: Solid<'_>,
    palette: &Palette<'_>,
    with_face: bool,
    begin: &mut dyn FnMut(&'static str),
) -> (Scan, TrackedBody) {
    begin("fitting bones and hands");
    refine_joints(&mut joints, &field);
    let (mut skeleton, mut pose) = fit_bones(&joints, Some(&field));
    for side in Side::BOTH {
        fit_hand(&mut skeleton, &mut pose, side, &field, surface);
    }
    let bind = skeleton.forward_kinematics(&pose);
    let mannequin = Mannequin::new(&bind).fitted(surface);
    let grafts = Side::BOTH.map(|side| Graft::new(&bind, side));
    separate_limbs(&mut field, &mannequin);
    for graft in &grafts {
        graft.apply(&mut field, &mannequin);
    }

    begin("closing the surface");
    let (mesh, seen_share) = finish_surface(field, certainty_at, &bind, |point| {
        grafts.iter().any(|graft| graft.share_at(point) > 0.0)
    });
    begin("fitting the face");
    let face = if with_face {
        take_portrait(&mesh, palette.views[0], &bind[Bone::HEAD])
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
        paint(mesh, &influences, palette, &grafts, face.as_ref().ok());
    let rig = Rig::bound_in(skeleton, &pose);
    let rig_fault = rig_fault(mesh, &influences, &rig);
    let mut avatar = match face.as_ref().ok().zip(complexion) {
        Some((face, complexion)) => face.avatar(rig, atlas, &influences, material, &complexion),
        None => with_jaw(Avatar { rig, surfaces: vec![atlas.into_surface(mesh, &influences, material)] }),
    };
    let (low, high) = bounds(mesh.positions.iter().copied());
    lower(&mut avatar, low.y);

    let stats = ScanStats {
        height: high.y - low.y,
        seen_share,
        open_edges: mesh.edge_uses().values().filter(|&&uses| uses == 1).count(),
        still_face: face.as_ref().err().copied(),
        rig_fault,
        ..ScanStats::default()
    };
    (Scan { avatar, stats }, joints)
}

fn lower(avatar: &mut Avatar, metres: f32) {
    for position in avatar.surfaces.iter_mut().flat_map(|surface| &mut surface.positions) {
        position.y -= metres;
    }
    for bind in &mut avatar.rig.bind.0 {
        bind.translation.y -= metres;
    }
}
