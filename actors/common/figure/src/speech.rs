//! Something like speech: a buzz with a wandering pitch, shaped into vowels, in syllables and phrases.

use std::f32::consts::{PI, TAU};

use crate::hash::unit_hash;

/// The first two resonances of five vowels, in hertz.
const VOWELS: [[f32; 2]; 5] =
    [[730.0, 1090.0], [300.0, 2200.0], [330.0, 870.0], [530.0, 1840.0], [500.0, 850.0]];
const SYLLABLES_PER_SECOND: f32 = 4.5;

/// No stretch of it is like another, so it can be found again in a recording. It peaks at about a half.
pub fn babble(seed: u32, rate: u32, seconds: f32) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |index: u32| {
        let place = index as f32 / rate as f32 * SYLLABLES_PER_SECOND;
        let syllable = seed.wrapping_mul(7919).wrapping_add(place as u32);
        let share = place.fract();
        let pitch = 105.0
            + 90.0 * unit_hash(seed)
            + 40.0 * (unit_hash(syllable) * (1.0 - share) + unit_hash(syllable + 1) * share);
        phase = (phase + pitch / rate as f32).fract();
        let vowel = VOWELS[(unit_hash(!syllable) * 5.0) as usize];
        let overtone = |number: f32| {
            let strength: f32 =
                vowel.iter().map(|peak| 1.0 / (1.0 + ((number * pitch - peak) / 110.0).powi(2))).sum();
            (strength + 0.2) / number.sqrt() * (TAU * number * phase).sin()
        };
        0.22 * (PI * share).sin().powi(2) * (1..20).map(|number| overtone(number as f32)).sum::<f32>()
    };
    (0..(seconds * rate as f32) as u32).map(sample).collect()
}
