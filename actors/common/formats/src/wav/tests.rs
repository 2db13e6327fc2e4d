use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};
use proptest::prelude::*;

use super::reader::parse;
use super::*;
use crate::damage;

// Offsets in the plain 44-byte header.
const RIFF_LENGTH: usize = 4;
const FORMAT_TAG: usize = 20;
const SAMPLE_RATE: usize = 24;
const BLOCK_ALIGN: usize = 32;
const BITS_PER_SAMPLE: usize = 34;
const DATA_LENGTH: usize = 40;
const DATA: usize = 44;

/// Ten frames, whose channels average a quarter.
fn file() -> Vec<u8> {
    let path = tempfile::NamedTempFile::new().unwrap();
    let mut writer = StereoWriter::create(path.path(), 44_100).unwrap();
    writer.write(&[[0.5, 0.0]; 10]).unwrap();
    writer.flush().unwrap();
    std::fs::read(path).unwrap()
}

fn overwrite(bytes: &mut [u8], offset: usize, field: &[u8]) {
    bytes[offset..][..field.len()].copy_from_slice(field);
}

#[test]
fn every_sample_format_gives_the_same_levels() {
    let levels = [0.5, -0.25, 0.0, -1.0];
    let formats = [8, 16, 24, 32].map(|bits| (SampleFormat::Int, bits));
    for (sample_format, bits_per_sample) in formats.into_iter().chain([(SampleFormat::Float, 32)]) {
        // With more than two channels the header is the extensible one.
        for channels in [1, 2, 4] {
            let spec = WavSpec { channels, sample_rate: 8000, bits_per_sample, sample_format };
            let mut bytes = Cursor::new(Vec::new());
            let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
            for level in levels.into_iter().flat_map(|level| vec![level; channels.into()]) {
                let whole = (level * 2_f32.powi(i32::from(bits_per_sample) - 1)) as i32;
                match sample_format {
                    SampleFormat::Int => writer.write_sample(whole).unwrap(),
                    SampleFormat::Float => writer.write_sample(level).unwrap(),
                }
            }
            writer.finalize().unwrap();
            let audio = parse(bytes.get_ref()).unwrap();
            assert_eq!(audio.samples, levels, "{spec:?}");
            assert_eq!(audio.rate, 8000);
        }
    }
}

#[test]
fn twenty_four_bits_in_four_bytes_open_as_alsa_writes_them() {
    let mut bytes = file();
    overwrite(&mut bytes, BLOCK_ALIGN, &8_u16.to_le_bytes());
    overwrite(&mut bytes, BITS_PER_SAMPLE, &24_u16.to_le_bytes());
    overwrite(&mut bytes, DATA, [(1_i32 << 22).to_le_bytes(); 10].as_flattened());
    assert_eq!(parse(&bytes).unwrap().samples, [0.5; 5]);
}

#[test]
fn a_compressed_file_is_refused() {
    let mut bytes = file();
    overwrite(&mut bytes, FORMAT_TAG, &2_u16.to_le_bytes());
    assert!(parse(&bytes).err().unwrap().contains("PCM or 32-bit float"));
}

#[test]
fn a_file_whose_lengths_were_never_filled_in_opens_whole() {
    for (writer, riff_length, data_length) in [
        ("ffmpeg on a pipe", u32::MAX, u32::MAX),
        ("sox on a pipe", 0x7FFF_F024, 0x7FFF_F000),
        ("killed, with zeros", 0, 0),
        ("killed, with the lengths of an empty file", 36, 0),
        ("data longer than the file", 76, 4000),
    ] {
        let mut bytes = file();
        overwrite(&mut bytes, RIFF_LENGTH, &riff_length.to_le_bytes());
        overwrite(&mut bytes, DATA_LENGTH, &u32::to_le_bytes(data_length));
        assert_eq!(parse(&bytes).unwrap().samples, [0.25; 10], "{writer}");
    }
}

#[test]
fn a_file_cut_anywhere_opens_with_its_whole_frames() {
    let bytes = file();
    for length in 0..bytes.len() {
        let frames = length.saturating_sub(DATA) / 4;
        let samples = parse(&bytes[..length]).ok().map(|audio| audio.samples);
        assert_eq!(samples, (frames > 0).then(|| vec![0.25; frames]), "{length} bytes");
    }
}

#[test]
fn a_chunk_of_odd_length_is_skipped_wherever_it_lies() {
    for offset in [12, DATA - 8, file().len()] {
        let mut bytes = file();
        bytes.splice(offset..offset, *b"iXML\x03\0\0\0<a>\0");
        assert_eq!(parse(&bytes).unwrap().samples, [0.25; 10], "at {offset}");
    }
}

#[cfg(unix)]
#[test]
fn a_fifo_gets_a_stream_that_opens() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("heard.wav");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    let reader = std::thread::spawn({
        let path = path.clone();
        move || read(&path)
    });
    let mut writer = StereoWriter::create(&path, 48_000).unwrap();
    for _ in 0..3 {
        writer.write(&[[0.5, 0.0]; 10_000]).unwrap();
        writer.flush().unwrap();
    }
    assert_eq!(writer.frames(), 30_000);
    drop(writer);
    let audio = reader.join().unwrap().unwrap();
    assert_eq!(audio.rate, 48_000);
    assert_eq!(audio.samples, [0.25; 30_000]);
}

#[test]
fn a_damaged_file_is_refused_or_read_as_it_now_stands() {
    let clean = file();
    damage::check(1000, (0..clean.len(), any::<u8>()), |(offset, byte)| {
        let mut bytes = clean.clone();
        bytes[offset] = byte;
        let Ok(audio) = parse(&bytes) else { return false };
        assert_eq!(audio.rate.to_le_bytes(), bytes[SAMPLE_RATE..][..4]);
        assert!(audio.samples.iter().all(|sample| sample.abs() <= 1.0));
        let changes_layout =
            (FORMAT_TAG..SAMPLE_RATE).contains(&offset) || (BLOCK_ALIGN..DATA - 8).contains(&offset);
        if !changes_layout {
            let damaged_frame = offset.checked_sub(DATA).map(|offset| offset / 4);
            for (frame, &sample) in audio.samples.iter().enumerate() {
                assert!(sample == 0.25 || Some(frame) == damaged_frame);
            }
            assert!(audio.samples.len() == 10 || offset == DATA_LENGTH);
        }
        true
    });
}
