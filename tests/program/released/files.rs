//! Captures, avatars, recordings, clips and sound that a release wrote.

use std::collections::BTreeSet;

use super::facts::json_fields;
use super::program::{Program, interrupt, room_url};
use super::release::Release;
use crate::support::{metric, until};

pub const INSPECTED: [&str; 4] = ["avatar.glb", "capture", "recording.mcap", "clip.bvh"];
pub const WAV_HEADER_BYTES: usize = 44;
/// Metres. Filters may be tuned, but a misread file is wrong by far more.
const JOINT_TOLERANCE: f64 = 0.02;
/// The name, the time, and when it was shown.
const LEADING_COLUMNS: usize = 3;

/// What `inspect` finds in a file. Its size on the wire is left out, since that depends on today's encoder.
pub fn facts_about(program: &Program, file: &str) -> String {
    let printed = program.output(&format!("inspect {file}"));
    printed.lines().filter(|line| !line.starts_with("Wire")).map(|line| format!("{line}\n")).collect()
}

/// Each of the stored rows has its like at the same time in `today`, and they show some movement.
#[track_caller]
pub fn assert_same_joints(stored: &str, today: &str) {
    let mut stored = stored.lines();
    let mut today = today.lines();
    assert!(today.next().unwrap().starts_with(stored.next().unwrap()), "columns may only be appended");
    let time_of = |row: &str| row.split(',').nth(1).unwrap().parse::<f64>().unwrap();
    let joints_of = |row: &str| -> Vec<f64> {
        row.split(',').skip(LEADING_COLUMNS).map(|field| field.parse().unwrap()).collect()
    };
    let distance = |a: &str, b: &str| {
        joints_of(a).iter().zip(joints_of(b)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    };
    let stored: Vec<&str> = stored.collect();
    assert!(stored.iter().any(|row| distance(row, stored[0]) > 2.0 * JOINT_TOLERANCE), "nothing moves");
    for row in stored {
        let gap = |other: &str| (time_of(other) - time_of(row)).abs();
        let nearest = today.clone().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap();
        assert_eq!(nearest.split(',').next(), row.split(',').next());
        assert!(gap(nearest) < 0.02, "no row is near {} s", time_of(row));
        let error = distance(row, nearest);
        assert!(error < JOINT_TOLERANCE, "at {} s a joint is {error} m out", time_of(row));
    }
}

#[test]
fn inspect_finds_all_that_was_in_each_file() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        for file in INSPECTED {
            let today = facts_about(&program, file);
            let today: BTreeSet<String> = today.lines().map(str::to_owned).collect();
            release.assert_still_offered(&format!("inspect-{file}"), &today);
        }
    }
}

#[test]
fn a_capture_still_scans_to_the_same_person_with_the_same_report() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        program.output("scan capture -o today.glb --report today.json");
        let stored = release.json("reports/scan.json");
        let today = program.sandbox.json("today.json");
        for key in ["height_m", "distance_m"] {
            let difference = today[key].as_f64().unwrap() - stored[key].as_f64().unwrap();
            assert!(difference.abs() < 0.02, "{key} has changed by {difference}");
        }
        assert_eq!(today["tracked"], true);
        assert!(json_fields("scan", &today).is_superset(&json_fields("scan", &stored)), "{today:#}");
    }
}

#[test]
fn a_recording_and_a_clip_still_convert_to_the_same_joints() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        program.output("convert recording.mcap -o today.csv --no-physics");
        assert_same_joints(&release.text("recording.csv"), &program.text("today.csv"));
        program.output("convert clip.bvh --avatar avatar.glb -o today.csv --no-physics");
        assert_same_joints(&release.text("clip.csv"), &program.text("today.csv"));
    }
}

#[test]
fn a_clip_is_still_written_with_the_same_bones_and_channels() {
    let layout = |bvh: &str| -> Vec<String> {
        let hierarchy = bvh.lines().map(str::trim).take_while(|line| *line != "MOTION");
        hierarchy.filter(|line| !line.starts_with("OFFSET")).map(str::to_owned).collect()
    };
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        program.output("convert recording.mcap -o today.bvh");
        assert_eq!(layout(&program.text("today.bvh")), layout(&release.text("clip.bvh")));
    }
}

#[test]
fn a_recording_still_replays_with_its_avatar_poses_and_voice() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let server = program.serve("");
        let room = room_url(&server);
        let _replay = program.start(&format!("replay recording.mcap {room} --loop"));
        let viewer =
            program.start(&format!("join {room} --joints viewer.csv --hear today.wav --save-avatars saved"));
        program.sandbox.until_moving("viewer", "Ann");
        until("her avatar is saved", || program.path("saved/Ann.glb").exists().then_some(()));
        let heard = || std::fs::read(program.path("today.wav")).unwrap();
        until("she is heard", || heard().iter().skip(WAV_HEADER_BYTES).any(|&byte| byte != 0).then_some(()));
        interrupt(viewer);

        let format_chunk = 8..40;
        assert_eq!(heard()[format_chunk.clone()], release.bytes("heard.wav")[format_chunk]);
    }
}

#[test]
fn what_was_heard_can_still_be_spoken() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let server = program.serve("");
        let flags = "--avatar avatar.glb --motion clip.bvh --speak heard.wav --loop";
        let _sender = program.start(&format!("join {} {flags}", room_url(&server)));
        for kind in ["kind=\"voice\"", "kind=\"pose\"", "kind=\"avatar\""] {
            let bytes = || metric(&server.ops, "bodycast_network_bytes_total", &[kind, "received"]);
            until(kind, || bytes().filter(|&bytes| bytes > 500.0));
        }
    }
}
