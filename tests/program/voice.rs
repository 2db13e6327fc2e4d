//! Speech between real programs.

use bodycast_figure::babble;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::skinning::Palette;
use bodycast_model::{Blendshape, Bone, Face, Jaw, RigidExt, Skeleton, Vec3};
use bodycast_voice::{RATE, decibels};

use crate::support::*;

struct MovedVertex {
    /// In the head's space, scaled to a person of the reference height.
    at: Vec3,
    by: Vec3,
}

/// At a rate that has to be converted. Returns it as it should be heard.
fn write_speech(sandbox: &Sandbox) -> Vec<f32> {
    let mut file = StereoWriter::create(&sandbox.path("speech.wav"), 22_050).unwrap();
    file.write(&babble(1, 22_050, 4.0).into_iter().map(|sample| [sample; 2]).collect::<Vec<_>>()).unwrap();
    babble(1, RATE, 4.0)
}

/// The left and the right.
fn heard_channels(sandbox: &Sandbox) -> [Vec<f32>; 2] {
    let bytes = std::fs::read(sandbox.path("heard.wav")).unwrap();
    [0, 2].map(|ear| {
        bytes[44..]
            .chunks_exact(4)
            .map(|frame| f32::from(i16::from_le_bytes([frame[ear], frame[ear + 1]])) / 32_768.0)
            .collect()
    })
}

/// How well the best half second of it is matched, at an eighth of the rate. A busy machine may break the rest up.
fn correlation(sent: &[f32], heard: &[f32]) -> f32 {
    let [sent, heard] =
        [sent, heard].map(|all| all.chunks(8).map(|some| some.iter().sum()).collect::<Vec<f32>>());
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let best = |piece: &[f32]| {
        heard
            .windows(piece.len())
            .map(|window| dot(piece, window) / (dot(piece, piece) * dot(window, window) + 1e-6).sqrt())
            .fold(0.0, f32::max)
    };
    sent.chunks_exact(3000).step_by(2).map(best).fold(0.0, f32::max)
}

#[test]
fn speech_is_heard_from_where_its_speaker_stands() {
    let sandbox = Sandbox::new();
    let speech = write_speech(&sandbox);
    let server = Server::start(&sandbox, "");
    // The first to come stands at the origin facing +Z, and the second toward -X: on their right.
    let listener =
        server.join(&sandbox, "hall", "--motion simulated --loop --hear heard.wav --report heard.json");
    server.until_there_are(1);
    server.join(&sandbox, "hall", "--speak speech.wav").finish().assert_success();
    listener.signal("INT");
    listener.finish().assert_success();
    let [left, right] = heard_channels(&sandbox);
    let matched = correlation(&speech, &right);
    assert!(matched > 0.7, "{matched}");
    let louder_by = decibels(&right) - decibels(&left);
    assert!(louder_by > 4.0, "{louder_by} dB");
    assert!(correlation(&babble(2, RATE, 4.0), &right) < 0.6);
}

#[test]
fn a_hosts_mute_holds_across_coming_back_until_it_is_lifted() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let ann = sandbox.token("--room hall --name Ann");
    write_speech(&sandbox);
    let server = Server::start(&sandbox, "--secret-file secret");
    let _listener = server.join(&sandbox, &format!("hall#token={host}"), "");
    let speak = || server.join(&sandbox, &format!("hall#token={ann}"), "--speak speech.wav --loop");
    let moderate = |verb: &str, token: &str| {
        sandbox.run(&format!("{verb} {}/r/hall#token={token} Ann", server.origin), &[])
    };
    let bytes =
        |direction: &str| metric(&server.ops, "bodycast_network_bytes_total", &["voice", direction]).unwrap();
    let until_more = |direction: &str| {
        let before = bytes(direction);
        until("more is spoken", || (bytes(direction) > before + 3000.0).then_some(()));
    };
    let first = speak();
    until_more("sent");
    moderate("mute", &ann).assert_error(&["only a host"]);
    moderate("mute", &host).assert_success();
    until("she is told", || first.printed()[1].contains("A host has muted you").then_some(()));
    first.signal("INT");
    first.finish().assert_success();

    let _second = speak();
    let passed_on = bytes("sent");
    until_more("received");
    assert_eq!(bytes("sent"), passed_on);
    moderate("unmute", &host).assert_success();
    until_more("sent");
}

