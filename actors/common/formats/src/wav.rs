//! Sound files.

use std::fs::File;
use std::io::{BufWriter, Cursor};
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::FileError;
use crate::error::read_limited;

const LIMIT_MB: u64 = 512;
const RATES: std::ops::RangeInclusive<u32> = 4000..=384_000;
/// The format counts bytes in 32 bits.
const MOST_SAMPLES: u32 = u32::MAX / 2 - 100_000;

/// One channel, from -1 to 1.
pub struct Audio {
    pub rate: u32,
    pub samples: Vec<f32>,
}

/// Mixes the channels into one.
pub fn read(path: &Path) -> Result<Audio, FileError> {
    parse(read_limited(path, LIMIT_MB)?).map_err(|problem| FileError::new(path, problem))
}

fn parse(mut bytes: Vec<u8>) -> Result<Audio, String> {
    mend_length(&mut bytes);
    let mut reader = WavReader::new(Cursor::new(bytes))
        .map_err(|error| format!("is not a WAV file of PCM or 32-bit float samples ({error})"))?;
    let WavSpec { channels, sample_rate: rate, bits_per_sample, sample_format } = reader.spec();
    if !RATES.contains(&rate) || !(8..=32).contains(&bits_per_sample) {
        return Err(format!(
            "has {bits_per_sample} bits at {rate} Hz; it must have 8 to 32 bits, at {} to {} Hz",
            RATES.start(),
            RATES.end()
        ));
    }
    let all: Result<Vec<f32>, _> = match sample_format {
        SampleFormat::Float => reader.samples().collect(),
        SampleFormat::Int => reader
            .samples::<i32>()
            .map(|sample| Ok(sample? as f32 / (1_u32 << (bits_per_sample - 1)) as f32))
            .collect(),
    };
    let mean = |frame: &[f32]| {
        Some(frame.iter().sum::<f32>() / f32::from(channels))
            .filter(|mean| mean.is_finite())
            .unwrap_or(0.0)
            .clamp(-1.0, 1.0)
    };
    let samples: Vec<f32> =
        all.map_err(|error| format!("is damaged: {error}"))?.chunks(channels.into()).map(mean).collect();
    if samples.is_empty() { Err("holds no sound".into()) } else { Ok(Audio { rate, samples }) }
}

/// A program that wrote to a pipe, or was killed, leaves a length of zero or one that runs past the end.
fn mend_length(bytes: &mut [u8]) -> Option<()> {
    let mut at = 12;
    let mut frame = 1;
    loop {
        let stated = u32::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?) as usize;
        let left = bytes.len() - at - 8;
        match &bytes[at..at + 4] {
            b"fmt " => frame = usize::from(u16::from_le_bytes(*bytes.get(at + 20..)?.first_chunk()?)).max(1),
            b"data" if stated == 0 || stated > left => {
                bytes[at + 4..at + 8].copy_from_slice(&((left - left % frame) as u32).to_le_bytes())
            }
            b"data" => {}
            // The reader does not skip the byte that pads a chunk of odd length.
            _ => bytes[at + 4..at + 8].copy_from_slice(&(stated.next_multiple_of(2) as u32).to_le_bytes()),
        }
        at += 8 + stated.next_multiple_of(2);
    }
}

/// A 16-bit stereo file that is whole up to its last flush.
pub struct StereoWriter {
    path: PathBuf,
    file: WavWriter<BufWriter<File>>,
}

impl StereoWriter {
    pub fn create(path: &Path, sample_rate: u32) -> Result<Self, FileError> {
        let spec =
            WavSpec { channels: 2, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int };
        Ok(Self {
            file: WavWriter::create(path, spec).map_err(|error| unwritable(path, error))?,
            path: path.to_owned(),
        })
    }

    /// Pairs of samples so far.
    pub fn frames(&self) -> u64 {
        self.file.duration().into()
    }

    pub fn write(&mut self, frames: &[[f32; 2]]) -> Result<(), FileError> {
        if self.file.len() > MOST_SAMPLES {
            return Err(FileError::new(
                &self.path,
                "has reached 4 GB, which is all that a WAV file can hold",
            ));
        }
        let mut samples = frames.as_flattened().iter().map(|sample| (sample * 32_767.0).round() as i16);
        samples
            .try_for_each(|sample| self.file.write_sample(sample))
            .map_err(|error| unwritable(&self.path, error))
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        self.file.flush().map_err(|error| unwritable(&self.path, error))
    }
}

fn unwritable(path: &Path, error: hound::Error) -> FileError {
    FileError::new(path, format!("cannot be written: {error}"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn file() -> Vec<u8> {
        let path = tempfile::NamedTempFile::new().unwrap();
        let mut writer = StereoWriter::create(path.path(), 44_100).unwrap();
        writer.write(&[[0.5, 0.0]; 10]).and_then(|()| writer.flush()).unwrap();
        std::fs::read(path).unwrap()
    }

    #[test]
    fn a_file_that_was_cut_off_opens_as_far_as_it_goes() {
        let mut bytes = file();
        bytes.truncate(bytes.len() - 5);
        assert_eq!(parse(bytes).unwrap().samples, [0.25; 8]);
    }

    #[test]
    fn a_tag_of_odd_length_is_skipped() {
        let mut bytes = file();
        bytes.splice(12..12, *b"iXML\x03\0\0\0<a>\0");
        assert_eq!(parse(bytes).unwrap().samples, [0.25; 10]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

        #[test]
        fn a_damaged_file_is_refused_or_in_range(place in 0..48usize, byte: u8) {
            let mut bytes = file();
            bytes[place] = byte;
            prop_assert!(parse(bytes).iter().all(|sound| sound.samples.iter().all(|sample| sample.abs() <= 1.0)));
        }
    }
}
