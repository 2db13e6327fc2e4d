//! Writes 16-bit stereo to a file or a pipe.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use hound::{Sample, SampleFormat, WavSpec, WavWriter};

use crate::FileError;

const BITS: u16 = 16;
/// The format counts bytes in 32 bits.
const MAX_SAMPLES: u32 = u32::MAX / 2 - 100_000;

/// What it writes is whole up to its last flush.
pub struct StereoWriter {
    path: PathBuf,
    sink: Sink,
    frames: u64,
}

enum Sink {
    /// Each flush seeks back to put the length in the header.
    File(WavWriter<BufWriter<File>>),
    /// A pipe or a device cannot seek, so its header says that the length is unknown.
    Stream(BufWriter<File>),
}

impl Sink {
    fn create(path: &Path, spec: WavSpec) -> hound::Result<Self> {
        let mut file = BufWriter::new(File::create(path)?);
        if file.get_ref().metadata()?.is_file() {
            return WavWriter::new(file, spec).map(Self::File);
        }
        file.write_all(&spec.into_header_for_infinite_file())?;
        Ok(Self::Stream(file))
    }
}

impl StereoWriter {
    /// With a FIFO, it waits until that has a reader.
    pub fn create(path: &Path, sample_rate: u32) -> Result<Self, FileError> {
        let spec =
            WavSpec { channels: 2, sample_rate, bits_per_sample: BITS, sample_format: SampleFormat::Int };
        let sink = Sink::create(path, spec).map_err(|error| unwritable(path, error))?;
        Ok(Self { path: path.to_owned(), sink, frames: 0 })
    }

    /// Pairs of samples so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn write(&mut self, frames: &[[f32; 2]]) -> Result<(), FileError> {
        let mut samples = frames.as_flattened().iter().map(|sample| (sample * 32_767.0).round() as i16);
        let written = match &mut self.sink {
            Sink::File(file) if file.len() > MAX_SAMPLES => {
                return Err(FileError::new(
                    &self.path,
                    "has reached 4 GB, which is all that a WAV file can hold",
                ));
            }
            Sink::File(file) => samples.try_for_each(|sample| file.write_sample(sample)),
            Sink::Stream(stream) => samples.try_for_each(|sample| sample.write(stream, BITS)),
        };
        written.map_err(|error| unwritable(&self.path, error))?;
        self.frames += frames.len() as u64;
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        let flushed = match &mut self.sink {
            Sink::File(file) => file.flush(),
            Sink::Stream(stream) => stream.flush().map_err(hound::Error::from),
        };
        flushed.map_err(|error| unwritable(&self.path, error))
    }
}

fn unwritable(path: &Path, error: hound::Error) -> FileError {
    FileError::new(path, format!("cannot be written: {error}"))
}
