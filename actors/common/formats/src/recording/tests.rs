use std::sync::LazyLock;

use bodycast_model::Part;
use proptest::prelude::*;

use super::*;
use crate::{FileError, damage};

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
    for (time, event) in &events() {
        writer.write(*time, event);
    }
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

/// One damaged digit of the recording's start shifts every time in it.
fn without_times((_, event): &TimedEvent) -> Event {
    match event.clone() {
        Event::Pose(person, pose) => Event::Pose(person, CodedPose { time: 0.0, ..pose }),
        Event::Voice(person, voice) => Event::Voice(person, CodedVoice { time: 0.0, ..voice }),
        other => other,
    }
}

#[test]
fn damage_is_refused_or_adds_nothing_and_changes_one_event_at_most() {
    let written: Vec<Event> = events().iter().map(without_times).collect();
    damage::check(1000, (0..WRITTEN.len(), any::<u8>()), |(offset, byte)| {
        let mut bytes = WRITTEN.clone();
        bytes[offset] = byte;
        let Ok((read, _)) = read(&bytes) else { return false };
        assert!(read.len() <= written.len());
        assert!(read.iter().map(without_times).filter(|event| !written.contains(event)).count() <= 1);
        !read.is_empty()
    });
}

#[test]
fn a_string_that_claims_gigabytes_is_damage() {
    for (string, problem) in
        [("bodycast", "its start is damaged"), (POSES, "cut off"), (AVATAR_TYPE, "cut off")]
    {
        let mut bytes = WRITTEN.clone();
        let at = bytes.windows(string.len()).position(|window| window == string.as_bytes()).unwrap();
        bytes[at - 1] = 0xFF;
        assert!(read(&bytes).unwrap_err().to_string().contains(problem), "{string}");
    }
}

#[test]
fn a_channel_that_takes_the_id_of_another_does_not_take_its_messages() {
    let mut bytes = WRITTEN.clone();
    // A channel's id is eight bytes before its topic, and that of poses is one less than that of voice.
    let topic = bytes.windows(VOICE.len()).position(|window| window == VOICE.as_bytes()).unwrap();
    bytes[topic - 8] -= 1;
    let mut expected = events();
    expected.retain(|(_, event)| !matches!(event, Event::Voice(..)));
    assert_eq!(read(&bytes).unwrap().0, expected);
}

#[test]
fn faces_are_kept_in_a_channel_of_their_own_which_a_reader_that_does_not_know_it_skips() {
    let face = (0.5, Event::Face(7, CodedFace { time: 0.25, sequence: 9, layer: 2, payload: "face".into() }));
    let written = [events()[0].clone(), face];
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = RecordingWriter::create(file.path(), "hall", 1.8e9).unwrap();
    written.iter().for_each(|(time, event)| writer.write(*time, event));
    writer.finish().unwrap();
    let mut bytes = std::fs::read(file).unwrap();
    assert_eq!(read(&bytes).unwrap().0, written);
    let topic = bytes.windows(FACES.len()).position(|window| window == FACES.as_bytes()).unwrap();
    bytes[topic + 1] = b'l';
    assert_eq!(read(&bytes).unwrap().0, written[..1]);
}
