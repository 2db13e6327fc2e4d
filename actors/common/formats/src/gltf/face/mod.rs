//! Maps whatever face a file has onto ARKit's 52 blendshapes.

mod bones;
mod catalogue;
mod jaw;
mod mixer;
mod recipes;
mod targets;
mod vrm;

use bodycast_model::{Avatar, Blendshape, FaceRegion, MorphTarget, Vec3, VertexOffset};

use self::catalogue::Catalogue;
use self::mixer::Mixer;
pub use self::targets::TargetReader;
use self::vrm::LookAt;
use super::Problem;

/// Metres. Exporters leave smaller offsets all over a mesh, from rounding.
const NOISE: f32 = 0.000_05;

/// One for each of the avatar's vertices, surface after surface.
type Offsets = Vec<Vec3>;

/// What a blendshape was made from. The names are the file's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ShapeOrigin {
    ArkitTarget,
    ArkitExpression,
    Target(String),
    Expression(String),
    EyeBones,
    JawBone,
}

#[derive(Debug, Default)]
pub struct FaceReport {
    pub shapes: Vec<(Blendshape, Vec<ShapeOrigin>)>,
    /// Why the face was left out. The avatar can still be worn.
    pub problem: Option<Problem>,
}

struct Shape {
    offsets: Offsets,
    origins: Vec<ShapeOrigin>,
}

/// Our own files have all the shapes that they should.
pub fn import_own(avatar: &mut Avatar, reader: &TargetReader<'_>) -> FaceReport {
    let catalogue = Catalogue::new(reader.document());
    import(avatar, 0.0, |shape| {
        let Some(found) = catalogue.find(&shape.name().to_lowercase()) else { return Ok(None) };
        Ok(Some(Shape { offsets: reader.offsets(&found.binds)?, origins: vec![ShapeOrigin::ArkitTarget] }))
    })
}

pub fn import_foreign(avatar: &mut Avatar, reader: &TargetReader<'_>) -> FaceReport {
    let still = avatar.clone();
    let look_at = LookAt::of(reader.document());
    let mut mixer = Mixer::new(&still, reader, &look_at);
    let mut opening = Offsets::new();
    let report = import(avatar, NOISE, |shape| {
        let mixed = mixer.mix(shape)?;
        if let Some(mixed) = mixed.as_ref().filter(|_| shape == Blendshape::JAW_OPEN) {
            opening.clone_from(&mixed.offsets);
        }
        let is_by_expression =
            shape.region() == FaceRegion::Gaze && look_at.is_by_expression && mixed.is_some();
        Ok(if is_by_expression { mixed } else { bones::complete(&still, shape, &look_at, mixed) })
    });
    if opening.iter().all(|offset| offset.norm().is_finite()) {
        jaw::make_jaw(avatar, &opening);
    }
    report
}

fn import(
    avatar: &mut Avatar,
    noise: f32,
    mut make: impl FnMut(Blendshape) -> Result<Option<Shape>, Problem>,
) -> FaceReport {
    let mut shapes = Vec::new();
    let outcome = Blendshape::all().try_for_each(|shape| {
        let Some(Shape { offsets, origins }) = make(shape)? else { return Ok(()) };
        if add_target(avatar, shape, &offsets, noise) {
            shapes.push((shape, origins));
        }
        avatar.morph_flaw().map_or(Ok(()), |flaw| Err(flaw.to_string()))
    });
    if outcome.is_err() {
        shapes.clear();
        avatar.surfaces.iter_mut().for_each(|surface| surface.morph_targets.clear());
    }
    FaceReport { shapes, problem: outcome.err() }
}

/// Returns whether it moves anything.
fn add_target(avatar: &mut Avatar, shape: Blendshape, mut offsets: &[Vec3], noise: f32) -> bool {
    for surface in &mut avatar.surfaces {
        let own = offsets.split_off(..surface.positions.len()).expect("there is one for each vertex");
        let moved = (0..).zip(own).filter(|(_, offset)| offset.norm() > noise || offset.norm().is_nan());
        let offsets: Vec<_> = moved.map(|(vertex, &offset)| VertexOffset { vertex, offset }).collect();
        if !offsets.is_empty() {
            surface.morph_targets.push(MorphTarget { shape, offsets });
        }
    }
    avatar.has_blendshape(shape)
}

/// How much of `offsets` lies along `along`, by least squares.
fn share_along(offsets: &[Vec3], along: &[Vec3]) -> f32 {
    let dot = |a: &[Vec3]| a.iter().zip(along).map(|(a, b)| a.dot(b)).sum::<f32>();
    dot(offsets) / dot(along).max(f32::MIN_POSITIVE)
}

fn add_scaled(sum: &mut [Vec3], offsets: &[Vec3], weight: f32) {
    for (sum, offset) in sum.iter_mut().zip(offsets) {
        *sum += offset * weight;
    }
}

#[cfg(test)]
mod tests;
