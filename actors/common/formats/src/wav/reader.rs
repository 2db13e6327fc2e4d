//! Reads PCM and 32-bit float samples, as far as the file goes.

use std::io::Cursor;
use std::ops::RangeInclusive;
use std::path::Path;

use hound::{Sample, SampleFormat};
use waveadapter::WavParams;
use waveadapter::header::read_wav_header;

use crate::FileError;
use crate::error::read_limited;

const LIMIT_MB: u64 = 512;
const RATES: RangeInclusive<u32> = 4000..=384_000;
// Format tags, from the WAV specification.
const PCM: u16 = 1;
const IEEE_FLOAT: u16 = 3;

/// One channel, from -1 to 1.
pub struct Audio {
    pub rate: u32,
    pub samples: Vec<f32>,
}

/// Mixes the channels into one.
pub fn read(path: &Path) -> Result<Audio, FileError> {
    parse(&read_limited(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
}

pub(super) fn parse(bytes: &[u8]) -> Result<Audio, String> {
    let unsupported = |cause: String| format!("is not a WAV file of PCM or 32-bit float samples ({cause})");
    let WavParams { fmt, data_offset, data_length, .. } =
        read_wav_header(Cursor::new(bytes)).map_err(|error| unsupported(error.to_string()))?;
    let rate = fmt.sample_rate;
    let bits = fmt.bits_per_sample;
    let width = fmt.block_align / fmt.channels;
    let tag = fmt.sub_format().map_or(fmt.format_code, |guid| u16::from_le_bytes([guid[0], guid[1]]));
    if ![PCM, IEEE_FLOAT].contains(&tag) || width == 0 {
        return Err(unsupported(format!("format {tag}, in samples of {width} bytes")));
    }
    if !RATES.contains(&rate) || !(8..=32).contains(&bits) {
        return Err(format!(
            "has {bits} bits at {rate} Hz; it must have 8 to 32 bits, at {} to {} Hz",
            RATES.start(),
            RATES.end()
        ));
    }
    // A program that wrote to a pipe, or was killed, leaves a length of zero or one that runs past the end.
    let rest = &bytes[data_offset as usize..];
    let data = if data_length == 0 { rest } else { rest.get(..data_length as usize).unwrap_or(rest) };
    let full_scale = (1_u32 << (bits - 1)) as f32;
    let decode = |mut sample: &[u8]| match tag {
        PCM => i32::read(&mut sample, SampleFormat::Int, width, bits).map(|level| level as f32 / full_scale),
        _ => f32::read(&mut sample, SampleFormat::Float, width, bits),
    };
    let mix_down = |frame: &[u8]| {
        let sum = frame.chunks_exact(width.into()).map(decode).sum::<hound::Result<f32>>()?;
        let mean = sum / f32::from(fmt.channels);
        Ok(if mean.is_finite() { mean.clamp(-1.0, 1.0) } else { 0.0 })
    };
    let samples: hound::Result<Vec<f32>> =
        data.chunks_exact((width * fmt.channels).into()).map(mix_down).collect();
    let samples = samples.map_err(|error| format!("is damaged: {error}"))?;
    if samples.is_empty() { Err("holds no sound".into()) } else { Ok(Audio { rate, samples }) }
}
