use std::sync::LazyLock;

use bodycast_model::Part;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::FileError;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../schemas/vectors/recording-1.mcap");

fn events() -> Vec<TimedEvent> {
    let avatar = PackedAvatar { manifest: Part::new("manifest"), parts: vec![Part::new("part")] };
    let presence = Presence {
        person: 7,
        present: true,
        name: "Zoë".into(),
        place: Place { x: 1.0, z: 2.0, yaw: 0.5 },
        avatar: Some(avatar.manifest.hash),
    };
    let pose =
        CodedPose { time: -0.25, sequence: 200, layer: 0, position: Some([-3, 4]), payload: "key".into() };
    let events = [
        Event::Presence(presence.clone()),
        Event::Pose(7, pose.clone()),
        Event::Avatar(avatar),
        Event::Pose(7, CodedPose { time: 1.5, layer: 2, position: None, ..pose }),
        Event::Voice(7, CodedVoice { time: 2.0, sequence: 1, loudness: 30, payload: "opus".into() }),
        Event::Presence(Presence { present: false, ..presence }),
    ];
    events.into_iter().zip(0..).map(|(event, step)| (0.5 * f64::from(step), event)).collect()
}

static WRITTEN: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = RecordingWriter::create(file.path(), "hall", 1.8e9).unwrap();
    events().iter().for_each(|(time, event)| writer.write(*time, event));
    writer.finish().unwrap();
    assert!(RecordingWriter::create(file.path(), "hall", 0.0).is_err());
    std::fs::read(file).unwrap()
});

fn read(bytes: &[u8]) -> Result<(Vec<TimedEvent>, bool), FileError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut reader = RecordingReader::open(file.path())?;
    Ok((
        std::iter::from_fn(|| reader.next_event().transpose()).collect::<Result<_, _>>()?,
        reader.is_cut_short,
    ))
}

#[test]
fn what_is_written_now_and_what_was_stored_as_version_1_read_the_same() {
    for bytes in [WRITTEN.clone(), std::fs::read(STORED).unwrap()] {
        assert_eq!(read(&bytes), Ok((events(), false)));
    }
}

#[test]
fn a_file_cut_anywhere_opens_with_all_that_came_before() {
    let counts = (250..WRITTEN.len()).map(|length| {
        let (read, is_cut_short) = read(&WRITTEN[..length]).unwrap();
        assert!(is_cut_short && events().starts_with(&read));
        read.len()
    });
    let mut counts: Vec<usize> = counts.collect();
    counts.dedup();
    assert_eq!(counts, [0, 1, 2, 3, 4, 5, 6]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Default::default() })]

    #[test]
    fn damage_is_refused_or_adds_nothing(place: prop::sample::Index, byte: u8) {
        let mut bytes = WRITTEN.clone();
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(read(&bytes).iter().all(|(read, _)| read.len() <= events().len()));
    }
}
