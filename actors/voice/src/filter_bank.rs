//! The level of a voice in bands along the mel scale. They are wider than a pitch's overtones are apart.

use std::f64::consts::TAU;

use bodycast_schemas::constants::voice::{FRAME, RATE, VISEME_DECIMATION};

const SAMPLES: usize = FRAME / VISEME_DECIMATION;
/// Keeps silence from sinking into subnormal numbers, which are slow.
const OFFSET: f64 = 1e-20;

/// Two of Bristow-Johnson's band-pass biquads in a row, in direct form II.
struct Band {
    gain: f64,
    feedback: [f64; 2],
    state: [[f64; 2]; 2],
}

pub struct FilterBank {
    bands: Vec<Band>,
}

impl FilterBank {
    /// From each band's middle and width, in hertz.
    pub fn new(bands: &[[f64; 2]]) -> Self {
        let band = |&[middle, width]: &[f64; 2]| {
            let angle = TAU * middle * VISEME_DECIMATION as f64 / f64::from(RATE);
            let alpha = angle.sin() * width / middle / 2.0;
            Band {
                gain: alpha / (1.0 + alpha),
                feedback: [2.0 * angle.cos() / (1.0 + alpha), (alpha - 1.0) / (1.0 + alpha)],
                state: Default::default(),
            }
        };
        Self { bands: bands.iter().map(band).collect() }
    }

    /// Writes each band's mean power.
    pub fn handle_frame(&mut self, frame: &[f32], powers: &mut [f32]) {
        let mut samples = [0.0; SAMPLES];
        for (sample, group) in samples.iter_mut().zip(frame.chunks(VISEME_DECIMATION)) {
            *sample = f64::from(group.iter().sum::<f32>()) / VISEME_DECIMATION as f64;
        }
        for (band, power) in self.bands.iter_mut().zip(powers) {
            let energy: f64 = samples.iter().map(|&sample| band.filter(sample).powi(2)).sum();
            *power = (energy / SAMPLES as f64) as f32;
        }
    }
}

impl Band {
    fn filter(&mut self, mut sample: f64) -> f64 {
        for state in &mut self.state {
            let inner = sample + OFFSET + self.feedback[0] * state[0] + self.feedback[1] * state[1];
            sample = self.gain * (inner - state[1]);
            *state = [inner, state[0]];
        }
        sample
    }
}
