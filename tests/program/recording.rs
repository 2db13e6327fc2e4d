//! Recording a room, and getting it back.

use std::process::Command;

use bodycast_figure::babble;
use bodycast_formats::wav::StereoWriter;
use bodycast_model::Side;

use crate::support::*;

/// The figure before `unit` on the line about that person.
fn figure(inspected: &str, name: &str, unit: &str) -> f64 {
    let line = inspected.lines().find(|line| line.contains(&format!(" {name},")));
    line.and_then(|line| line.split_once(unit)?.0.rsplit(' ').next()?.parse().ok()).unwrap_or(0.0)
}

#[test]
fn a_recording_is_announced_outlives_a_kill_and_plays_back_as_it_was() {
    let sandbox = Sandbox::new();
    let speech: Vec<_> = babble(1, 48_000, 2.0).into_iter().map(|sample| [sample; 2]).collect();
    StereoWriter::create(&sandbox.path("speech.wav"), 48_000).unwrap().write(&speech).unwrap();
    write_avatar(&sandbox.path("ann.glb"), 2);
    let server = Server::start(&sandbox, "");
    let ann = server.join(
        &sandbox,
        "hall",
        "--name Ann --avatar ann.glb --motion simulated --speak speech.wav --loop",
    );
    server.until_there_are(1);
    let recorder = server.join(&sandbox, "hall", "--name Bob --record hall.mcap");
    until("Ann is told", || ann.printed()[1].contains("being recorded by Bob").then_some(()));
    let inspect = || sandbox.run("inspect hall.mcap", &[]).stdout;
    until("it holds enough", || {
        Some(inspect())
            .filter(|text| figure(text, "Ann", " poses") > 120.0 && figure(text, "Ann", " kB") > 0.0)
    });
    drop(recorder);
    assert!(inspect().contains("cut short") && figure(&inspect(), "Ann", " s of voice") > 2.0);
    server
        .join(&sandbox, "hall", "--record hall.mcap")
        .finish()
        .assert_error(&["hall.mcap", "there already"]);

    sandbox.run("convert hall.mcap -o recorded.csv", &[]).assert_success();
    let viewer =
        server.join(&sandbox, "again", "--joints replayed.csv --report replayed.json --save-avatars worn");
    until("the viewer is there", || viewer.printed()[1].contains("Joined").then_some(()));
    sandbox.run(&format!("replay hall.mcap {}/r/again", server.origin), &[]).assert_success();
    viewer.signal("INT");
    viewer.finish().assert_success();
    let [recorded, replayed] =
        ["recorded.csv", "replayed.csv"].map(|file| Joints::read(&sandbox.path(file)).0);
    let hand = |row: &Row| row.at(Side::Right.hand());
    let matched = replayed.iter().filter(|row| {
        row.name == "Ann" && recorded.iter().any(|known| (hand(known) - hand(row)).norm() < 0.02)
    });
    assert!(
        matched.count() > replayed.len() * 3 / 4
            && replayed.iter().any(|row| (hand(row) - hand(&replayed[0])).norm() > 0.1)
    );
    assert!(
        sandbox.json("replayed.json")["voice_bytes_received"].as_u64() > Some(5000)
            && sandbox.path("worn/Ann.glb").exists()
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_and_what_was_written_still_opens() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let _load = ["Ann", "Bea"]
        .map(|name| server.join(&sandbox, "hall", &format!("--name {name} --motion simulated --loop")));
    server.until_there_are(2);
    let first = server.join(&sandbox, "hall", "--record whole.mcap");
    until("it holds the avatar", || {
        Some(()).filter(|()| figure(&sandbox.run("inspect whole.mcap", &[]).stdout, "Ann", " kB") > 0.0)
    });
    first.signal("INT");
    first.finish().assert_success();
    assert!(!sandbox.run("inspect whole.mcap", &[]).assert_success().stdout.contains("cut short"));

    // A limit on a file's size fails a write half way, as a full disk does.
    let blocks = std::fs::metadata(sandbox.path("whole.mcap")).unwrap().len() / 512 + 30;
    let line = format!(
        "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" join {}/r/hall --no-cache --record full.mcap",
        server.origin
    );
    let finished = Running::start(
        Command::new("sh").args(["-c", &line, env!("CARGO_BIN_EXE_bodycast")]).current_dir(sandbox.path("")),
    )
    .finish();
    finished.assert_error(&["full.mcap", "still opens"]);
    assert!(figure(&sandbox.run("inspect full.mcap", &[]).assert_success().stdout, "Bea", " poses") > 10.0);
}
