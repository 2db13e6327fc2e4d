//! Makes a release's stored material from its binary. `tests/releases/pin` runs it.

mod tap;

use std::f32::consts::TAU;

use serde_json::{Value, json};

use self::tap::Tap;
use super::access::claims_of;
use super::facts::Facts;
use super::files::{INSPECTED, WAV_HEADER_BYTES, facts_about};
use super::http::{get, request, send};
use super::messages::HELLO;
use super::program::{Program, ROOM, interrupt, room_url};
use super::release::{Release, copy};
use super::{cluster, commands, monitoring, routes};
use crate::support::until;

/// More than an avatar's preview, and less than the next of its parts.
const PREVIEW_BYTES: u64 = 45_000;
/// Of 60 frames a second, the stored clip keeps 10.
const CLIP_STRIDE: usize = 6;
const SAMPLE_RATE: u32 = 48_000;
const BYTES_A_FRAME: usize = 4;

/// Each step reads what those before it stored. With `BODYCAST_PIN_STEPS`, only those named are run.
#[test]
#[ignore = "it writes the stored material"]
fn pin() {
    let release = Release { folder: std::env::var_os("BODYCAST_PIN_FOLDER").unwrap().into() };
    let chosen = std::env::var("BODYCAST_PIN_STEPS").ok();
    for (name, step) in [
        ("capture", store_capture as fn(&Release)),
        ("avatar", store_avatar),
        ("access", store_access),
        ("call", store_call),
        ("conversions", store_conversions),
        ("offers", store_offers),
        ("monitoring", store_monitoring),
        ("cluster", store_cluster),
    ] {
        if chosen.as_ref().is_none_or(|chosen| chosen.contains(name)) {
            eprintln!("storing {name}");
            step(&release);
        }
    }
}

fn write_facts(release: &Release, name: &str, facts: Facts) {
    release
        .write(&format!("offers/{name}.txt"), facts.into_iter().map(|fact| fact + "\n").collect::<String>());
}

fn write_json(release: &Release, name: &str, value: &Value) {
    release.write(name, format!("{value:#}\n"));
}

/// Only the front and the back are kept, with no depth outside the mask: the background's noise is most of a file.
fn store_capture(release: &Release) {
    let program = Program::new();
    program.output("capture simulated -o capture --quiet");
    let mut description = program.sandbox.json("capture/capture.json");
    let frames = description["frames"].as_array_mut().unwrap();
    frames.retain(|frame| frame["view"].is_string());
    for frame in frames {
        let [depth, color, mask] =
            ["depth", "color", "mask"].map(|key| format!("capture/{}", frame[key].as_str().unwrap()));
        for file in [&depth, &color, &mask] {
            copy(&program.path(file), &release.path(file));
        }
        let mut depths = image::open(program.path(&depth)).unwrap().into_luma16();
        let mask = image::open(program.path(&mask)).unwrap().into_luma8();
        for (depth, mask) in depths.iter_mut().zip(mask.iter()) {
            if *mask == 0 {
                *depth = 0;
            }
        }
        depths.save(release.path(&depth)).unwrap();
    }
    release.write("capture/capture.json", description.to_string());
}

/// A whole scan is 800 kB, so this is its preview, as saved by a viewer that can fetch no more.
fn store_avatar(release: &Release) {
    let program = Program::with_files_of(release);
    program.output("scan capture -o whole.glb --report scan.json");
    copy(&program.path("scan.json"), &release.path("reports/scan.json"));
    let server = program.serve("");
    let tap = Tap::start(&server, PREVIEW_BYTES);
    let _sender = program.start(&format!(
        "join {} --name Ann --avatar whole.glb --motion vmc://127.0.0.1:0",
        room_url(&server)
    ));
    let viewer = program.start(&format!("join {} --transport websocket --save-avatars saved", tap.room_url));
    until("the preview is saved", || program.path("saved/Ann.glb").exists().then_some(()));
    interrupt(viewer);
    copy(&program.path("saved/Ann.glb"), &release.path("avatar.glb"));

    let import = request("POST", &format!("{}/imports", room_url(&server)));
    let bundle = send(import.body(release.bytes("avatar.glb")));
    assert_eq!(bundle.status, 200);
    release.write("avatar.bundle", bundle.body);
}

