//! What travels between a client and a server.

use bodycast_model::{CodedFace, CodedPose};
use bodycast_protocol::details::RoomDetails;
use bodycast_protocol::face::FaceDecoder;
use bodycast_protocol::pose::PoseDecoder;
use bodycast_protocol::probe::{Echo, Probe};
use bodycast_protocol::record::Record;
use bodycast_protocol::{ControlReader, RoomUrl, check_room};
use bytes::Bytes;

use super::Target;
use crate::samples::{pieces, released, texts};
use crate::seeds::wire;

pub fn all() -> Vec<Target> {
    let links = [
        "http://me:pw@localhost:4433/r/Büro 2/#token=abc",
        "https://[::1]/r/a%20b#fingerprint=5425d24561d2dd13744e90e8d870bf25f169c28a398f73376bebad9498ef1f46&token=7K2M",
        "localhost/r/lobby",
    ];
    vec![
        Target::new("control", wire::controls, control),
        Target::new("records", wire::datagrams, records),
        Target::new("probes", probe_seeds, probes),
        Target::new("poses", wire::pose_streams, poses),
        Target::new("faces", wire::face_streams, faces),
        Target::new("room-url", move || texts(&links), room_url),
        Target::new("room-details", || vec![released("wire/details.json")], room_details),
    ]
}

fn control(input: &[u8]) -> bool {
    let mut reader = ControlReader::default();
    let mut has_read = false;
    for chunk in input.chunks(50) {
        reader.handle_bytes(chunk);
        while let Some(control) = reader.poll_control().transpose() {
            let Ok(control) = control else { return false };
            let mut again = ControlReader::default();
            again.handle_bytes(&control.to_frame());
            assert!(matches!(again.poll_control(), Ok(Some(_))), "{control:?} cannot be passed on");
            has_read = true;
        }
    }
    has_read
}

fn records(input: &[u8]) -> bool {
    let datagram = Bytes::copy_from_slice(input);
    for record in Record::all_in(&datagram) {
        let mut written = Vec::new();
        record.write(&mut written);
        assert_eq!(written.len(), record.size());
        assert_eq!(Record::all_in(&written).next(), Some(record));
        assert!(record.to_pose(100.0, &datagram).time.is_finite());
        assert_eq!(record.to_voice(100.0, &datagram).payload, record.payload);
        assert_eq!(record.to_face(100.0, &datagram).payload, record.payload);
    }
    Record::check(input).is_ok()
}

fn probe_seeds() -> Vec<Vec<u8>> {
    let echo = Echo { sequence: 7, time: 1000, received: 30, sent: 31, lag_ms: 2 };
    vec![Probe { sequence: 7 }.to_datagram(), echo.to_datagram()]
}

fn probes(input: &[u8]) -> bool {
    let probe = Probe::parse(input);
    let echo = Echo::parse(input);
    assert_eq!(probe.and_then(|probe| Probe::parse(&probe.to_datagram())), probe);
    assert_eq!(echo.and_then(|echo| Echo::parse(&echo.to_datagram())), echo);
    probe.is_some() || echo.is_some()
}

/// Each piece is a sequence number, and then a payload.
fn frames(input: &[u8]) -> impl Iterator<Item = (f64, u8, Bytes)> {
    let frames = pieces(input).filter_map(<[u8]>::split_first);
    frames.map(|(&sequence, payload)| (f64::from(sequence) / 30.0, sequence, Bytes::copy_from_slice(payload)))
}

fn poses(input: &[u8]) -> bool {
    let mut decoder = PoseDecoder::default();
    let mut has_decoded = false;
    for (time, sequence, payload) in frames(input) {
        _ = decoder.handle_pose(
            CodedPose { time, sequence, layer: 0, position: None, payload },
            |_, steps| {
                assert!(steps.to_pose().is_finite());
                has_decoded = true;
            },
        );
    }
    has_decoded
}

fn faces(input: &[u8]) -> bool {
    let mut decoder = FaceDecoder::default();
    let mut has_decoded = false;
    for (time, sequence, payload) in frames(input) {
        _ = decoder.handle_face(CodedFace { time, sequence, layer: 0, payload }, |face| {
            assert!(face.tracked.face.0.iter().all(|weight| (0.0..=1.0).contains(weight)));
            has_decoded = true;
        });
    }
    has_decoded
}

fn room_url(input: &[u8]) -> bool {
    let text = String::from_utf8_lossy(input);
    if let Ok(url) = RoomUrl::on_server("localhost", &text) {
        assert_eq!(check_room(&url.room()), Ok(()));
    }
    let Ok(url) = text.parse::<RoomUrl>() else { return false };
    assert_eq!(url.link().parse::<RoomUrl>().map(|again| again.room()), Ok(url.room()));
    true
}

fn room_details(input: &[u8]) -> bool {
    let Ok(details) = serde_json::from_slice::<RoomDetails>(input) else { return false };
    let url: RoomUrl = "https://localhost/r/hall".parse().unwrap();
    for moved in details.nodes.iter().filter_map(|node| url.on_node(node)) {
        assert!(moved.is_https() && moved.room() == "hall");
    }
    true
}
