//! Metrics, actors' names and the fields of reports, from programs that are in a call.

use std::time::{Duration, Instant};

use serde_json::Value;

use super::facts::{Facts, json_fields, metrics_and_actors};
use super::http::{request, send};
use super::program::{Program, binary, interrupt, room_url};
use super::release::Release;
use crate::support::PATIENCE;

/// Long enough for a viewer to report to its server several times.
const WATCH_WHEN_PINNING: Duration = Duration::from_secs(20);

pub struct Observed {
    pub facts: Facts,
    /// By the name of their file.
    pub reports: Vec<(&'static str, Value)>,
}

/// Gathers facts until all that are `wanted` have been seen. With none, it watches for a set time.
pub fn watch(wanted: Option<&Facts>, scrape: impl Fn() -> Facts) -> Facts {
    let began = Instant::now();
    let mut facts = Facts::new();
    loop {
        facts.extend(scrape());
        let is_done = match wanted {
            Some(wanted) => facts.is_superset(wanted) || began.elapsed() > PATIENCE,
            None => began.elapsed() > WATCH_WHEN_PINNING,
        };
        if is_done {
            return facts;
        }
        std::thread::sleep(Duration::from_millis(250));
    }
}

pub fn observe_call(release: &Release, wanted: Option<&Facts>) -> Observed {
    let program = Program::with_files_of(release);
    let server = program.serve("--drills");
    let secure = program.serve("--tls-self-signed --secret-file secret --data data");
    let join = format!("join {} --transport quic --ops 127.0.0.1:0", room_url(&server));
    let sources = "--avatar avatar.glb --motion clip.bvh --speak heard.wav --loop";
    let outputs = "--record today.mcap --hear today.wav --joints today.csv --save-avatars saved";
    let mut sender = program.start(&format!("{join} --name Ann {sources} --report sender.json"));
    let mut viewer = program.start(&format!("{join} {outputs} --report viewer.json"));
    let ports = [
        ("serve", server.ops.clone()),
        ("serve with HTTPS", secure.ops.clone()),
        ("sender", sender.origin_after("Metrics:")),
        ("viewer", viewer.origin_after("Metrics:")),
    ];
    // Some metrics appear only once something has gone wrong.
    send(request("POST", &format!("{}/actors/keeper/crash", server.ops)));
    send(request("POST", &format!("{}/guests", room_url(&secure))).body("no code"));

    let facts =
        watch(wanted, || ports.iter().flat_map(|(name, ops)| metrics_and_actors(name, ops)).collect());
    interrupt(viewer);
    interrupt(sender);
    program.output(&format!("load {} --size 2 --seconds 1 --talk --report load.json", server.origin));
    let reports = ["sender.json", "viewer.json", "load.json"].map(|file| (file, program.sandbox.json(file)));
    Observed { facts, reports: reports.into() }
}

pub fn observe_camera(release: &Release, wanted: Option<&Facts>) -> Observed {
    let program = Program::with_files_of(release);
    let server = program.serve("");
    let flags = "--avatar avatar.glb --motion simulated --loop --ops 127.0.0.1:0";
    let mut sender = program.start(&format!("join {} {flags}", room_url(&server)));
    let ops = sender.origin_after("Metrics:");
    let mut facts = watch(wanted, || metrics_and_actors("camera", &ops));
    // When a texture is refreshed, and whether a driver restarts, depends on the machine.
    facts.retain(|fact| fact.starts_with("camera actor") || fact.contains("camera_frames"));
    Observed { facts, reports: Vec::new() }
}

pub fn observe_demo(release: &Release, wanted: Option<&Facts>) -> Observed {
    let program = Program::with_files_of(release);
    // The demo's other test needs its usual port to stay taken, so this demo must not hold it and then let go.
    std::mem::forget(std::net::UdpSocket::bind("127.0.0.1:4433"));
    let mut demo = program.start("demo --capture capture --view none --seconds 600 --report demo.json");
    let ops = demo.origin_after("Metrics:");
    let facts = watch(wanted, || metrics_and_actors("demo", &ops));
    interrupt(demo);
    Observed { facts, reports: vec![("demo.json", program.sandbox.json("demo.json"))] }
}

fn assert_still_observed(name: &str, observe: fn(&Release, Option<&Facts>) -> Observed) {
    for release in Release::all() {
        let today = observe(&release, Some(&release.facts(name)));
        release.assert_still_offered(name, &today.facts);
        for (file, report) in today.reports {
            let stored = json_fields(file, &release.json(&format!("reports/{file}")));
            let fields = json_fields(file, &report);
            assert!(fields.is_superset(&stored), "gone: {:#?}", stored.difference(&fields));
        }
    }
}

#[test]
fn a_call_still_has_every_metric_actor_and_report_field() {
    assert_still_observed("call", observe_call);
}

#[test]
fn the_demo_still_has_every_metric_actor_and_report_field() {
    assert_still_observed("demo", observe_demo);
}

#[test]
fn a_camera_still_has_every_actor() {
    assert_still_observed("camera", observe_camera);
}

#[test]
#[cfg(target_os = "linux")]
fn the_standard_metrics_of_the_process_are_still_there() {
    let program = Program::new();
    let server = program.serve("");
    for name in ["process_cpu_seconds_total", "process_resident_memory_bytes", "process_open_fds"] {
        assert!(crate::support::metric(&server.ops, name, &[]).is_some(), "{name} is gone");
    }
}

/// Some need a camera, a headset or an overloaded machine, so only their names are looked for.
#[test]
fn the_program_still_holds_the_name_of_every_metric() {
    let bytes = std::fs::read(binary()).unwrap();
    let runs = bytes.split(|byte| !byte.is_ascii_lowercase() && *byte != b'_');
    let words = runs.filter(|run| run.len() > "bodycast_".len()).map(String::from_utf8_lossy);
    let words: Vec<_> = words.filter(|word| word.contains("bodycast_")).collect();
    for release in Release::all() {
        let names = release.facts("metric-names").into_iter();
        let held = names.filter(|name| words.iter().any(|word| word.contains(name))).collect();
        release.assert_still_offered("metric-names", &held);
    }
}