fn store_access(release: &Release) {
    release.write("secret", "a secret that is only for tests\n");
    let program = Program::with_files_of(release);
    let token = |flags: &str| program.output(&format!("token --secret-file secret --room {ROOM} {flags}"));
    let lasting = |flags: &str| token(&format!("--expires 31years {flags}"));
    let tokens = json!({
        "Hana": lasting("--name Hana --role host"),
        "Ann": lasting("--name Ann --avatar avatar.glb"),
        "Wanda": lasting("--name Wanda --role watch"),
        "Max": lasting("--name Max"),
    });
    write_json(release, "tokens.json", &tokens);

    let mut server = program.serve("--tls-self-signed --secret-file secret --data fresh");
    let link = server.process.link_after("Rooms:");
    let (_, fingerprint) = link.split_once("#fingerprint=").unwrap();
    release.write("fingerprint.txt", format!("{fingerprint}\n"));
    let mut invitations = json!({});
    for role in ["watch", "participate"] {
        let code = token(&format!("--invitation --role {role}"));
        let guest = send(request("POST", &format!("{}/guests", room_url(&server))).body(code.clone())).json();
        invitations[role] = json!({"code": code, "guest_token": guest["token"]});
    }
    write_json(release, "invitations.json", &invitations);

    let guest = claims_of(invitations["watch"]["guest_token"].as_str().unwrap());
    let host_link =
        format!("{}#fingerprint={fingerprint}&token={}", room_url(&server), release.token("Hana"));
    for sub in ["Max", guest["sub"].as_str().unwrap()] {
        program.output(&format!("remove {host_link} --sub {sub}"));
    }
    copy(&program.path("fresh"), &release.path("data"));
}

/// Syllables of a buzz, since a steady tone would be taken for noise.
fn speech() -> Vec<u8> {
    let mut frames = Vec::new();
    for index in 0..SAMPLE_RATE {
        let time = index as f32 / SAMPLE_RATE as f32;
        let buzz: f32 = (1..6).map(|harmonic| (TAU * 180.0 * harmonic as f32 * time).sin() / 5.0).sum();
        let sample = (12_000.0 * buzz * (TAU * 4.0 * time).sin().max(0.0)) as i16;
        frames.extend([sample.to_le_bytes(); 2].as_flattened());
    }
    let mut header = b"RIFF....WAVEfmt \x10\0\0\0\x01\0\x02\0".to_vec();
    header.extend(SAMPLE_RATE.to_le_bytes());
    header.extend((SAMPLE_RATE * BYTES_A_FRAME as u32).to_le_bytes());
    header.extend(b"\x04\0\x10\0data....");
    wav(&header, &frames)
}

/// Fills in the header's two lengths.
fn wav(header: &[u8], frames: &[u8]) -> Vec<u8> {
    let mut file = [header, frames].concat();
    let riff_length = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&riff_length.to_le_bytes());
    file[40..44].copy_from_slice(&(frames.len() as u32).to_le_bytes());
    file
}

