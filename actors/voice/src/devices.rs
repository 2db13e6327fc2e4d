//! The system's default microphone and speakers. Their callbacks only move samples through a ring.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use bodycast_model::clock;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, Sample, SampleFormat, SizedSample, StreamConfig};
use crossbeam_queue::ArrayQueue;

use crate::{RATE, Resampler};

/// Seconds of sound kept ready beyond what the device takes at once, and how much more is allowed to pile up.
const CUSHION: f64 = 0.015;
const SLACK: f64 = 0.06;
/// A device can die without reporting any error.
const LONGEST_SILENCE_MS: u64 = 3000;

struct Line {
    /// One channel from a microphone, and two to speakers.
    ring: ArrayQueue<[f32; 2]>,
    /// Frames that the device last asked for.
    appetite: AtomicUsize,
    failure: OnceLock<String>,
    /// When the device last gave or took samples, in milliseconds on the process's clock.
    last_call: AtomicU64,
}

struct Open {
    stream: Option<cpal::Stream>,
    name: String,
    rate: u32,
    line: Arc<Line>,
}

impl Open {
    fn new(is_input: bool) -> Result<Self, String> {
        // ALSA would print eight lines of its own for each try at a missing device.
        #[cfg(target_os = "linux")]
        drop(alsa::Output::local_error_handler());
        let host = cpal::default_host();
        let device = if is_input { host.default_input_device() } else { host.default_output_device() }
            .ok_or("there is none")?;
        let usual = if is_input { device.default_input_config() } else { device.default_output_config() }
            .map_err(|error| error.to_string())?;
        let line = Arc::new(Line {
            ring: ArrayQueue::new(usual.sample_rate() as usize / 2),
            appetite: 0.into(),
            failure: OnceLock::new(),
            last_call: milliseconds().into(),
        });
        let start = |buffer_size: BufferSize| {
            let config = StreamConfig { buffer_size, ..usual.config() };
            let stream = match usual.sample_format() {
                SampleFormat::I16 => stream::<i16>(&device, config, is_input, line.clone()),
                SampleFormat::I32 => stream::<i32>(&device, config, is_input, line.clone()),
                _ => stream::<f32>(&device, config, is_input, line.clone()),
            }?;
            stream.play().map(|()| stream)
        };
        // A default buffer can be longer than the whole network's delay.
        let started =
            start(BufferSize::Fixed(usual.sample_rate() / 100)).or_else(|_| start(BufferSize::Default));
        let name = device
            .description()
            .map_or_else(|_| "the default".to_owned(), |description| description.name().to_owned());
        Ok(Self {
            stream: Some(started.map_err(|error| error.to_string())?),
            name,
            rate: usual.sample_rate(),
            line,
        })
    }

    fn check(&self) -> Result<(), String> {
        let is_dead =
            milliseconds().saturating_sub(self.line.last_call.load(Ordering::Relaxed)) > LONGEST_SILENCE_MS;
        self.line.failure.get().cloned().or(is_dead.then(|| "it has stopped".into())).map_or(Ok(()), Err)
    }
}

impl Drop for Open {
    fn drop(&mut self) {
        // Closing waits for the stream's thread, which a sound server that has died can leave stuck.
        let stream = self.stream.take();
        std::thread::spawn(move || drop(stream));
    }
}

fn milliseconds() -> u64 {
    (clock::now() * 1e3) as u64
}

fn stream<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    is_input: bool,
    line: Arc<Line>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, failed) = (usize::from(config.channels), line.clone());
    let fail = move |error: cpal::Error| {
        if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged) {
            failed.failure.get_or_init(|| error.to_string());
        }
    };
    if is_input {
        let take = move |samples: &[T], _: &_| {
            line.last_call.store(milliseconds(), Ordering::Relaxed);
            for frame in samples.chunks(channels) {
                line.ring.force_push(
                    [frame.iter().map(|&sample| f32::from_sample(sample)).sum::<f32>() / channels as f32; 2],
                );
            }
        };
        return device.build_input_stream(config, take, fail, None);
    }
    let give = move |samples: &mut [T], _: &_| {
        line.last_call.store(milliseconds(), Ordering::Relaxed);
        line.appetite.store(samples.len() / channels, Ordering::Relaxed);
        for frame in samples.chunks_mut(channels) {
            let [left, right] = line.ring.pop().unwrap_or_default();
            let wanted = if channels == 1 { [(left + right) / 2.0, 0.0] } else { [left, right] };
            frame
                .iter_mut()
                .enumerate()
                .for_each(|(channel, sample)| *sample = T::from_sample(*wanted.get(channel).unwrap_or(&0.0)));
        }
    };
    device.build_output_stream(config, give, fail, None)
}

pub struct Microphone(Open, Resampler);

impl Microphone {
    pub fn open() -> Result<Self, String> {
        Open::new(true)
            .map(|open| (Resampler::new(open.rate, RATE, 1), open))
            .map(|(resampler, open)| Self(open, resampler))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Appends what it has heard since the last call.
    pub fn read(&mut self, out: &mut Vec<f32>) -> Result<(), String> {
        while let Some([sample, _]) = self.0.line.ring.pop() {
            self.1.handle_samples(&[sample], out);
        }
        self.0.check()
    }
}

pub struct Speakers(Open, Resampler, Vec<f32>);

impl Speakers {
    pub fn open() -> Result<Self, String> {
        Open::new(false)
            .map(|open| (Resampler::new(RATE, open.rate, 2), open))
            .map(|(resampler, open)| Self(open, resampler, Vec::new()))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Returns the seconds until the device takes them. Its clock drifts from ours, which is made up in silences.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> Result<f64, String> {
        let Self(Open { line, rate, .. }, resampler, made) = self;
        let [queued, appetite] = [line.ring.len(), line.appetite.load(Ordering::Relaxed)]
            .map(|frames| frames as f64 / f64::from(*rate));
        let (is_silent, surplus) =
            (frames.iter().all(|&frame| frame == [0.0; 2]), queued - appetite - CUSHION);
        let copies = match is_silent {
            true if queued < CUSHION => 2,
            true if surplus > 0.0 => 0,
            _ => usize::from(surplus < SLACK),
        };
        made.clear();
        (0..copies).for_each(|_| resampler.handle_samples(frames.as_flattened(), made));
        for &frame in made.as_chunks().0 {
            line.ring.force_push(frame);
        }
        self.0.check().map(|()| queued)
    }
}
