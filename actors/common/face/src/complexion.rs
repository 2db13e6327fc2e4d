//! The colours of the parts of a face that are painted rather than photographed, in linear light.

use bodycast_model::Vec3;
use bodycast_model::math::{mean, smoothstep};

/// Most people's, for when the eyes were shut.
const DARK_BROWN: Vec3 = Vec3::new(0.036, 0.02, 0.011);
const SCLERA_TINT: Vec3 = Vec3::new(1.04, 0.98, 0.93);
/// Whiter eyes than this glare.
const BRIGHTEST_WHITE: f32 = 0.56;
/// An iris is a few pixels wide, so this much of what is read there is the lids'.
const LIDS_IN_IRIS: f32 = 0.1;
/// The white greys it too.
const IRIS_SATURATION: f32 = 1.4;

#[derive(Clone, Copy, Debug)]
pub struct Complexion {
    pub upper_lid: Vec3,
    pub lower_lid: Vec3,
    pub lips: Vec3,
    pub iris: Vec3,
    /// The white of the eye, in the light that the rest was seen in. Teeth follow it.
    pub white: Vec3,
}

/// Colours read from a photograph.
pub struct Swatches {
    pub upper_lids: Vec<Vec3>,
    pub lower_lids: Vec<Vec3>,
    pub lips: Vec<Vec3>,
    pub skin: Vec<Vec3>,
}

impl Complexion {
    /// `eyes` are spread over both openings, and are none if those were shut.
    pub(crate) fn sampled(swatches: Swatches, eyes: Vec<Vec3>) -> Self {
        let skin = between(swatches.skin, 0.5, 0.85).unwrap_or(Vec3::repeat(0.3));
        let lid = |colors: Vec<Vec3>| between(colors, 0.35, 0.8).unwrap_or(skin);
        // The pupil is the darkest twentieth, and the iris most of the next third.
        let iris = between(eyes.clone(), 0.08, 0.33).map_or(DARK_BROWN, |seen| iris_color(seen, skin));
        // Blur dims the white, and it is never darker than the skin round it.
        let seen_white = between(eyes, 0.9, 1.0).map_or(0.0, |white| 1.05 * white.mean());
        let white = seen_white.max(0.8 * skin.mean() + 0.07).min(BRIGHTEST_WHITE);
        Self {
            upper_lid: lid(swatches.upper_lids),
            lower_lid: lid(swatches.lower_lids),
            lips: between(swatches.lips, 0.3, 0.7).unwrap_or(skin),
            iris,
            white: SCLERA_TINT.lerp(&(skin / skin.mean().max(1e-3)), 0.22) * white,
        }
    }
}

fn iris_color(seen: Vec3, skin: Vec3) -> Vec3 {
    let unmixed = (seen - skin * LIDS_IN_IRIS).sup(&(seen * 0.4)) / (1.0 - LIDS_IN_IRIS);
    let lightness = unmixed.mean().max(DARK_BROWN.mean() / 2.0);
    let vivid = Vec3::repeat(lightness).lerp(&unmixed, IRIS_SATURATION).sup(&Vec3::zeros());
    // No iris is red: one that reads so is brown, with the lids' blood in it.
    let redness = (unmixed.x - unmixed.y) / lightness;
    vivid.lerp(&(DARK_BROWN * (lightness / DARK_BROWN.mean())), smoothstep(0.1, 0.5, redness))
}

/// The mean of the colours between two quantiles of brightness.
fn between(mut colors: Vec<Vec3>, from: f32, to: f32) -> Option<Vec3> {
    colors.sort_by(|a, b| a.sum().total_cmp(&b.sum()));
    let at = |share: f32| (share * colors.len() as f32) as usize;
    mean(colors[at(from)..at(to)].iter().copied())
}
