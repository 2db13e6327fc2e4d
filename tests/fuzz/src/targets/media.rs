//! Motion, live trackers, recordings, sound and photos.

use std::path::Path;

use bodycast_formats::photo::{PhotoFile, Photos};
use bodycast_formats::recording::RecordingReader;
use bodycast_formats::vmc::VmcPose;
use bodycast_formats::{FileError, live_link, motion, wav};
use bodycast_model::Reading;

use super::Target;
use crate::samples::{as_file, vector_file};
use crate::seeds::{media, trackers};

pub fn all() -> Vec<Target> {
    vec![
        Target::new("bvh", trackers::bvh, motion),
        Target::new("kinect-csv", trackers::kinect_csv, motion),
        Target::new("ntu", trackers::ntu, motion),
        Target::new("tracker-json", trackers::json, motion),
        Target::new("live-link-take", trackers::live_link_take, motion),
        Target::new("live-link", trackers::live_link, live_link),
        Target::new("vmc", trackers::vmc, vmc),
        Target::new("mcap", || vec![vector_file("recording-1.mcap")], recording),
        Target::new("wav", media::sounds, sound),
        Target::new("photo", media::photos, photo),
    ]
}

pub fn motion(input: &[u8]) -> bool {
    let Ok(motion) = as_file("clip", input, motion::read) else { return false };
    assert!(motion.bodies.iter().all(|frames| !frames.is_empty()));
    for frame in motion.bodies.iter().flatten() {
        assert!(frame.time.is_finite());
        if let Reading::Bones { pose, leg_length, .. } = &frame.reading {
            assert!(pose.is_finite() && leg_length.is_finite());
        }
    }
    assert!(motion.face.iter().all(|frame| frame.time.is_finite()));
    true
}

fn live_link(input: &[u8]) -> bool {
    let Ok(packet) = live_link::parse_packet(0.0, input) else { return false };
    assert!(packet.frame.tracked.face.0.iter().all(|weight| (0.0..=1.0).contains(weight)));
    true
}

fn vmc(input: &[u8]) -> bool {
    let mut tracked = VmcPose::default();
    let has_moved = tracked.handle_packet(input).unwrap_or(false);
    assert!(tracked.pose().is_finite());
    assert!(tracked.face_frame(0.0).tracked.face.0.iter().all(|weight| weight.is_finite()));
    has_moved
}

fn recording(input: &[u8]) -> bool {
    let read = |path: &Path| {
        let mut reader = RecordingReader::open(path)?;
        while let Some((time, _)) = reader.next_event()? {
            assert!(time.is_finite());
        }
        Ok::<_, FileError>(())
    };
    as_file("a.mcap", input, read).is_ok()
}

fn sound(input: &[u8]) -> bool {
    let Ok(audio) = as_file("a.wav", input, wav::read) else { return false };
    assert!(audio.rate > 0 && audio.samples.iter().all(|sample| sample.abs() <= 1.0));
    true
}

fn photo(input: &[u8]) -> bool {
    let photos = Photos::in_memory(vec![PhotoFile { name: "1.jpg".into(), bytes: input.to_vec() }]);
    let Ok(photo) = photos.read(0) else { return false };
    assert_eq!(photo.image.data.len(), photo.image.width * photo.image.height);
    true
}
