//! A program that reads `--joints` or `--hear` from a pipe, and stops reading.

use std::fs::File;
use std::io::Read;
use std::process::Command;

use bodycast_figure::babble;
use bodycast_formats::wav::StereoWriter;

use crate::support::*;

/// More than a pipe and a writer's buffer can hold of either.
const FRAMES: f64 = 200.0;
const VOICE_RECORDS: f64 = 150.0;

#[test]
fn frames_and_sound_go_on_and_the_reader_later_gets_what_it_missed() {
    let sandbox = Sandbox::new();
    let mut speech = StereoWriter::create(&sandbox.path("speech.wav"), 48_000).unwrap();
    speech.write(&babble(1, 48_000, 3.0).into_iter().map(|sample| [sample; 2]).collect::<Vec<_>>()).unwrap();
    speech.flush().unwrap();
    let pipes = ["joints.csv", "heard.wav"].map(|name| sandbox.path(name));
    assert!(Command::new("mkfifo").args(&pipes).status().unwrap().success());
    // Opened for writing too, so that this does not wait for the other end.
    let [mut joints, mut heard] =
        pipes.map(|pipe| File::options().read(true).write(true).open(pipe).unwrap());

    let server = Server::start(&sandbox, "");
    let _speaker = server.join(&sandbox, "lobby", "--name Ann --motion simulated --speak speech.wav --loop");
    let mut viewer = server.join(&sandbox, "lobby", "--joints joints.csv --hear heard.wav --ops 127.0.0.1:0");
    let ops = viewer.origin_after("Metrics:");
    let count = |name: &str, labels: &[&str]| metric(&ops, name, labels).unwrap_or(0.0);
    until("both writers are stuck", || {
        ["\"joints\"", "\"wav\""]
            .iter()
            .all(|actor| count("bodycast_mailbox_depth", &[actor]) > 50.0)
            .then_some(())
    });
    let frames = || count("bodycast_pose_latency_seconds_count", &["display"]);
    let voice_records = || count("bodycast_voice_latency_seconds_count", &[]);
    let enough_frames = frames() + FRAMES;
    let enough_voice = voice_records() + VOICE_RECORDS;
    until("frames and sound have gone on", || {
        (frames() > enough_frames && voice_records() > enough_voice).then_some(())
    });
    assert_eq!(http("GET", &format!("{ops}/healthz")).0, 200);

    let mut bytes = vec![0; 300_000];
    joints.read_exact(&mut bytes).unwrap();
    assert!(
        String::from_utf8_lossy(&bytes)
            .lines()
            .skip(1)
            .all(|row| row.starts_with("Ann,") || "Ann,".starts_with(row))
    );
    heard.read_exact(&mut bytes).unwrap();
    assert!(bytes.starts_with(b"RIFF"));
}
