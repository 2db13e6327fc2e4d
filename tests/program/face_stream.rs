//! Faces from each native source, through a room, and out again.

use std::net::UdpSocket;
use std::time::Duration;

use bodycast_formats::gltf;
use bodycast_formats::vmc::{self, VmcPose};
use bodycast_model::{Blendshape, Bone, Face, MorphTarget, Pacer, Side, TimedFace, Vec3, VertexOffset};
use bodycast_protocol::face::{FaceDecoder, FaceEncoder};
use bodycast_protocol::record::Record;

use crate::support::*;

fn sandbox_with_files() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("take.csv"), face_take()).unwrap();
    std::fs::write(sandbox.path("wave.csv"), waving_csv(30)).unwrap();
    sandbox
}

/// The sine of the head's turn to the left.
fn head_turn(row: &Row) -> f32 {
    -(row.at(Side::Left.eye()) - row.at(Side::Right.eye())).normalize().z
}

fn has_arms_down(row: &Row) -> bool {
    Side::BOTH.iter().all(|side| row.at(side.hand()).y < row.at(Bone::CHEST).y)
}

fn live_link_packet(face: &Face, head_yaw: f32) -> Vec<u8> {
    let values = face.0.into_iter().chain([head_yaw]).chain([0.0; 8]).flat_map(f32::to_be_bytes);
    b"\x06\0\0\0\x01A\0\0\0\x01B".iter().copied().chain([0; 16]).chain([61]).chain(values).collect()
}

#[test]
fn a_take_alone_stands_on_a_body_reaches_a_late_joiner_in_time_and_is_recorded_and_replayed() {
    let sandbox = sandbox_with_files();
    let server = Server::start(&sandbox, "");
    let ann = server.join(&sandbox, "hall", "--name Ann --motion take.csv --loop --report ann.json");
    server.until_there_are(1);
    let viewer = server.join(&sandbox, "hall", "--faces faces.csv --joints joints.csv --record hall.mcap");
    let faces = |file: &str| Faces::read(&sandbox.path(file));
    until("a second of her face is shown", || (faces("faces.csv").count_acted("Ann") > 60).then_some(()));
    for running in [viewer, ann] {
        running.signal("INT");
        running.finish().assert_success();
    }
    let joints = Joints::read(&sandbox.path("joints.csv")).0;
    assert!(joints.iter().map(|row| row.time).eq(faces("faces.csv").0.iter().map(|row| row.time)));
    let last = joints.last().unwrap();
    assert!(has_arms_down(last) && (head_turn(last) - 0.5_f32.sin()).abs() < 0.05);
    assert!((7.0..16.0).contains(&sandbox.json("ann.json")["face_bytes_mean"].as_f64().unwrap()));
    for name in ["bodycast_faces_total", "bodycast_network_bytes_total"] {
        assert!(metric(&server.ops, name, &["face", "sent"]) > Some(25.0));
    }

    assert!(sandbox.run("inspect hall.mcap", &[]).assert_success().stdout.contains(" faces, "));
    let winks = |file: &str| {
        faces(file)
            .0
            .iter()
            .any(|row| row.face[Blendshape::EYE_BLINK_RIGHT] - row.face[Blendshape::EYE_BLINK_LEFT] > 0.9)
    };
    sandbox.run("convert hall.mcap -o kept.bvh --faces kept.csv", &[]).assert_success();
    assert!(winks("kept.csv"));
    let _viewer = server.join(&sandbox, "again", "--faces replayed.csv");
    let _replay = sandbox.start(&format!("replay hall.mcap {}/r/again --loop", server.origin), &[]);
    until("the wink is replayed", || winks("replayed.csv").then_some(()));
}

#[test]
fn a_phone_moves_the_face_and_head_of_a_clips_body_is_passed_on_as_perfect_sync_and_is_released() {
    let sandbox = sandbox_with_files();
    let [phone, software] = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
    software.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    let server = Server::start(&sandbox, "");
    let mut sender =
        server.join(&sandbox, "lobby", "--motion livelink://127.0.0.1:0 --motion wave.csv --loop");
    let port = sender.origin_after("Tracker:").replace("http://", "");
    let flags = format!("--faces faces.csv --joints joints.csv --vmc-out {}", software.local_addr().unwrap());
    let _viewer = server.join(&sandbox, "lobby", &flags);

    let puffed = Face::with(&[(Blendshape::CHEEK_PUFF, 0.75)]);
    let send = || {
        for packet in [&live_link_packet(&puffed, 0.6)[..], b"\x01 in another mode"] {
            phone.send_to(packet, &port).unwrap();
        }
    };
    let mut received = VmcPose::default();
    until("it is passed on, with a turned head and a raised arm", || {
        send();
        let mut packet = [0; 8192];
        for _ in 0..12 {
            let length = software.recv(&mut packet).ok()?;
            received.handle_packet(&packet[..length]).unwrap();
        }
        let frame = received.face_frame(0.0);
        let is_waving = Joints::read(&sandbox.path("joints.csv")).0.iter().any(|row| !has_arms_down(row));
        (frame.tracked.face == puffed && (frame.head?.angle() - 0.6).abs() < 0.05 && is_waving).then_some(())
    });
    assert_eq!(sender.printed()[1].matches("Live Link (ARKit)").count(), 1);
    let path = sandbox.path("faces.csv");
    Faces::until(&path, "it is released", || (), |face| face[Blendshape::CHEEK_PUFF] == 0.0);
    Faces::until(&path, "it is picked up again", send, |face| *face == puffed);
}

