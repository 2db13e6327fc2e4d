//! A speaker and a listener, on a simulated clock.

use bodycast_figure::babble;
use bodycast_model::{CodedVoice, Received, Rigid, Vec3, VoiceSource, VoiceSources};
use bodycast_voice::{BLOCK, CODEC_DELAY, Mixer, RATE, Resampler, VoiceEncoder, decibels};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

fn spoken(samples: &[f32], is_muted: bool) -> Vec<CodedVoice> {
    let mut voices = Vec::new();
    VoiceEncoder::default().handle_samples(0.0, samples, is_muted, |voice| voices.push(voice));
    voices
}

#[derive(Default)]
struct Heard {
    ears: [Vec<f32>; 2],
    /// From capture until play, for each record.
    lags: Vec<f64>,
    guesses: usize,
    mouths: Vec<Option<f32>>,
}

/// `delay_of` gives a record's time on the network, or `None` to lose it.
fn hear(voices: &[CodedVoice], source: VoiceSource, mut delay_of: impl FnMut(f64) -> Option<f64>) -> Heard {
    let mut flying: Vec<_> = voices
        .iter()
        .filter_map(|voice| Some((voice.time + 0.02 + delay_of(voice.time)?, voice.clone())))
        .collect();
    flying.sort_by(|a, b| b.0.total_cmp(&a.0));
    let sources = VoiceSources::from([(1, source)]);
    let mut mixer = Mixer::default();
    let mut heard = Heard::default();
    for block in 0..(voices.len() + 40) * 4 {
        let now = (block * BLOCK) as f64 / f64::from(RATE);
        while let Some((arrived, content)) = flying.pop_if(|(arrived, _)| *arrived <= now) {
            mixer.handle_voice(Received { sender: 1, arrived, content });
        }
        let out = mixer.poll_block(now, &Rigid::identity(), &sources, |_, time| {
            time.map_or_else(|| heard.guesses += 1, |time| heard.lags.push(now - time))
        });
        (0..2).for_each(|ear| heard.ears[ear].extend(out.map(|frame| frame[ear])));
        heard.mouths.push(mixer.mouths().get(&1).copied());
    }
    heard
}

fn at(head: Vec3) -> VoiceSource {
    VoiceSource { head, ..Default::default() }
}

fn likeness(sent: &[f32], heard: &Heard) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let lag = ((heard.lags[heard.lags.len() / 2] + CODEC_DELAY) * f64::from(RATE)) as usize;
    let at = |lag: usize| {
        dot(sent, &heard.ears[0][lag..]) / (dot(sent, sent) * dot(&heard.ears[0], &heard.ears[0])).sqrt()
    };
    (lag - 16..lag + 16).map(at).fold(0.0, f32::max)
}

#[test]
fn speech_comes_through_whole_and_soon_and_survives_loss() {
    let (speech, mut random) = (babble(1, RATE, 4.0), StdRng::seed_from_u64(1));
    let voices = spoken(&speech, false);
    assert!(voices.iter().map(|voice| voice.payload.len()).sum::<usize>() <= 4 * 3200);
    let clean = hear(&voices, at(Vec3::z()), |_| Some(0.002));
    assert!(likeness(&speech, &clean) > 0.8 && clean.lags.iter().all(|&lag| lag < 0.045));
    assert!(clean.mouths.iter().any(|&mouth| mouth > Some(0.8)) && clean.mouths.last() == Some(&None));
    let lossy = hear(&voices, at(Vec3::z()), |_| random.random_bool(0.95).then_some(0.002));
    assert!(
        likeness(&speech, &lossy) > 0.6 && lossy.guesses > 5 && lossy.lags.iter().all(|&lag| lag < 0.065)
    );
}

#[test]
fn jitter_is_hidden_and_the_delay_falls_when_it_ends() {
    let (voices, mut random) = (spoken(&babble(2, RATE, 16.0), false), StdRng::seed_from_u64(2));
    let heard = hear(&voices, at(Vec3::z()), |time| {
        Some(if time < 8.0 { random.random_range(0.01..0.09) } else { 0.01 })
    });
    assert!(
        heard.guesses < 25 && heard.lags[300] > 0.09 && heard.lags[heard.lags.len() - 1] < 0.075,
        "{} {:?}",
        heard.guesses,
        heard.lags
    );
}

#[test]
fn a_backlog_is_skipped_rather_than_played_late() {
    let heard = hear(&spoken(&babble(3, RATE, 12.0), false), at(Vec3::z()), |time| {
        Some(if (1.0..3.0).contains(&time) { 3.0 - time } else { 0.0 })
    });
    assert!(
        heard.lags.iter().all(|&lag| lag < 0.5) && heard.lags[heard.lags.len() - 1] < 0.08,
        "{:?}",
        heard.lags
    );
}

#[test]
fn a_voice_waits_for_its_speakers_motion() {
    let heard = hear(
        &spoken(&babble(4, RATE, 1.0), false),
        VoiceSource { motion_lag: Some(0.2), ..at(Vec3::z()) },
        |_| Some(0.0),
    );
    assert!(heard.lags.iter().all(|lag| (0.15..0.2).contains(lag)));
}

#[test]
fn the_near_ear_hears_more_and_distance_quietens() {
    let voices = spoken(&babble(5, RATE, 1.0), false);
    let [[left, right], [mirrored, _], [far, _]] = [1.0, -1.0, 9.0]
        .map(|x| hear(&voices, at(Vec3::x() * x), |_| Some(0.0)).ears.map(|ear| decibels(&ear)));
    assert!(left > right + 6.0 && (mirrored - right).abs() < 0.1 && far < left - 6.0);
}

#[test]
fn nothing_is_sent_of_silence_of_a_hiss_or_while_muted() {
    let mut random = StdRng::seed_from_u64(3);
    let hiss: Vec<f32> = (0..RATE * 3).map(|_| random.random_range(-0.006..0.006)).collect();
    assert!(
        spoken(&[0.0; 48_000], false).is_empty()
            && spoken(&hiss, false).is_empty()
            && spoken(&babble(6, RATE, 1.0), true).is_empty()
    );
}

#[test]
fn resampling_keeps_pitch_and_level() {
    let (tone, mut out): (Vec<f32>, _) =
        ((0..44_100).map(|index| (index as f32 * std::f32::consts::TAU / 100.0).sin()).collect(), Vec::new());
    Resampler::new(44_100, RATE, 1).handle_samples(&tone, &mut out);
    let cycles = out[480..47_520].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(cycles.abs_diff(432) <= 1 && (decibels(&out) + 3.0).abs() < 0.1);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 100, ..Default::default() })]

    #[test]
    fn any_records_at_any_times_sound_within_full_scale(records in prop::collection::vec((0.0..0.4, any::<u8>(), prop::collection::vec(any::<u8>(), 0..120)), 1..20)) {
        let voices: Vec<_> = records.into_iter().map(|(time, loudness, payload)| CodedVoice { time, sequence: 0, loudness, payload: payload.into() }).collect();
        prop_assert!(hear(&voices, at(Vec3::zeros()), |_| Some(0.0)).ears.concat().iter().all(|sample| sample.abs() <= 1.0));
    }
}
