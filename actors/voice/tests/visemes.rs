//! Lips from the sound of formants, and the stored trace that the page reproduces too.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use std::f64::consts::TAU;

use bodycast_model::Mouth;
use bodycast_voice::{FRAME, LipSync, RATE};
use trace::{check_trace, table};

/// Their places among the visemes.
const OPEN: &[usize] = &[0, 3];
const SPREAD: &[usize] = &[1];
const ROUNDED: &[usize] = &[2, 4];
const CLOSED: &[usize] = &[5];
const FRICATIVE: &[usize] = &[6];

/// A man's, in hertz. The model was fitted to others.
const AH: [f64; 3] = [768.0, 1333.0, 2522.0];
const EE: [f64; 3] = [342.0, 2322.0, 3000.0];
const OO: [f64; 3] = [350.0, 850.0, 2343.0];
const HUM: [f64; 3] = [220.0, 900.0, 2200.0];

#[derive(Clone, Copy)]
struct Sound {
    frames: usize,
    /// Its root mean square.
    amplitude: f64,
    /// Zero for a hiss.
    pitch: f64,
    formants: [f64; 3],
}

impl Sound {
    fn vowel(formants: [f64; 3]) -> Self {
        Self { frames: 8, amplitude: 0.1, pitch: 120.0, formants }
    }

    /// Each one's frequency and strength.
    fn partials(&self) -> Vec<[f64; 2]> {
        if self.pitch == 0.0 {
            return (0..40).map(|number| [4000.0 + 97.3 * f64::from(number), 1.0]).collect();
        }
        let overtone = |number: usize| {
            let hertz = number as f64 * self.pitch;
            let resonance =
                |formant: f64| 1.0 / (1.0 - (hertz / formant).powi(2)).hypot(100.0 * hertz / formant.powi(2));
            let [first, second, third] = self.formants;
            [
                hertz,
                [first, second, third, third + 900.0].map(resonance).iter().product::<f64>() / number as f64,
            ]
        };
        (1..=(5000.0 / self.pitch) as usize).map(overtone).collect()
    }

    fn samples(&self) -> Vec<f32> {
        let partials = self.partials();
        let power: f64 = partials.iter().map(|[_, strength]| strength * strength / 2.0).sum();
        let sample = |index: usize| {
            let time = index as f64 / f64::from(RATE);
            // Their phases are spread, or they would add up to clicks.
            let waves = partials
                .iter()
                .map(|[hertz, strength]| strength * (TAU * hertz * (time + hertz * 1e-6)).sin());
            (waves.sum::<f64>() * self.amplitude / power.sqrt()) as f32
        };
        (0..self.frames * FRAME).map(sample).collect()
    }
}

fn mouths(sounds: &[Sound], output_latency: f64) -> Vec<Mouth> {
    let mut lips = LipSync::default();
    let samples: Vec<f32> = sounds.iter().flat_map(Sound::samples).collect();
    samples.chunks(FRAME).map(|frame| lips.handle_frame(frame, output_latency)).collect()
}

fn share(mouth: &Mouth, visemes: &[usize]) -> f32 {
    visemes.iter().map(|&viseme| mouth.visemes[viseme]).sum()
}

#[test]
fn vowels_are_told_apart_at_any_level_pitch_and_size_of_speaker() {
    for (pitch, size) in [(90.0, 0.93), (130.0, 1.0), (180.0, 1.1), (220.0, 1.17), (280.0, 1.25)] {
        for (formants, visemes) in [(AH, OPEN), (EE, SPREAD), (OO, ROUNDED)] {
            let [loud, quiet] = [0.3, 0.01].map(|amplitude| {
                let sound =
                    Sound { amplitude, pitch, ..Sound::vowel(formants.map(|formant| formant * size)) };
                share(&mouths(&[sound], 0.0)[7], visemes)
            });
            assert!(loud > 0.6 && (loud - quiet).abs() < 0.02, "{formants:?} at {pitch} Hz: {loud}, {quiet}");
        }
    }
}

#[test]
fn lips_shut_for_a_hum_show_teeth_for_a_hiss_and_rest_in_silence() {
    let vowel = Sound::vowel(AH);
    let after_vowel = |sound: Sound| mouths(&[vowel, sound], 0.0)[vowel.frames + 4];
    let hum = after_vowel(Sound { amplitude: 0.03, ..Sound::vowel(HUM) });
    assert!(share(&hum, CLOSED) > 0.6 && share(&hum, OPEN) < 0.05, "{hum:?}");
    let hiss = after_vowel(Sound { amplitude: 0.02, pitch: 0.0, ..vowel });
    assert!(share(&hiss, FRICATIVE) > 0.8, "{hiss:?}");
    let silence = mouths(&[vowel, Sound { amplitude: 0.0, frames: 15, ..vowel }], 0.0).pop().unwrap();
    assert!(silence.visemes.iter().sum::<f32>() < 0.1, "{silence:?}");
}

#[test]
fn one_shape_flows_into_the_next_as_it_is_heard() {
    let sounds = [Sound::vowel(OO), Sound { frames: 20, ..Sound::vowel(AH) }];
    let opened = |mouths: &[Mouth]| mouths.iter().position(|mouth| share(mouth, OPEN) > 0.5).unwrap();
    let at_once = mouths(&sounds, 0.0);
    assert!((8..=10).contains(&opened(&at_once)));
    assert!(at_once.windows(2).all(|pair| (share(&pair[1], ROUNDED) - share(&pair[0], ROUNDED)).abs() < 0.5));
    // As through wireless headphones.
    assert_eq!(opened(&mouths(&sounds, 0.26)), opened(&at_once) + 10);
}

#[test]
fn lips_follow_their_trace() {
    check_trace("visemes-1.json", |inputs| {
        let sound = |[frames, amplitude, pitch, formants @ ..]: [f64; 6]| Sound {
            frames: frames as usize,
            amplitude,
            pitch,
            formants,
        };
        let sounds: Vec<_> = table(&inputs["sounds"]).into_iter().map(sound).collect();
        let row = |mouth: Mouth| [mouth.opening].into_iter().chain(mouth.visemes).map(f64::from).collect();
        mouths(&sounds, inputs["outputLatency"].as_f64().unwrap()).into_iter().map(row).collect()
    });
}