#[test]
fn perfect_sync_with_no_bones_stands_on_a_relaxed_body() {
    let sandbox = Sandbox::new();
    let tracker = UdpSocket::bind("127.0.0.1:0").unwrap();
    let server = Server::start(&sandbox, "");
    let mut sender = server.join(&sandbox, "lobby", "--motion vmc://127.0.0.1:0");
    let port = sender.origin_after("Tracker:").replace("http://", "");
    let _viewer = server.join(&sandbox, "lobby", "--faces faces.csv --joints joints.csv");
    let sneer = Face::with(&[(Blendshape::NOSE_SNEER_RIGHT, 0.5)]);
    let send = || vmc::encode_face(&sneer).for_each(|packet| _ = tracker.send_to(&packet, &port).unwrap());
    let is_sneering = |face: &Face| face[Blendshape::NOSE_SNEER_RIGHT] == 0.5;
    Faces::until(&sandbox.path("faces.csv"), "the face is shown", send, is_sneering);
    assert!(Joints::read(&sandbox.path("joints.csv")).0.iter().all(has_arms_down));
}

#[test]
fn convert_joins_a_body_and_a_take_and_two_of_a_kind_are_refused() {
    let sandbox = sandbox_with_files();
    let inspected = sandbox.run("inspect take.csv", &[]);
    assert!(inspected.assert_success().stdout.contains("60 frames over 1.97 s, with the head's turn"));
    sandbox.run("convert wave.csv --motion take.csv -o joints.csv --faces faces.csv", &[]).assert_success();
    assert_eq!(Faces::read(&sandbox.path("faces.csv")).count_acted("wave"), 119);
    let last = Joints::read(&sandbox.path("joints.csv")).0.pop().unwrap();
    assert!(!has_arms_down(&last) && head_turn(&last) > 0.3);

    let join = format!("join http://127.0.0.1:{}/r/hall", free_port());
    let mistakes = [
        ("convert take.csv --motion take.csv -o out.csv".to_owned(), "both move the face"),
        (format!("{join} --motion wave.csv --motion simulated"), "wave.csv and simulated both move the body"),
        (format!("{join} --motion livelink://127.0.0.1:0 --motion take.csv"), "both move the face"),
        (
            format!("{join} --motion wave.csv --motion take.csv --motion take.csv"),
            "one for the face, and no more",
        ),
    ];
    for (line, words) in mistakes {
        let finished = sandbox.run(&line, &[]);
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
    }
}

#[test]
fn convert_keys_the_morph_weights_that_the_avatar_has() {
    let sandbox = sandbox_with_files();
    let shapes = [Blendshape::EYE_BLINK_RIGHT, Blendshape::JAW_OPEN];
    let mut avatar = AVATARS[0].clone();
    avatar.surfaces.iter_mut().for_each(|surface| surface.morph_targets.clear());
    let offsets = vec![VertexOffset { vertex: 0, offset: Vec3::y() * 0.01 }];
    avatar.surfaces[0].morph_targets =
        shapes.map(|shape| MorphTarget { shape, offsets: offsets.clone() }).into();
    std::fs::write(sandbox.path("me.glb"), gltf::to_glb(&avatar)).unwrap();
    sandbox.run("convert take.csv -o out.glb --avatar me.glb --faces faces.csv", &[]).assert_success();
    assert_valid_gltf(&sandbox.path("out.glb"));

    let file = std::fs::read(sandbox.path("out.glb")).unwrap();
    let (json, binary) = file[20..].split_at(u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize);
    let document: serde_json::Value = serde_json::from_slice(json).unwrap();
    let index = |value: &serde_json::Value| value.as_u64().unwrap() as usize;
    let animation = &document["animations"][0];
    let channel = animation["channels"].as_array().unwrap().last().unwrap();
    assert!(
        channel["target"]["path"] == "weights"
            && document["nodes"][index(&channel["target"]["node"])]["mesh"] == 0
    );
    let accessor =
        &document["accessors"][index(&animation["samplers"][index(&channel["sampler"])]["output"])];
    let start = 8 + index(&document["bufferViews"][index(&accessor["bufferView"])]["byteOffset"]);
    let keyed =
        binary[start..].as_chunks().0[..index(&accessor["count"])].iter().copied().map(f32::from_le_bytes);
    let faces = Faces::read(&sandbox.path("faces.csv"));
    let expected: Vec<f32> = faces.0.iter().flat_map(|row| shapes.map(|shape| row.face[shape])).collect();
    assert!(faces.count_acted("take") > 100 && keyed.len() == expected.len());
    assert!(keyed.zip(expected).all(|(keyed, expected)| (keyed - expected).abs() < 1e-3));
}

#[test]
fn a_real_take_is_coded_within_its_budget() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let take = bodycast_formats::motion::read(&data.join("faces/live-link-face.csv")).unwrap().face;
    let mut pacer = Pacer::default();
    let mut encoder = FaceEncoder::default();
    let mut decoder = FaceDecoder::default();
    let mut shown = Face::NEUTRAL;
    let mut sizes = Vec::new();
    let mut error = 0.0;
    for frame in &take {
        let face = TimedFace { time: frame.time, tracked: frame.tracked };
        if let Some(coded) = pacer.handle_time(face.time).then(|| encoder.encode(&face)).flatten() {
            sizes.push(Record::of_face(&coded).size());
            decoder.handle_face(coded, |face| shown = face.tracked.face).unwrap();
        }
        error += Blendshape::all().map(|shape| (shown[shape] - face.tracked.face[shape]).abs()).sum::<f32>()
            / 52.0;
    }
    assert!(!sizes.is_empty() && sizes.iter().sum::<usize>() <= 16 * sizes.len());
    assert!(error / (take.len() as f32) < 0.02);
}
