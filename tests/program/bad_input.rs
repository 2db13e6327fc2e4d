use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;

use bodycast_model::Plane;
use serde_json::json;

use crate::support::*;

fn cut_off(path: &Path) {
    let bytes = std::fs::read(path).unwrap();
    std::fs::write(path, &bytes[..bytes.len() / 2]).unwrap();
}

#[test]
fn a_damaged_capture_is_named_with_its_cause_and_nothing_is_written() {
    type Damage = fn(&Path);
    let cases: [(Damage, &[&str]); 9] = [
        (
            |folder| std::fs::remove_file(folder.join("depth/00001.png")).unwrap(),
            &["depth/00001.png", "no such file"],
        ),
        (|folder| cut_off(&folder.join("depth/00000.png")), &["depth/00000.png", "cut off"]),
        (|folder| cut_off(&folder.join("color/00001.jpg")), &["color/00001.jpg", "cut off"]),
        (|folder| cut_off(&folder.join("capture.json")), &["capture.json", "cut off"]),
        (
            |folder| image::GrayImage::new(512, 424).save(folder.join("depth/00000.png")).unwrap(),
            &["depth/00000.png", "8-bit"],
        ),
        (
            |folder| edit_description(folder, |capture| capture["depth_camera"]["width"] = json!(640)),
            &["depth/00000.png", "512x424", "640x424"],
        ),
        (
            |folder| image::GrayImage::new(512, 424).save(folder.join("mask/00000.png")).unwrap(),
            &["00000.png", "no person"],
        ),
        (
            |folder| edit_description(folder, |capture| capture["frames"][1]["skeleton"][4][0] = json!(null)),
            &["capture.json", "frame 1", "NaN"],
        ),
        (|folder| edit_description(folder, |capture| capture["depth_scale"] = json!(5000)), &["depth_scale"]),
    ];
    let camera = camera(0);
    for (damage, words) in cases {
        let sandbox = Sandbox::new();
        write_capture(&sandbox.path("capture"), &camera, |_| {});
        damage(&sandbox.path("capture"));
        sandbox.run("scan capture -o out.glb --snapshot out.png --report out.json", &[]).assert_error(words);
        assert_eq!(sandbox.files(), ["capture"]);
    }
}

#[test]
fn a_capture_that_cannot_make_a_good_avatar_is_refused_with_the_way_out() {
    let refused =
        |distance: f32, tracked: bool, change: &dyn Fn(&mut bodycast_model::Frame), words: &[&str]| {
            let sandbox = Sandbox::new();
            write_capture(
                &sandbox.path("capture"),
                &bodycast_sensor::SimulatedCamera { distance, tracked, ..camera(0) },
                change,
            );
            sandbox.run("scan capture -o out.glb", &[]).assert_error(words);
        };
    let twin = |frame: &mut bodycast_model::Frame| {
        let depth = frame.depth.clone();
        let mask = frame.mask.clone();
        let source = |x: usize, y: usize| [x.saturating_sub(120), (x + 120).min(511)].map(|x| (x, y));
        let is_person = |place: (usize, usize)| {
            mask.as_ref()
                .map_or(depth[place] > 0.0 && depth[place] < 2.6 && place.1 < 350, |mask| mask[place])
        };
        frame.depth = Plane::from_fn(512, 424, |x, y| {
            depth[source(x, y).into_iter().find(|&place| is_person(place)).unwrap_or((x % 100, y))]
        });
        frame.mask =
            mask.as_ref().map(|_| Plane::from_fn(512, 424, |x, y| source(x, y).into_iter().any(is_person)));
    };
    for tracked in [true, false] {
        refused(1.45, tracked, &|_| {}, &["depth/00000.png", "feet are out of view", "step back"]);
        refused(4.6, tracked, &|_| {}, &["too far away", "stand about"]);
        refused(2.3, tracked, &twin, &["two people"]);
    }
    refused(2.3, false, &|frame| frame.depth.data.fill(3.0), &["no person"]);

    let sandbox = Sandbox::new();
    write_capture(&sandbox.path("capture"), &camera(0), |_| {});
    sandbox.run("scan capture -o out.glb --back 7", &[]).assert_error(&["no frame 7", "0 to 1"]);
    edit_description(&sandbox.path("capture"), |capture| capture["frames"][1] = capture["frames"][0].clone());
    sandbox.run("scan capture -o out.glb", &[]).assert_error(&["only a front"]);
    edit_description(&sandbox.path("capture"), |capture| capture["frames"][1]["view"] = json!("back"));
    sandbox.run("scan capture -o out.glb", &[]).assert_error(&["only a front"]);
}

#[test]
fn bad_motion_and_bad_outputs_are_named_before_any_work() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("bad.csv"), waving_csv(5) + &waving_csv(1).replacen(",2,", ",none,", 1))
        .unwrap();
    sandbox.run("convert bad.csv -o out.csv", &[]).assert_error(&["bad.csv", "line 6", "none"]);
    sandbox.run("convert bad.csv -o bad.csv", &[]).assert_error(&["bad.csv", "overwritten"]);
    sandbox
        .run("convert simulated -o nowhere/out.csv", &[])
        .assert_error(&["nowhere/out.csv", "folder does not exist"]);
    sandbox
        .run("convert simulated -o out.csv --avatar bad.csv", &[])
        .assert_error(&["bad.csv", "not a glTF"]);
    sandbox.run("serve --listen 0.0.0.0:0", &[]).assert_error(&["--secret-file"]);
    for wrong_call in ["join not-a-room", "scan capture", "demo --seconds 0", "demo --view hologram"] {
        assert_eq!(sandbox.run(wrong_call, &[]).code, Some(2), "{wrong_call}");
    }
    assert_eq!(sandbox.files(), ["bad.csv"]);
}

#[test]
fn no_server_and_the_wrong_server_are_told_apart() {
    let sandbox = Sandbox::new();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let join = format!("join http://{address}/r/lobby --joints shown.csv --report out.json");
    sandbox.run(&format!("serve --listen {address}"), &[]).assert_error(&[&address, "taken"]);

    let babbler = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 1024]).unwrap() > 0);
        stream.write_all(b"\x00\xff not HTTP \r\n\r\n").unwrap();
    });
    sandbox.run(&join, &[]).assert_error(&[&address, "not a Bodycast server"]);
    babbler.join().unwrap();
    sandbox.run(&join, &[]).assert_error(&[&address, "no server"]);
    assert!(sandbox.files().is_empty());
}
