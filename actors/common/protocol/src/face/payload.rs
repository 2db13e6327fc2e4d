//! What a payload holds, and how likely each part of it is. All of it is integer arithmetic.

use bodycast_model::{Blendshape, FaceRegions};

use super::channels::{CHANNELS, FaceSteps};
use crate::layered::{CERTAIN, Coder, Damaged, ONE, Phase, References, code_residual};

const REGION_BITS: u32 = 4;
/// The adaptive scale is in sixteenths of what was expected.
const LARGEST_SCALE: u32 = 16 * ONE;

struct Prediction {
    steps: i32,
    /// The size of its usual residual, in sixteenths of a step.
    usual: i32,
}

/// Codes everything after the phase. A reader leaves the face in `face`.
pub fn code_face(
    coder: &mut impl Coder,
    phase: Phase,
    [latest, earlier]: References<'_, FaceSteps>,
    face: &mut FaceSteps,
) -> Result<(), Damaged> {
    let regions = latest.map_or_else(|| code_regions(coder, face.regions), |latest| latest.regions);
    face.regions = regions;
    let latest = latest.unwrap_or(&FaceSteps::NONE);
    let earlier = earlier.unwrap_or(latest);
    let mut adaptive_scale = ONE;
    for shape in Blendshape::all().filter(|shape| regions.contains(shape.region())) {
        let channel = shape.index();
        let predicted = predict(phase, channel, latest, earlier, face);
        let usual = predicted.usual as u32;
        let wanted = face.steps[channel] - predicted.steps;
        let residual = code_residual(coder, wanted, usual * adaptive_scale / ONE + 1)?;
        face.steps[channel] = predicted.steps + residual;
        if !(0..=CHANNELS[channel].steps).contains(&face.steps[channel]) {
            return Err(Damaged);
        }
        if phase != Phase::KEY {
            // Neighbouring channels are busy or quiet together.
            let seen = (residual.unsigned_abs() * ONE * ONE / usual).min(LARGEST_SCALE);
            adaptive_scale = (7 * adaptive_scale + seen + 4) / 8;
        }
    }
    Ok(())
}

fn code_regions(coder: &mut impl Coder, regions: FaceRegions) -> FaceRegions {
    if coder.flag(regions != FaceRegions::ALL, CERTAIN / 8 * 7) {
        FaceRegions(coder.bits(regions.0.into(), REGION_BITS) as u8)
    } else {
        FaceRegions::ALL
    }
}

/// A face changes course too often for its velocity to help, but its two sides mostly move together.
fn predict(
    phase: Phase,
    channel: usize,
    latest: &FaceSteps,
    earlier: &FaceSteps,
    face: &FaceSteps,
) -> Prediction {
    let most = CHANNELS[channel].steps;
    let held = latest.steps[channel];
    let moved = (held - earlier.steps[channel]).abs();
    let Some(twin) = CHANNELS[channel].twin else {
        let usual = match phase.0 {
            0 => 2 * most,
            // An even phase is twice as far from its latest reference as an odd one.
            phase => {
                (most / 16 + if held == 0 { 0 } else { 2 } + 4 * moved) * if phase % 2 == 0 { 2 } else { 1 }
            }
        };
        return Prediction { steps: held, usual };
    };
    let change = face.steps[twin] - latest.steps[twin];
    let usual = if phase == Phase::KEY { 4 + 2 * change } else { 2 + 3 * change.abs() + moved };
    Prediction { steps: (held + change).clamp(0, most), usual }
}