#[test]
fn a_missing_microphone_is_no_error_and_a_bad_file_is() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let mut command =
        sandbox.command(&format!("join {}/r/hall --microphone --seconds 0.3", server.origin), &[]);
    Running::start(command.env("ALSA_CONFIG_PATH", "/dev/null")).finish().assert_success();
    std::fs::write(sandbox.path("song.wav"), "ID3").unwrap();
    server.join(&sandbox, "hall", "--speak song.wav").finish().assert_error(&["song.wav", "not a WAV"]);
}

#[test]
fn a_voice_lowers_the_chin_and_moves_nothing_above_the_lips() {
    for (avatar, person) in AVATARS.iter().zip(bodycast_figure::PEOPLE) {
        let surface = &avatar.surfaces[0];
        let mut pose = bodycast_figure::scan_pose(&avatar.rig.skeleton);
        Jaw::default().handle_pose(0.0, Some(1.0), &mut pose);
        let palette = Palette::new(&avatar.rig, &avatar.rig.skeleton.forward_kinematics(&pose));
        let mut skinned = Vec::new();
        palette.skin(&surface.positions, &surface.influences, &mut skinned);

        let scale = Skeleton::REFERENCE_HEIGHT / person.height;
        let head = avatar.rig.bind[Bone::HEAD];
        let midline: Vec<MovedVertex> = std::iter::zip(&surface.positions, skinned)
            .map(|(&before, after)| MovedVertex { at: head.unapply(before) * scale, by: after - before })
            .filter(|moved| moved.by.norm() > 0.002 && moved.at.x.abs() < 0.012)
            .collect();
        // The inside of the mouth joins the skin just behind each lip.
        let is_on_skin = |point: &&Vec3| surface.positions.iter().any(|skin| (skin - *point).norm() < 0.0003);
        let rim =
            avatar.surfaces[2].positions.iter().filter(is_on_skin).map(|&point| head.unapply(point) * scale);
        let lips = bodycast_model::math::mean(rim.filter(|point| point.x.abs() < 0.012)).unwrap().y;
        let highest = midline.iter().map(|moved| moved.at.y - lips).fold(f32::MIN, f32::max);
        assert!(highest.abs() < 0.006, "{}: it moves up to {highest} m above them", person.name);
        assert!(midline.iter().all(|moved| moved.at.y > lips - 0.1), "{}", person.name);
        assert!(
            midline.iter().any(|moved| moved.at.y > lips - 0.01 && moved.by.y < -0.005),
            "{}",
            person.name
        );
    }
}

#[test]
fn in_a_room_where_all_talk_a_listener_gets_only_a_few() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    sandbox
        .run(&format!("load {} --size 16 --seconds 2 --talk --report load.json", server.origin), &[])
        .assert_success();
    let kilobits = sandbox.json("load.json")["voice_kbit_s_max"].as_f64().unwrap();
    assert!((10.0..=200.0).contains(&kilobits), "{kilobits}");
}

#[test]
fn a_viewer_makes_up_lips_and_blinks_for_a_speaker_unless_told_not_to() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    write_speech(&sandbox);
    let _speaker = server.join(&sandbox, "hall", "--speak speech.wav --loop");
    let _plain = server.join(&sandbox, "hall", "--faces plain.csv --tracked-faces-only");
    let _viewer = server.join(&sandbox, "hall", "--faces faces.csv");
    let rows = |file: &str| Faces::read(&sandbox.path(file)).0;
    for shape in [Blendshape::JAW_OPEN, Blendshape::MOUTH_PUCKER, Blendshape::EYE_BLINK_LEFT] {
        until(shape.name(), || rows("faces.csv").into_iter().find(|row| row.face[shape] > 0.2));
    }
    let plain = until("a second is shown", || Some(rows("plain.csv")).filter(|rows| rows.len() > 60));
    assert!(plain.iter().all(|row| row.face == Face::NEUTRAL));
}
