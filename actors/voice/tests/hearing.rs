//! A speaker and a listener, on a simulated clock.

use bodycast_figure::babble;
use bodycast_model::clock::Seconds;
use bodycast_model::{CodedVoice, Received, Rigid, Vec3, VoiceSource, VoiceSources};
use bodycast_voice::{BLOCK, CODEC_DELAY, FRAME, Mixer, Played, RATE, Resampler, VoiceEncoder, decibels};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

fn encode(samples: &[f32], is_muted: bool) -> Vec<CodedVoice> {
    let mut voices = Vec::new();
    VoiceEncoder::default().handle_samples(0.0, samples, is_muted, |voice| voices.push(voice));
    voices
}

fn speech(seed: u32, seconds: f32) -> Vec<CodedVoice> {
    encode(&babble(seed, RATE, seconds), false)
}

#[derive(Default)]
struct Heard {
    left: Vec<f32>,
    right: Vec<f32>,
    /// From capture until play, for each record.
    delays: Vec<Seconds>,
    concealed: usize,
    /// After each block.
    mouths: Vec<Option<f32>>,
}

/// `transit_of` gives a record's time on the network, or `None` to lose it.
fn hear(
    voices: &[CodedVoice],
    source: VoiceSource,
    transit_of: impl FnMut(Seconds) -> Option<Seconds>,
) -> Heard {
    hear_through(Mixer::default(), voices, source, transit_of)
}

fn hear_through(
    mut mixer: Mixer,
    voices: &[CodedVoice],
    source: VoiceSource,
    mut transit_of: impl FnMut(Seconds) -> Option<Seconds>,
) -> Heard {
    let send = |voice: &CodedVoice| {
        let arrived = voice.time + CodedVoice::DURATION + transit_of(voice.time)?;
        Some(Received { sender: 1, arrived, content: voice.clone() })
    };
    let mut in_flight: Vec<_> = voices.iter().filter_map(send).collect();
    in_flight.sort_by(|a, b| b.arrived.total_cmp(&a.arrived));

    let sources = VoiceSources::from([(1, source)]);
    let mut heard = Heard::default();
    for block in 0..(voices.len() + 40) * FRAME / BLOCK {
        let now = (block * BLOCK) as f64 / f64::from(RATE);
        while let Some(voice) = in_flight.pop_if(|voice| voice.arrived <= now) {
            mixer.handle_voice(voice);
        }
        let out = mixer.poll_block(now, &Rigid::identity(), &sources, |_, played| match played {
            Played::Record(time) => heard.delays.push(now - time),
            Played::Concealed => heard.concealed += 1,
        });
        heard.left.extend(out.map(|[left, _]| left));
        heard.right.extend(out.map(|[_, right]| right));
        heard.mouths.push(mixer.mouths().get(&1).map(|mouth| mouth.opening));
    }
    heard
}

fn at(head: Vec3) -> VoiceSource {
    VoiceSource { head, ..Default::default() }
}

fn correlation(sent: &[f32], heard: &Heard) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let delay = ((heard.delays[heard.delays.len() / 2] + CODEC_DELAY) * f64::from(RATE)) as usize;
    let scale = (dot(sent, sent) * dot(&heard.left, &heard.left)).sqrt();
    (delay - 16..delay + 16).map(|delay| dot(sent, &heard.left[delay..]) / scale).fold(0.0, f32::max)
}

#[test]
fn speech_comes_through_whole_and_soon_and_survives_loss() {
    let samples = babble(1, RATE, 4.0);
    let voices = encode(&samples, false);
    assert!(voices.iter().map(|voice| voice.payload.len()).sum::<usize>() <= 4 * 3200);

    let clean = hear(&voices, at(Vec3::z()), |_| Some(0.002));
    assert!(correlation(&samples, &clean) > 0.8);
    assert!(clean.delays.iter().all(|&delay| delay < 0.045));

    let mut random = StdRng::seed_from_u64(1);
    let lossy = hear(&voices, at(Vec3::z()), |_| random.random_bool(0.95).then_some(0.002));
    assert!(correlation(&samples, &lossy) > 0.6);
    assert!(lossy.concealed > 5);
    assert!(lossy.delays.iter().all(|&delay| delay < 0.065));
}

#[test]
fn a_mouth_moves_once_a_frame_and_shuts_after_the_speech() {
    let heard = hear(&speech(1, 2.0), at(Vec3::z()), |_| Some(0.002));
    let openings: Vec<f32> = heard.mouths.iter().flatten().copied().collect();
    assert!(openings.iter().any(|&opening| opening > 0.8));
    assert!(openings.chunks(FRAME / BLOCK).all(|frame| frame.iter().all(|&opening| opening == frame[0])));
    assert_eq!(heard.mouths.last(), Some(&None));
}

#[test]
fn jitter_is_hidden_and_the_delay_falls_when_it_ends() {
    let mut random = StdRng::seed_from_u64(2);
    let heard = hear(&speech(2, 16.0), at(Vec3::z()), |time| {
        Some(if time < 8.0 { random.random_range(0.01..0.09) } else { 0.01 })
    });
    assert!(heard.concealed < 25, "{}", heard.concealed);
    assert!(heard.delays[300] > 0.09, "{:?}", heard.delays);
    assert!(*heard.delays.last().unwrap() < 0.075, "{:?}", heard.delays);
}

