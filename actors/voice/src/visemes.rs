//! Tells the shape of the lips from the sound, by a network with one hidden layer.
//!
//! It sees the shape of the spectrum and how far that is under the speaker's own peaks, but never the level itself.

use std::sync::LazyLock;

use bodycast_model::math::ease;
use bodycast_schemas::constants::voice::{
    CLOSED_VISEME, FRAME_DURATION, MIN_VISEME_PEAK, PEAK_DECAY, VISEME_CONTRAST, VISEME_COUNT, VISEME_LAGS,
    VISEME_MEMORY, VISEME_RANGE, VOWEL_COUNT, VOWEL_RANGE,
};
use bodycast_schemas::{DenseLayer, VisemeModel, viseme_model};

use crate::filter_bank::FilterBank;

static MODEL: LazyLock<VisemeModel> = LazyLock::new(viseme_model);

/// The power of a band that has none.
const MIN_POWER: f32 = 1e-14;

pub struct VisemeClassifier {
    bank: FilterBank,
    peak: f32,
    /// The bands and the level, and then a running mean of those in the frames before.
    inputs: Vec<f32>,
    hidden: Vec<f32>,
    smoothed: [f32; VISEME_COUNT],
}

impl Default for VisemeClassifier {
    fn default() -> Self {
        Self {
            bank: FilterBank::new(&MODEL.bands),
            peak: MIN_VISEME_PEAK,
            inputs: vec![0.0; 2 * (MODEL.bands.len() + 1)],
            hidden: vec![0.0; MODEL.hidden.rows.len()],
            smoothed: [0.0; VISEME_COUNT],
        }
    }
}

impl VisemeClassifier {
    pub fn handle_frame(&mut self, frame: &[f32]) -> [f32; VISEME_COUNT] {
        let under_peak = self.update_inputs(frame);
        apply(&MODEL.hidden, &self.inputs, &mut self.hidden);
        for unit in &mut self.hidden {
            *unit = unit.max(0.0);
        }
        let mut scores = [0.0; VISEME_COUNT + 1];
        apply(&MODEL.output, &self.hidden, &mut scores);
        let best = scores.into_iter().fold(f32::MIN, f32::max);
        let odds = scores.map(|score| ((score - best) * VISEME_CONTRAST).exp());
        let total: f32 = odds.iter().sum();

        let stress = (1.0 - under_peak / VOWEL_RANGE).max(0.0);
        for (viseme, smoothed) in self.smoothed.iter_mut().enumerate() {
            let goal = odds[viseme] / total * if viseme < VOWEL_COUNT { stress } else { 1.0 };
            *smoothed += (goal - *smoothed) * ease(FRAME_DURATION as f32, VISEME_LAGS[viseme]);
        }
        // Lips that shut must meet, whatever is left of the vowels round them.
        let closed = self.smoothed[CLOSED_VISEME];
        let mut visemes = self.smoothed.map(|weight| weight * (1.0 - closed));
        visemes[CLOSED_VISEME] = closed;
        visemes
    }

    /// Returns the decibels by which the frame is under the peak.
    fn update_inputs(&mut self, frame: &[f32]) -> f32 {
        let (present, past) = self.inputs.split_at_mut(MODEL.bands.len() + 1);
        for (past, last) in past.iter_mut().zip(&*present) {
            *past += (last - *past) * VISEME_MEMORY;
        }
        let (loudness, bands) = present.split_last_mut().expect("there is one more than the bands");
        self.bank.handle_frame(frame, bands);
        let decibels = |power: f32| 10.0 * (power + MIN_POWER).log10();
        let scaled = |under: f32| (1.0 - under / VISEME_RANGE).max(0.0);
        let level = decibels(bands.iter().sum());
        self.peak = (self.peak - PEAK_DECAY * FRAME_DURATION as f32).max(level).max(MIN_VISEME_PEAK);
        *loudness = scaled(self.peak - level);
        for band in bands {
            *band = if *loudness > 0.0 { scaled(level - decibels(*band)) } else { 0.0 };
        }
        self.peak - level
    }
}

fn apply(layer: &DenseLayer, inputs: &[f32], outputs: &mut [f32]) {
    for (row, output) in layer.rows.iter().zip(outputs) {
        *output =
            row.iter().zip(inputs).map(|(weight, input)| weight * input).sum::<f32>() + row[inputs.len()];
    }
}
