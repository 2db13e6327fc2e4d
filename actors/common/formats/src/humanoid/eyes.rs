//! Eyes for a rig that has no bones for them. Every camera that looks from or at a face goes by these.

use bodycast_model::math::{bounds, mean};
use bodycast_model::{Avatar, Bone, HeadBox, MaterialRole, Rigid, RigidExt, Side, Vec3};

use super::Mapping;

/// The eyes' place between the chin and the crown. It is a half in adults, and less in children and cartoons.
const EYE_LEVEL: f32 = 0.45;
/// A skull's height against its width. Whatever rises further is a hat, ears or hair.
const TALLEST_SKULL: f32 = 1.5;
/// From the middle of a skull to its eyes, against its width.
const EYES_FORWARD: f32 = 0.35;
/// Metres. Nearer than this, the average place is a better guess than the mesh's.
const NEAR_ENOUGH: f32 = 0.05;

/// Moves the eye bones that `mapping` lacks to where the mesh has its eyes.
pub fn place_eyes(avatar: &mut Avatar, mapping: &Mapping) {
    if Side::BOTH.iter().all(|side| mapping[side.eye()].is_some()) {
        return;
    }
    let Some(eyes) = between_eyeballs(avatar).or_else(|| guess_from_skull(avatar)) else { return };
    let rig = &mut avatar.rig;
    let shift = eyes - rig.skeleton.eyes();
    let missing = Side::BOTH.map(Side::eye).into_iter().filter(|&eye| mapping[eye].is_none());
    for eye in missing.filter(|_| shift.norm() > NEAR_ENOUGH) {
        rig.skeleton.offsets[eye] += shift;
        rig.bind[eye] = rig.bind[Bone::HEAD] * Rigid::from(rig.skeleton.offsets[eye]);
    }
}

fn between_eyeballs(avatar: &Avatar) -> Option<Vec3> {
    let eyeballs = avatar.surfaces.iter().filter(|surface| surface.material.role == MaterialRole::Eyes);
    let vertices = eyeballs.flat_map(|surface| surface.positions.iter().zip(&surface.influences));
    let on_head = vertices.filter(|(_, influence)| influence.bones[0].is_under(Bone::HEAD));
    mean(on_head.map(|(&position, _)| avatar.rig.bind[Bone::HEAD].unapply(position)))
}

fn guess_from_skull(avatar: &Avatar) -> Option<Vec3> {
    let HeadBox { low, high } = HeadBox::of(avatar);
    let middle = (low + high) / 2.0;
    let width = skull_width(avatar, high.y)?;
    let height = (high.y - low.y).min(TALLEST_SKULL * width);
    // Not from the middle of the box, which a snout or a ponytail would pull along.
    Some(Vec3::new(
        0.0,
        low.y + EYE_LEVEL * height,
        (EYES_FORWARD * width).min(high.z).max(middle.z.min(0.0)),
    ))
}

/// A triangle of the head, seen from the side.
struct Facet {
    /// From the plane between left and right.
    aside: f32,
    area: f32,
}

/// Between the sides of the head. Brims and horns show little area from the side, so they do not count.
fn skull_width(avatar: &Avatar, crown: f32) -> Option<f32> {
    let head = avatar.rig.bind[Bone::HEAD];
    let mut facets = Vec::new();
    for surface in &avatar.surfaces {
        let is_on_head = |&corner: &u32| surface.influences[corner as usize].bones[0].is_under(Bone::HEAD);
        for triangle in surface.triangles.iter().filter(|triangle| triangle.iter().all(is_on_head)) {
            let [a, b, c] = triangle.map(|corner| head.unapply(surface.positions[corner as usize]));
            let (low, high) = bounds([a, b, c]);
            // Neither long hair nor the top of a hat.
            if high.y > 0.0 && low.y < crown / 2.0 {
                facets
                    .push(Facet { aside: (a + b + c).x.abs() / 3.0, area: (b - a).cross(&(c - a)).x.abs() });
            }
        }
    }
    facets.sort_by(|a, b| b.aside.total_cmp(&a.aside));
    // The outermost quarter lies beyond 87% of a ball's radius.
    let mut outermost = facets.iter().map(|facet| facet.area).sum::<f32>() / 4.0;
    let side = facets.iter().find(|facet| {
        outermost -= facet.area;
        outermost < 0.0
    })?;
    Some(2.0 * side.aside / 0.87)
}
