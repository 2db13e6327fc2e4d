//! The window, on a virtual X server, worked by its keys.

use std::process::Command;

use bodycast_model::{Bone, Side};

use crate::support::*;

#[test]
fn walking_in_a_window_moves_your_avatar_and_its_legs_even_after_a_crash() {
    let Some(xvfb) = provided("BODYCAST_XVFB") else { return };
    let sandbox = Sandbox::new();
    let desktop = Running::start(Command::new(xvfb).args([
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        "640x480x24",
    ]));
    let display =
        until("X starts", || desktop.printed()[0].strip_suffix('\n').map(|number| format!(":{number}")));
    let xdotool = |line: &str| {
        assert!(
            Command::new("xdotool")
                .args(line.split(' '))
                .env("DISPLAY", &display)
                .status()
                .unwrap()
                .success()
        )
    };
    let server = Server::start(&sandbox, "");
    let seen = sandbox.path("seen.csv");
    let _viewer = server.join(&sandbox, "hall", "--joints seen.csv");
    let line = format!("join {}/r/hall --name Ann --motion walk --ops 127.0.0.1:0 --drills", server.origin);
    let mut walker = Running::start(sandbox.command(&line, &[]).env("DISPLAY", &display));
    let ops = walker.origin_after("Metrics:");
    xdotool("search --sync --onlyvisible --name Bodycast windowsize 240 160 windowfocus --sync");
    Joints::until(&seen, "she stands", |row| row.at(Bone::HIPS).xz().norm() < 0.01);

    xdotool("keydown w");
    Joints::until(&seen, "she reaches the edge", |row| row.at(Bone::HIPS).z > 7.4);
    xdotool("keyup w");
    let rows = Joints::read(&seen).0;
    let strides = || rows.iter().map(|row| (row.at(Side::Left.foot()) - row.at(Side::Right.foot())).z);
    assert!(strides().any(|stride| stride > 0.25) && strides().any(|stride| stride < -0.25));

    assert!(http("POST", &format!("{ops}/actors/display/crash")).0 < 300);
    until("it restarts", || {
        metric(&ops, "bodycast_actor_restarts_total", &["display"]).filter(|&count| count == 1.0)
    });
    let before = Joints::read(&seen).0.len();
    xdotool("keydown d");
    Joints::until(&seen, "she goes to her right", |row| row.at(Bone::HIPS).x < -1.0);
    assert!(Joints::read(&seen).0[before..].iter().all(|row| (7.3..7.75).contains(&row.at(Bone::HIPS).z)));
    walker.signal("INT");
    assert!(!walker.printed()[1].contains("reconnecting") && walker.finish().code == Some(0));
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    let bare = |line: &str| {
        let nothing = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "XR_RUNTIME_JSON"]
            .map(|name| (name, "/nonexistent.json"));
        Running::start(sandbox.command(line, &[]).envs(nothing)).finish()
    };
    bare("join http://127.0.0.1:1/r/hall --view window").assert_error(&["no display", "DISPLAY"]);
    bare("join http://127.0.0.1:1/r/hall --motion xr").assert_error(&["no OpenXR"]);
    assert_eq!(bare("join http://127.0.0.1:1/r/hall --motion xr --view window").code, Some(2));
    let doctor = bare("doctor");
    assert!(
        ["no graphics driver", "no display", "no OpenXR"]
            .iter()
            .all(|words| doctor.assert_success().stdout.contains(words)),
        "{doctor:?}"
    );
}
