//! The stored traces, which the page reproduces too. Each file says what its columns are.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use std::f64::consts::TAU;

use bodycast_model::{CodedVoice, Vec3};
use bodycast_voice::{
    BLOCK, FRAME, JitterBuffer, MouthEnvelope, Panner, Played, RATE, VoiceActivityDetector, decibels,
    soft_clip,
};
use bytes::Bytes;
use trace::{check_trace, table};

/// Twenty milliseconds of silence in Opus.
const PAYLOAD: Bytes = Bytes::from_static(&[0xf8, 0xff, 0xfe]);

/// The sample at `index` of a 500 Hz sine.
fn tone(amplitude: f64, index: usize) -> f32 {
    (amplitude * (TAU * 500.0 * index as f64 / f64::from(RATE)).sin()) as f32
}

#[test]
fn the_jitter_buffer_follows_its_trace() {
    check_trace("jitter-buffer-1.json", |inputs| {
        let motion_lag = inputs["motionLag"].as_f64();
        let output_latency = inputs["outputLatency"].as_f64().unwrap();
        let mut arrivals = table::<3>(&inputs["arrivals"]).into_iter().peekable();
        let mut buffer = JitterBuffer::default();
        let mut outputs = Vec::new();
        for poll in 0..inputs["polls"].as_u64().unwrap() {
            let now = poll as f64 * CodedVoice::DURATION;
            while let Some([arrived, time, loudness]) = arrivals.next_if(|&[arrived, ..]| arrived <= now) {
                let voice = CodedVoice { time, sequence: 0, loudness: loudness as u8, payload: PAYLOAD };
                buffer.handle_voice(arrived, voice);
            }
            outputs.push(match buffer.poll_frame(now, motion_lag, output_latency, &mut [0.0; FRAME]) {
                Some(Played::Record(time)) => vec![time],
                Some(Played::Concealed) => vec![-1.0],
                None => vec![],
            });
        }
        outputs
    });
}

#[test]
fn the_panner_and_the_limiter_follow_their_trace() {
    check_trace("panner-1.json", |inputs| {
        let amplitude = inputs["amplitude"].as_f64().unwrap();
        let mut panner = Panner::default();
        let mut mixed = Vec::new();
        for position in table::<3>(&inputs["positions"]) {
            for _ in 0..FRAME / BLOCK {
                let voice: [f32; BLOCK] = std::array::from_fn(|index| tone(amplitude, mixed.len() + index));
                let mut out = [[0.0; 2]; BLOCK];
                panner.mix(Vec3::from(position.map(|metres| metres as f32)), &voice, &mut out);
                mixed.extend(out);
            }
        }
        mixed.iter().step_by(67).map(|ears| ears.map(soft_clip).map(f64::from).to_vec()).collect()
    });
}

#[test]
fn voice_activity_and_the_mouth_follow_their_trace() {
    check_trace("voice-activity-1.json", |inputs| {
        let mut detector = VoiceActivityDetector::default();
        let mut envelope = MouthEnvelope::default();
        let handle_frame = |[amplitude, is_muted]: [f64; 2]| {
            let frame: [f32; FRAME] = std::array::from_fn(|index| tone(amplitude, index));
            let level = decibels(&frame);
            let is_sent = if detector.handle_level(level, is_muted == 1.0) { 1.0 } else { 0.0 };
            vec![f64::from(level), is_sent, f64::from(envelope.handle_level(level))]
        };
        table(&inputs["frames"]).into_iter().map(handle_frame).collect()
    });
}
