//! The colours of the person in a selfie, and how their hair hangs. Places are in the face's space, and colours in
//! linear light.

use std::ops::Range;

use bodycast_model::math::{median, quantile};
use bodycast_model::{Rigid, RigidExt, Vec3};
use bodycast_raster::from_srgb;

use super::view::PhotoView;
use crate::texture::ColorView;

/// Metres between samples.
const STEP: f32 = 0.004;
/// The plane of the ears, in which the head's outline lies.
const OUTLINE_DEPTH: f32 = -0.06;
/// Below this, the shoulders fill the outline whether there is hair or not.
const SHOULDERS: f32 = -0.17;
const LONGEST_HAIR: f32 = -0.27;

/// Hair that comes below the ears.
#[derive(Clone, Copy)]
pub struct Fall {
    pub end: f32,
    pub half_width: f32,
}

pub struct Sitter {
    pub skin: Vec3,
    /// The skin's, for someone bald.
    pub hair: Vec3,
    /// How far its strands differ in brightness, as a share of it.
    pub sheen: f32,
    pub fall: Option<Fall>,
    /// How high up the forehead and the hair the picture goes.
    pub top: f32,
    /// What covers their shoulders, if anything does.
    pub worn: Option<Vec3>,
}

struct Sample {
    /// Metres to either side of the nose.
    aside: f32,
    /// Metres inside the outline.
    inside: f32,
    color: Vec3,
}

impl Sitter {
    pub fn new(selfie: &PhotoView<'_>, face: &Rigid) -> Self {
        let samples = |asides: Range<f32>, heights: Range<f32>, depth: f32| {
            let steps = |range: Range<f32>| {
                (0..).map(move |step| range.start + STEP * step as f32).take_while(move |&at| at < range.end)
            };
            let places = steps(heights).flat_map(|y| {
                steps(asides.clone()).flat_map(move |x| [x, -x].map(|x| Vec3::new(x, y, depth)))
            });
            let sample = |place: Vec3| {
                let point = face.apply(place);
                let inside = Some(-selfie.outside_by(point)?).filter(|&inside| inside > 0.003)?;
                let pixel = selfie.in_photograph(point);
                Some(Sample {
                    aside: place.x.abs(),
                    inside,
                    color: from_srgb(selfie.image().nearest(pixel.x, pixel.y)?),
                })
            };
            places.filter_map(sample).collect::<Vec<_>>()
        };
        let skin = usual(&samples(0.0..0.05, -0.045..-0.018, 0.015)).unwrap_or(Vec3::repeat(0.3));
        // Round the temples and the crown, of which a selfie may show only part.
        let mut scalp = samples(0.0..0.14, 0.025..0.2, OUTLINE_DEPTH);
        scalp.retain(|sample| sample.inside < 0.022);
        let whole = scalp.len();
        let (hairs, bare): (Vec<Sample>, Vec<Sample>) =
            scalp.into_iter().partition(|sample| distance(sample.color, skin) > 0.12);
        let scalp = if 4 * hairs.len() > whole { hairs } else { bare };
        let hair = usual(&scalp).unwrap_or(skin);
        let mut levels: Vec<f32> = scalp.iter().map(|sample| sample.color.sum()).collect();
        let spread = quantile(&mut levels, 0.75)
            .zip(quantile(&mut levels, 0.25))
            .map_or(0.0, |(high, low)| high - low);

        let is_shown =
            |&y: &f32| selfie.outside_by(face.apply(Vec3::y() * y)).is_some_and(|outside| outside < 0.0);
        let top = (8..60).map(|step| STEP * step as f32).take_while(is_shown).last().unwrap_or(0.03);

        let worn =
            usual(&samples(0.12..0.2, -0.33..-0.18, OUTLINE_DEPTH)).filter(|&color| !is_skin(color, skin));
        let is_hair = |sample: &Sample| {
            let apart = distance(sample.color, hair);
            apart < 0.2 && apart < distance(sample.color, skin) && !is_skin(sample.color, skin)
        };
        let reach_at = |y: f32| {
            let mut row = samples(0.062..0.15, y - 0.015..y, OUTLINE_DEPTH);
            row.retain(|sample| {
                let is_cloth =
                    |worn: Vec3| distance(sample.color, worn) < distance(sample.color, hair) + 0.02;
                is_hair(sample) && !(y < SHOULDERS && worn.is_some_and(is_cloth))
            });
            let mut asides: Vec<f32> = row.iter().map(|sample| sample.aside).collect();
            quantile(&mut asides, 0.95).filter(|_| asides.len() >= 14)
        };
        let heights = (0..).map(|step| -0.06 - 0.015 * step as f32).take_while(|&y| y > LONGEST_HAIR);
        let reaches: Vec<f32> = heights.map_while(reach_at).collect();
        let fall = median(reaches.iter().copied().take(5))
            .filter(|_| reaches.len() >= 2)
            .map(|reach| Fall { end: -0.06 - 0.015 * reaches.len() as f32, half_width: reach + 0.004 });
        Self { skin, hair, sheen: (0.4 * spread / hair.sum().max(1e-4)).min(0.4), fall, top, worn }
    }
}

/// Between two colours, about as the eye sees it.
pub fn distance(a: Vec3, b: Vec3) -> f32 {
    (a.map(f32::cbrt) - b.map(f32::cbrt)).norm()
}

/// Shade changes its lightness far more than its hue.
fn is_skin(color: Vec3, skin: Vec3) -> bool {
    (color.normalize() - skin.normalize()).norm() < 0.13 && (0.3..2.0).contains(&(color.sum() / skin.sum()))
}

fn usual(samples: &[Sample]) -> Option<Vec3> {
    let channel = |channel: usize| median(samples.iter().map(|sample| sample.color[channel]));
    Some(Vec3::new(channel(0)?, channel(1)?, channel(2)?)).filter(|_| samples.len() >= 12)
}