/// Ann moves and speaks for a moment, and a viewer keeps all that it can.
fn store_call(release: &Release) {
    let program = Program::with_files_of(release);
    program.write("speech.wav", speech());
    let server = program.serve("--data call-data");
    release.write("wire/details.json", get(&format!("{}/details", room_url(&server))).body);
    let sender_tap = Tap::start(&server, u64::MAX);
    let viewer_tap = Tap::start(&server, u64::MAX);
    let sources = "--avatar avatar.glb --motion simulated --speak speech.wav --loop --seconds 2.5";
    let outputs = "--record call.mcap --hear call.wav --cache call-cache --save-avatars saved";
    let viewer = program.start(&format!("join {} --transport websocket {outputs}", viewer_tap.room_url));
    server.until_there_are(1);
    program.output(&format!("join {} --transport websocket --name Ann {sources}", sender_tap.room_url));
    server.until_there_are(1);
    interrupt(viewer);

    for (file, tap) in [("wire/sender.txt", sender_tap), ("wire/viewer.txt", viewer_tap)] {
        let hellos =
            tap.entries.lock().unwrap().iter().filter_map(|entry| entry.message.control(HELLO)).count();
        assert_eq!(hellos, 1, "it had to reconnect; try again on a quieter machine");
        release.write(file, tap.transcript());
    }
    let received = facts_about(&program, "saved/Ann.glb");
    release.write(
        "wire/avatar-mesh.txt",
        format!("{}\n", received.lines().find(|line| line.starts_with("Mesh")).unwrap()),
    );
    copy(&program.path("call.mcap"), &release.path("recording.mcap"));
    copy(&program.path("call-cache"), &release.path("cache"));
    copy(&program.path("call-data"), &release.path("data"));

    // The loudest fifth of a second.
    let heard = std::fs::read(program.path("call.wav")).unwrap();
    let (header, frames) = heard.split_at(WAV_HEADER_BYTES);
    let loudness = |piece: &&[u8]| -> i64 {
        piece.as_chunks().0.iter().map(|&sample| i64::from(i16::from_le_bytes(sample)).abs()).sum()
    };
    let loudest = frames.chunks_exact(SAMPLE_RATE as usize / 5 * BYTES_A_FRAME).max_by_key(loudness).unwrap();
    assert!(loudness(&loudest) > 0, "nothing was heard");
    release.write("heard.wav", wav(header, loudest));
}

/// The header, and a few rows from between the start and the end.
fn thinned(joints: &str) -> String {
    let lines: Vec<&str> = joints.lines().collect();
    let rows = (1..6).map(|sixth| lines[sixth * lines.len() / 6]);
    [lines[0]].into_iter().chain(rows).map(|line| format!("{line}\n")).collect()
}

fn store_conversions(release: &Release) {
    let program = Program::with_files_of(release);
    program.output("convert recording.mcap -o recording.csv --no-physics");
    release.write("recording.csv", thinned(&program.text("recording.csv")));

    program.output("convert recording.mcap -o whole.bvh");
    let whole = program.text("whole.bvh");
    let (hierarchy, motion) = whole.split_once("Frames:").unwrap();
    let frames: Vec<&str> = motion.lines().skip(2).step_by(CLIP_STRIDE).collect();
    let clip = format!("{hierarchy}Frames: {}\nFrame Time: 0.1\n{}\n", frames.len(), frames.join("\n"));
    program.write("clip.bvh", &clip);
    release.write("clip.bvh", &clip);
    program.output("convert clip.bvh --avatar avatar.glb -o clip.csv --no-physics");
    release.write("clip.csv", thinned(&program.text("clip.csv")));

    for file in INSPECTED {
        release.write(&format!("offers/inspect-{file}.txt"), facts_about(&program, file));
    }
}

fn store_offers(release: &Release) {
    write_facts(release, "commands", commands::observe());
    write_facts(release, "routes", routes::observe(release));
    write_facts(release, "page", routes::observe_page().expect("a release has its page"));
}

fn store_monitoring(release: &Release) {
    for (name, observed) in [
        ("call", monitoring::observe_call(release, None)),
        ("camera", monitoring::observe_camera(release, None)),
        ("demo", monitoring::observe_demo(release, None)),
    ] {
        write_facts(release, name, observed.facts);
        for (file, report) in observed.reports {
            write_json(release, &format!("reports/{file}"), &report);
        }
    }
}

fn store_cluster(release: &Release) {
    let observed = cluster::observe(release, None).expect("BODYCAST_NATS_SERVER names nats-server");
    write_facts(release, "cluster", observed.facts);
    release.write("wire/nats.txt", observed.transcript);
}
