//! The system's default microphone and speakers. Their callbacks only move samples through a ring.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use bodycast_model::clock::{self, Seconds};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, Sample, SampleFormat, SizedSample, StreamConfig};
use crossbeam_queue::ArrayQueue;

use crate::{RATE, Resampler};

/// Audio that is kept ready beyond what the device takes at once.
const TARGET_RESERVE: Seconds = 0.015;
/// How much more is allowed to pile up.
const MAX_SURPLUS: Seconds = 0.06;
/// A device can die without reporting any error.
const CALLBACK_TIMEOUT_MS: u64 = 3000;

#[derive(Clone, Copy)]
enum Direction {
    Input,
    Output,
}

/// What a stream's callbacks share with its owner.
struct Shared {
    /// One channel from a microphone, and two to speakers.
    ring: ArrayQueue<[f32; 2]>,
    /// Frames that the device last asked for.
    period: AtomicUsize,
    failure: OnceLock<String>,
    /// In milliseconds on the process's clock.
    last_callback: AtomicU64,
}

struct OpenDevice {
    stream: Option<cpal::Stream>,
    name: String,
    rate: u32,
    shared: Arc<Shared>,
}

impl OpenDevice {
    fn new(direction: Direction) -> Result<Self, String> {
        // ALSA would print eight lines of its own for each try at a missing device.
        #[cfg(target_os = "linux")]
        drop(alsa::Output::local_error_handler());
        let host = cpal::default_host();
        let device = match direction {
            Direction::Input => host.default_input_device(),
            Direction::Output => host.default_output_device(),
        };
        let device = device.ok_or("there is none")?;
        let default_config = match direction {
            Direction::Input => device.default_input_config(),
            Direction::Output => device.default_output_config(),
        };
        let default_config = default_config.map_err(|error| error.to_string())?;
        let rate = default_config.sample_rate();
        let shared = Arc::new(Shared {
            ring: ArrayQueue::new(rate as usize / 2),
            period: 0.into(),
            failure: OnceLock::new(),
            last_callback: milliseconds().into(),
        });
        let start = |buffer_size: BufferSize| {
            let config = StreamConfig { buffer_size, ..default_config.config() };
            let stream = match default_config.sample_format() {
                SampleFormat::I16 => build_stream::<i16>(&device, config, direction, shared.clone()),
                SampleFormat::I32 => build_stream::<i32>(&device, config, direction, shared.clone()),
                _ => build_stream::<f32>(&device, config, direction, shared.clone()),
            }?;
            stream.play().map(|()| stream)
        };
        // A default buffer can be longer than the whole network's delay.
        let stream = start(BufferSize::Fixed(rate / 100))
            .or_else(|_| start(BufferSize::Default))
            .map_err(|error| error.to_string())?;
        let name = device
            .description()
            .map_or_else(|_| "the default".to_owned(), |description| description.name().to_owned());
        Ok(Self { stream: Some(stream), name, rate, shared })
    }

    fn check(&self) -> Result<(), String> {
        if let Some(failure) = self.shared.failure.get() {
            return Err(failure.clone());
        }
        let idle_ms = milliseconds().saturating_sub(self.shared.last_callback.load(Ordering::Relaxed));
        if idle_ms > CALLBACK_TIMEOUT_MS { Err("it has stopped".into()) } else { Ok(()) }
    }
}

impl Drop for OpenDevice {
    fn drop(&mut self) {
        // Closing waits for the stream's thread, which a sound server that has died can leave stuck.
        let stream = self.stream.take();
        std::thread::spawn(move || drop(stream));
    }
}

fn milliseconds() -> u64 {
    (clock::now() * 1e3) as u64
}

fn build_stream<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    direction: Direction,
    shared: Arc<Shared>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let channels = usize::from(config.channels);
    let for_errors = shared.clone();
    let on_error = move |error: cpal::Error| {
        if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged) {
            for_errors.failure.get_or_init(|| error.to_string());
        }
    };
    match direction {
        Direction::Input => {
            let on_input = move |samples: &[T], _: &_| {
                shared.last_callback.store(milliseconds(), Ordering::Relaxed);
                for frame in samples.chunks(channels) {
                    let sum: f32 = frame.iter().map(|&sample| f32::from_sample(sample)).sum();
                    shared.ring.force_push([sum / channels as f32; 2]);
                }
            };
            device.build_input_stream(config, on_input, on_error, None)
        }
        Direction::Output => {
            let on_output = move |samples: &mut [T], _: &_| {
                shared.last_callback.store(milliseconds(), Ordering::Relaxed);
                shared.period.store(samples.len() / channels, Ordering::Relaxed);
                for frame in samples.chunks_mut(channels) {
                    let [left, right] = shared.ring.pop().unwrap_or_default();
                    let front = if channels == 1 { [(left + right) / 2.0, 0.0] } else { [left, right] };
                    for (channel, sample) in frame.iter_mut().enumerate() {
                        *sample = T::from_sample(front.get(channel).copied().unwrap_or(0.0));
                    }
                }
            };
            device.build_output_stream(config, on_output, on_error, None)
        }
    }
}

pub struct Microphone {
    device: OpenDevice,
    resampler: Resampler,
}

impl Microphone {
    pub fn open() -> Result<Self, String> {
        let device = OpenDevice::new(Direction::Input)?;
        Ok(Self { resampler: Resampler::new(device.rate, RATE, 1), device })
    }

    pub fn name(&self) -> &str {
        &self.device.name
    }

    /// Appends what it has heard since the last call.
    pub fn read(&mut self, out: &mut Vec<f32>) -> Result<(), String> {
        while let Some([sample, _]) = self.device.shared.ring.pop() {
            self.resampler.handle_samples(&[sample], out);
        }
        self.device.check()
    }
}

pub struct Speakers {
    device: OpenDevice,
    resampler: Resampler,
    resampled: Vec<f32>,
}

impl Speakers {
    pub fn open() -> Result<Self, String> {
        let device = OpenDevice::new(Direction::Output)?;
        Ok(Self { resampler: Resampler::new(RATE, device.rate, 2), device, resampled: Vec::new() })
    }

    pub fn name(&self) -> &str {
        &self.device.name
    }

    /// Returns the time until the device takes them. Its clock drifts from ours, which is made up in silences.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> Result<Seconds, String> {
        let OpenDevice { shared, rate, .. } = &self.device;
        let queued = shared.ring.len() as f64 / f64::from(*rate);
        let period = shared.period.load(Ordering::Relaxed) as f64 / f64::from(*rate);
        let surplus = queued - period - TARGET_RESERVE;
        let is_silent = frames.iter().all(|&frame| frame == [0.0; 2]);
        let copies = if is_silent && queued < TARGET_RESERVE {
            2
        } else if (is_silent && surplus > 0.0) || surplus >= MAX_SURPLUS {
            0
        } else {
            1
        };
        self.resampled.clear();
        for _ in 0..copies {
            self.resampler.handle_samples(frames.as_flattened(), &mut self.resampled);
        }
        for &frame in self.resampled.as_chunks().0 {
            shared.ring.force_push(frame);
        }
        self.device.check().map(|()| queued)
    }
}
