//! The face that a scan and a built-in person are given.

use bodycast_figure::PEOPLE;
use bodycast_formats::gltf;
use bodycast_model::{Avatar, Blendshape, Face, MaterialRole, Vec3};
use bodycast_raster::from_srgb;
use bodycast_sensor::SimulatedCamera;

use crate::support::*;

fn scanned(camera: &SimulatedCamera) -> Avatar {
    let sandbox = Sandbox::new();
    write_capture(&sandbox.path("capture"), camera, |_| {});
    sandbox.run("scan capture -o out.glb", &[]).assert_success();
    gltf::read(&sandbox.path("out.glb")).unwrap()
}

fn iris_color(avatar: &Avatar) -> Vec3 {
    let eyes = avatar.surfaces.iter().find(|surface| surface.material.role == MaterialRole::Eyes).unwrap();
    let picture = eyes.material.texture.as_ref().unwrap().decode_rgb().unwrap();
    from_srgb(picture[(picture.width() / 2, picture.height() * 5 / 8)].0)
}

#[test]
fn built_in_people_blink_wink_and_open_their_mouths() {
    for (avatar, person) in AVATARS.iter().zip(PEOPLE) {
        assert_face_moves(avatar, person.name);
        assert_eq!(open_edges(avatar), 0, "{}", person.name);
    }
}

#[test]
fn someone_scanned_in_a_blink_with_parted_lips_rests_with_open_eyes_and_a_shut_mouth() {
    let caught = Face::with(&[
        (Blendshape::EYE_BLINK_LEFT, 0.9),
        (Blendshape::EYE_BLINK_RIGHT, 0.9),
        (Blendshape::JAW_OPEN, 0.25),
    ]);
    let mut person = AVATARS[0].clone();
    for surface in &mut person.surfaces {
        let mut positions = Vec::new();
        surface.morph(&caught, &mut positions);
        surface.positions = positions;
    }
    let scan = scanned(&SimulatedCamera::front_and_back("test", person));
    assert_face_moves(&scan, "the scan");
    assert_eq!(open_edges(&scan), 0);
}

#[test]
fn blue_eyes_stay_blue_and_brown_ones_brown() {
    let blue = iris_color(&scanned(&camera(2)));
    let brown = iris_color(&scanned(&camera(1)));
    assert!(blue.z > blue.x && brown.x > brown.z, "{blue} and {brown}");
}

#[test]
fn with_no_face_to_find_the_scan_succeeds_and_says_why() {
    let sandbox = Sandbox::new();
    write_capture(&sandbox.path("capture"), &camera(0), |frame| {
        frame.color.as_mut().unwrap().data.fill([40, 50, 90])
    });
    for (flags, cause) in [("", "no face was found"), (" --still-face", "asked for")] {
        let finished = sandbox.run(&format!("scan capture -o out.glb --report out.json{flags}"), &[]);
        assert!(finished.assert_success().stdout.contains(cause));
        let report = sandbox.json("out.json");
        assert_eq!(report["face_moves"], false);
        assert!(report["face_still_because"].as_str().unwrap().contains(cause), "{report}");
        let scan = gltf::read(&sandbox.path("out.glb")).unwrap();
        assert!(scan.is_scan() && !scan.has_blendshape(Blendshape::EYE_BLINK_LEFT));
        assert_eq!(open_edges(&scan), 0);
    }
}
