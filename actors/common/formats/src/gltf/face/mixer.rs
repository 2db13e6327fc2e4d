//! Makes each blendshape from a file's morph targets, by the first recipe that the file has the names for.

use std::ops::Range;

use bodycast_model::math::{bounds, smoothstep};
use bodycast_model::{Avatar, Blendshape, Bone, RigidExt, Vec3};

use super::bones::gaze_of;
use super::catalogue::{Catalogue, Found};
use super::recipes::{Mask, Recipe, Term, recipes};
use super::targets::TargetReader;
use super::vrm::LookAt;
use super::{NOISE, Offsets, Shape, ShapeOrigin, add_scaled, share_along};
use crate::gltf::Problem;

/// Metres each way from the middle of the face over which one half fades into the other.
const HALF_FADE: f32 = 0.012;
/// The same for what lies above or below the eyes.
const LIDS_FADE: f32 = 0.01;
/// A vertex is on the lids if a blink moves it by this share of the furthest.
const ON_LIDS: f32 = 0.2;

pub struct Mixer<'a> {
    reader: &'a TargetReader<'a>,
    catalogue: Catalogue<'a>,
    look_at: &'a LookAt,
    /// Each vertex, in the head's space.
    positions: Vec<Vec3>,
    /// The heights of the lids.
    lids: Option<Range<f32>>,
    jaw_open: Offsets,
}

impl<'a> Mixer<'a> {
    pub fn new(avatar: &Avatar, reader: &'a TargetReader<'a>, look_at: &'a LookAt) -> Self {
        let head = avatar.rig.bind[Bone::HEAD];
        Self {
            reader,
            catalogue: Catalogue::new(reader.document()),
            look_at,
            positions: avatar.vertices().map(|(position, _)| head.unapply(position)).collect(),
            lids: None,
            jaw_open: Offsets::new(),
        }
    }

    /// Ask in the usual order, in which the blink and `jawOpen` come before the shapes that rest on them.
    pub fn mix(&mut self, shape: Blendshape) -> Result<Option<Shape>, Problem> {
        for recipe in recipes(shape) {
            let Some(mixed) = self.follow(&recipe, shape)? else { continue };
            if shape == Blendshape::EYE_BLINK_LEFT {
                self.lids = Some(self.heights_moved(&mixed.offsets));
            } else if shape == Blendshape::JAW_OPEN {
                self.jaw_open.clone_from(&mixed.offsets);
            }
            return Ok(Some(mixed));
        }
        Ok(None)
    }

    /// `None` also if it moves nothing: exporters leave empty targets under standard names.
    fn follow(&self, recipe: &Recipe, shape: Blendshape) -> Result<Option<Shape>, Problem> {
        let find = |term: &Term| term.spellings.iter().find_map(|spelling| self.catalogue.find(spelling));
        let Some(found) = recipe.terms.iter().map(find).collect::<Option<Vec<Found<'_>>>>() else {
            return Ok(None);
        };
        let mut mixed = Shape { offsets: vec![Vec3::zeros(); self.positions.len()], origins: Vec::new() };
        for (term, Found { name, is_expression, binds }) in recipe.terms.iter().zip(found) {
            let gaze = gaze_of(shape).filter(|_| is_expression && !recipe.is_arkit);
            let weight = term.weight * gaze.map_or(1.0, |gaze| self.look_at.expression_weight(gaze));
            add_scaled(&mut mixed.offsets, &self.shaped(term, self.reader.offsets(&binds)?), weight);
            mixed.origins.push(match (recipe.is_arkit, is_expression) {
                (true, false) => ShapeOrigin::ArkitTarget,
                (true, true) => ShapeOrigin::ArkitExpression,
                (false, false) => ShapeOrigin::Target(name.to_owned()),
                (false, true) => ShapeOrigin::Expression(name.to_owned()),
            });
        }
        Ok((!mixed.offsets.iter().all(|offset| offset.norm() <= NOISE)).then_some(mixed))
    }

    fn shaped(&self, term: &Term, mut offsets: Offsets) -> Offsets {
        if term.is_shut {
            let opening = share_along(&offsets, &self.jaw_open).clamp(0.0, 1.0);
            add_scaled(&mut offsets, &self.jaw_open, -opening);
        }
        for (offset, position) in offsets.iter_mut().zip(&self.positions) {
            *offset *= term.masks.iter().map(|&mask| self.share_within(mask, position)).product::<f32>();
        }
        offsets
    }

    /// The two halves add up to the whole.
    fn share_within(&self, mask: Mask, position: &Vec3) -> f32 {
        match (mask, &self.lids) {
            (Mask::Half(side), _) => smoothstep(-HALF_FADE, HALF_FADE, position.x * side.sign()),
            (Mask::BelowEyes, Some(lids)) => smoothstep(LIDS_FADE, 2.0 * LIDS_FADE, lids.start - position.y),
            (Mask::AboveEyes, Some(lids)) => smoothstep(0.0, LIDS_FADE, position.y - lids.end),
            (_, None) => 0.0,
        }
    }

    fn heights_moved(&self, offsets: &[Vec3]) -> Range<f32> {
        let furthest = offsets.iter().map(Vec3::norm).fold(0.0, f32::max);
        let moved =
            self.positions.iter().zip(offsets).filter(|(_, offset)| offset.norm() > ON_LIDS * furthest);
        let (low, high) = bounds(moved.flat_map(|(position, offset)| [*position, position + offset]));
        low.y..high.y
    }
}