#[test]
fn records_that_come_too_late_make_the_buffer_wait_for_the_next() {
    let voices = speech(2, 8.0);
    let is_straggler = |time: Seconds| (time / CodedVoice::DURATION).round() as u32 % 10 == 5;
    let heard = hear(&voices, at(Vec3::z()), |time| Some(if is_straggler(time) { 0.1 } else { 0.002 }));
    let missed = voices.len() - heard.delays.len();
    assert!(missed < 10, "{missed} of 40 stragglers were not waited for");
}

#[test]
fn a_backlog_is_skipped_rather_than_played_late() {
    let heard = hear(&speech(3, 12.0), at(Vec3::z()), |time| {
        Some(if (1.0..3.0).contains(&time) { 3.0 - time } else { 0.0 })
    });
    assert!(heard.delays.iter().all(|&delay| delay < 0.5), "{:?}", heard.delays);
    assert!(*heard.delays.last().unwrap() < 0.08, "{:?}", heard.delays);
}

#[test]
fn a_voice_waits_for_its_speakers_motion_less_the_output_latency() {
    let voices = speech(4, 1.0);
    let source = VoiceSource { motion_lag: Some(0.2), ..at(Vec3::z()) };
    for output_latency in [0.0, 0.08] {
        let mut mixer = Mixer::default();
        mixer.output_latency = output_latency;
        let heard = hear_through(mixer, &voices, source, |_| Some(0.0));
        assert_eq!(heard.delays.len(), voices.len());
        assert!(heard.delays.iter().all(|delay| (0.15..0.2).contains(&(delay + output_latency))));
    }
}

#[test]
fn the_near_ear_hears_more_and_distance_quietens() {
    let voices = speech(5, 1.0);
    let from = |x: f32| hear(&voices, at(Vec3::x() * x), |_| Some(0.0));
    let on_the_left = from(1.0);
    let near_ear = decibels(&on_the_left.left);
    let far_ear = decibels(&on_the_left.right);
    assert!(near_ear > far_ear + 6.0);
    assert!((decibels(&from(-1.0).left) - far_ear).abs() < 0.1);
    assert!(decibels(&from(9.0).left) < near_ear - 6.0);
}

#[test]
fn nothing_is_sent_of_silence_of_a_hiss_or_while_muted() {
    let mut random = StdRng::seed_from_u64(3);
    let hiss: Vec<f32> = (0..RATE * 3).map(|_| random.random_range(-0.006..0.006)).collect();
    assert!(encode(&[0.0; 48_000], false).is_empty());
    assert!(encode(&hiss, false).is_empty());
    assert!(encode(&babble(6, RATE, 1.0), true).is_empty());
    assert!(!encode(&babble(6, RATE, 1.0), false).is_empty());
}

#[test]
fn resampling_keeps_pitch_and_level() {
    let tone: Vec<f32> =
        (0..44_100).map(|index| (index as f32 * std::f32::consts::TAU / 100.0).sin()).collect();
    let mut out = Vec::new();
    Resampler::new(44_100, RATE, 1).handle_samples(&tone, &mut out);
    let cycles = out[480..47_520].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(cycles.abs_diff(432) <= 1);
    assert!((decibels(&out) + 3.0).abs() < 0.1);
}

#[test]
fn a_record_that_cannot_be_decoded_sounds_as_a_lost_one_does() {
    let mut voices = speech(1, 1.0);
    let damaged_time = voices[25].time;
    let lost = hear(&voices, at(Vec3::z()), |time| (time != damaged_time).then_some(0.002));
    // A packet that says that it holds no frames (RFC 6716, section 3.2.5).
    voices[25].payload = vec![0x03, 0x00].into();
    let damaged = hear(&voices, at(Vec3::z()), |_| Some(0.002));
    assert_eq!(damaged.delays.len(), voices.len() - 1);
    // Up to the end of that frame: a loss may also cost the buffer some time.
    let end = ((damaged_time + damaged.delays[24] + CodedVoice::DURATION) * f64::from(RATE)).round() as usize;
    assert!(decibels(&damaged.left[end - FRAME..end]) > -60.0);
    assert!(damaged.left[..end] == lost.left[..end]);
}

prop_compose! {
    fn any_record()(
        time in 0.0..0.4,
        loudness in any::<u8>(),
        payload in prop::collection::vec(any::<u8>(), 0..120),
    ) -> CodedVoice {
        CodedVoice { time, sequence: 0, loudness, payload: payload.into() }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 100, ..Default::default() })]

    #[test]
    fn any_records_stay_within_full_scale_and_speech_after_them_is_played(
        mut voices in prop::collection::vec(any_record(), 1..20),
    ) {
        let later = speech(1, 0.3).into_iter().map(|voice| CodedVoice { time: voice.time + 0.6, ..voice });
        let garbage = voices.len();
        voices.extend(later);
        let heard = hear(&voices, at(Vec3::zeros()), |_| Some(0.0));
        prop_assert!(heard.left.iter().chain(&heard.right).all(|sample| sample.abs() <= 1.0));
        prop_assert!(heard.delays.len() >= voices.len() - garbage);
        prop_assert!(decibels(&heard.left[RATE as usize * 7 / 10..]) > -40.0);
    }
}
