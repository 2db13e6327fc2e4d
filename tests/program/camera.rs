//! With the simulated camera, whose driver runs in a child process as the others do.

use bodycast_formats::capture::Capture;
use bodycast_formats::gltf;
use bodycast_model::{Avatar, Bone, Facing, RigidExt, Side};

use crate::support::*;

/// The share of the chest, in front or behind, that is red.
fn redness(avatar: &Avatar, side: f32) -> f32 {
    let surface = &avatar.surfaces[0];
    let chest = avatar.rig.bind[Bone::CHEST].origin();
    let texture = avatar.textures()[0].decode_rgb().unwrap();
    let normals = surface.normals(&surface.positions);
    let on_chest = (0..normals.len()).filter(|&vertex| {
        (surface.positions[vertex] - chest).xy().norm() < 0.12 && normals[vertex].z * side > 0.5
    });
    let is_red = |vertex: usize| {
        let uv = surface.uvs[vertex];
        let [red, green, _] =
            texture[((uv.x * texture.width() as f32) as u32, (uv.y * texture.height() as f32) as u32)].0;
        f32::from(red) > 1.8 * f32::from(green)
    };
    on_chest.clone().filter(|&vertex| is_red(vertex)).count() as f32 / on_chest.count() as f32
}

fn until_waving(sandbox: &Sandbox) {
    Joints::until(&sandbox.path("viewer.csv"), "the right hand waves and the left hangs", |row| {
        row.at(Side::Right.hand()).y > row.at(Bone::NECK).y - 0.05
            && row.at(Side::Left.hand()).y < row.at(Bone::SPINE).y
    });
}

#[test]
fn capture_scan_and_join_run_with_no_key_pressed() {
    let sandbox = Sandbox::new();
    let guided = sandbox.run("capture simulated:depth -o me", &[]);
    let cues = ["Hold still", "front is taken", "back is taken", "Done"]
        .map(|cue| guided.assert_success().stderr.find(cue));
    assert!(cues[1..].iter().all(Option::is_some) && cues.is_sorted(), "{guided:#?}");
    let labels = Capture::open(&sandbox.path("me")).unwrap().recording().labels;
    assert!(
        labels.len() >= 6 && labels[0] == Some(Facing::Front) && labels.contains(&Some(Facing::Back)),
        "{labels:?}"
    );
    sandbox.run("capture simulated -o me", &[]).assert_error(&["me", "not an empty folder"]);
    sandbox.run("scan me -o me.glb", &[]).assert_success();
    assert_eq!(sandbox.files(), ["me", "me.glb"]);

    let server = Server::start(&sandbox, "");
    let _viewer = server.join(&sandbox, "hall", "--joints viewer.csv");
    let _sender = server.join(&sandbox, "hall", "--avatar me.glb --motion simulated:depth --loop");
    until_waving(&sandbox);
}

#[test]
fn a_live_camera_on_its_side_follows_someone_upright() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let _viewer = server.join(&sandbox, "hall", "--joints viewer.csv");
    let _sender = server.join(&sandbox, "hall", "--motion simulated:depth,sideways --loop");
    until_waving(&sandbox);
}

#[test]
fn a_changed_shirt_reaches_a_viewer_as_a_small_patch() {
    let sandbox = Sandbox::new();
    write_capture(&sandbox.path("me"), &camera(0), |_| {});
    sandbox.run("scan me -o me.glb", &[]).assert_success();
    let server = Server::start(&sandbox, "");
    let mut viewer = server.join(&sandbox, "hall", "--save-avatars seen --no-cache --ops 127.0.0.1:0");
    let ops = viewer.origin_after("Metrics:");
    let seen = || gltf::read(&sandbox.path("seen/Ann.glb")).ok();
    let _sender =
        server.join(&sandbox, "hall", "--name Ann --avatar me.glb --motion simulated:shirt=8 --loop");
    let whole =
        bodycast_codec::pack(gltf::read(&sandbox.path("me.glb")).unwrap().into()).wire.wire_bytes() as f64;

    let changed = until("the shirt is red", || seen().filter(|avatar| redness(avatar, 1.0) > 0.9));
    assert!(redness(&changed, -1.0) > 0.9, "the back, which the camera never saw, was not guessed");
    let received = metric(&ops, "bodycast_network_bytes_total", &["received", "avatar"]).unwrap();
    assert!((1000.0..=50_000.0).contains(&(received - whole)), "{received} bytes, for an avatar of {whole}");
}

#[test]
fn a_new_avatar_file_is_put_on_with_no_gap_in_motion() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    write_avatar(&sandbox.path("me.glb"), 0);
    let _viewer = server.join(&sandbox, "hall", "--joints viewer.csv --save-avatars seen");
    let sender = server.join(&sandbox, "hall", "--name Ann --avatar me.glb --motion simulated --loop");
    let until_wearing = |person: usize| {
        let seen = || gltf::read(&sandbox.path("seen/Ann.glb")).ok();
        until("it is worn", || seen().filter(|avatar| avatar.textures() == AVATARS[person].textures()))
    };
    until_wearing(0);
    std::fs::write(sandbox.path("me.glb"), "half a file").unwrap();
    until("it is refused", || sender.printed()[1].contains("keeping the avatar").then_some(()));
    write_avatar(&sandbox.path("me.glb"), 2);
    until_wearing(2);
    sandbox.until_moving("viewer", "Ann");

    let rows = Joints::read(&sandbox.path("viewer.csv")).0;
    assert!(rows.is_sorted_by(|a, b| a.time <= b.time && (a.at(Bone::HIPS) - b.at(Bone::HIPS)).norm() < 0.1));
    let height = |row: Option<&Row>| row.unwrap().at(Bone::HEAD).y;
    assert!(height(rows.last()) - height(rows.first()) > 0.03, "the taller avatar is not the one shown");
}

#[cfg(target_os = "linux")]
#[test]
fn frames_come_back_after_the_driver_is_unplugged_killed_or_hung() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let _viewer = server.join(&sandbox, "hall", "--joints viewer.csv");
    let mut sender = server.join(&sandbox, "hall", "--motion simulated:unplug=1 --loop --ops 127.0.0.1:0");
    let ops = sender.origin_after("Metrics:");
    for (cause, signal) in [("error", None), ("crash", Some("KILL")), ("hang", Some("STOP"))] {
        if let Some(signal) = signal {
            sender.signal_children(signal);
        }
        until(cause, || metric(&ops, "bodycast_camera_restarts_total", &[cause]));
        let frames = || metric(&ops, "bodycast_camera_frames_total", &[]).unwrap_or(0.0);
        let before = frames();
        until("frames are back", || (frames() > before + 10.0).then_some(()));
        until_waving(&sandbox);
    }
    assert!(sender.printed()[1].contains("no camera is plugged in"));
    until("the old drivers are gone", || (sender.children().len() == 1).then_some(()));
}

#[test]
fn missing_libraries_are_named() {
    let sandbox = Sandbox::new();
    let findings = sandbox.run("doctor", &[]).assert_success().stdout.clone();
    assert!(
        ["realsense", "azure", "kinect2"].iter().all(|camera| findings.contains(&format!("\n{camera} "))),
        "{findings}"
    );
    if findings.contains("k4a.so.1.4 is missing") {
        sandbox.run("scan azure -o me.glb", &[]).assert_error(&["azure", "libk4a", "install"]);
    }
    assert_eq!(sandbox.run("capture webcam -o me", &[]).code, Some(2));
    sandbox.run("capture simulated -o me --seconds 0.5", &[]).assert_error(&["no turn was finished"]);
    assert_eq!(sandbox.files(), [""; 0]);
}
