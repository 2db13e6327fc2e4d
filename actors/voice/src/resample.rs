//! A stream of samples at one rate, as another.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler as _, SincInterpolationParameters, WindowFunction};

/// Frames input at a time: a few milliseconds at any usual rate.
const CHUNK: usize = 128;

pub struct Resampler {
    /// `None` between equal rates.
    filter: Option<Async<f32>>,
    channels: usize,
    pending: Vec<f32>,
    output: Vec<f32>,
}

impl Resampler {
    pub fn new(from: u32, to: u32, channels: usize) -> Self {
        let filter = (from != to).then(|| {
            let parameters = SincInterpolationParameters::new(64, WindowFunction::BlackmanHarris2);
            Async::new_sinc(
                f64::from(to) / f64::from(from),
                1.0,
                &parameters,
                CHUNK,
                channels,
                FixedAsync::Input,
            )
            .expect("both rates are above zero")
        });
        let output = vec![0.0; filter.as_ref().map_or(0, |filter| filter.output_frames_max() * channels)];
        Self { filter, channels, pending: Vec::new(), output }
    }

    /// Channels are interleaved. Appends what is ready to `out`.
    pub fn handle_samples(&mut self, samples: &[f32], out: &mut Vec<f32>) {
        let Some(filter) = &mut self.filter else { return out.extend_from_slice(samples) };
        self.pending.extend_from_slice(samples);
        let capacity = self.output.len() / self.channels;
        let chunks = self.pending.chunks_exact(CHUNK * self.channels);
        let remainder = chunks.remainder().len();
        for chunk in chunks {
            let input = InterleavedSlice::new(chunk, self.channels, CHUNK).expect("it is a whole chunk");
            let mut output = InterleavedSlice::new_mut(&mut self.output, self.channels, capacity)
                .expect("it was sized for this");
            let (_, frames) =
                filter.process_into_buffer(&input, &mut output, None).expect("both were sized for this");
            out.extend_from_slice(&self.output[..frames * self.channels]);
        }
        self.pending.drain(..self.pending.len() - remainder);
    }
}
