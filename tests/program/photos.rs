//! Avatars from an ordinary camera.

use bodycast_formats::gltf;
use bodycast_model::{Avatar, Bone, RigidExt, Side, Vec3};
use image::{RgbImage, imageops};

use crate::scan::{Errors, assert_within_wire_budgets, errors};
use crate::support::*;

/// What every avatar must be, whatever it was made from.
pub fn assert_wearable(sandbox: &Sandbox, name: &str) -> Avatar {
    let avatar = gltf::read(&sandbox.path("out.glb")).unwrap();
    let report = sandbox.json("out.json");
    assert_eq!(report["usable"], true, "{name}: {report}");
    assert_eq!(open_edges(&avatar), 0, "{name}");
    assert_face_moves(&avatar, name);
    assert_within_wire_budgets(&report);
    assert_valid_gltf(&sandbox.path("out.glb"));
    avatar
}

/// The sRGB of the skin's vertex that is nearest to a point.
fn color_near(avatar: &Avatar, point: Vec3) -> Vec3 {
    let skin = &avatar.surfaces[0];
    let apart = |vertex: &usize| (skin.positions[*vertex] - point).norm();
    let nearest = (0..skin.positions.len()).min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap();
    let texture = skin.material.texture.as_ref().unwrap().decode().unwrap();
    let uv = skin.uvs[nearest];
    let [red, green, blue, _] =
        texture[((uv.x * texture.width() as f32) as u32, (uv.y * texture.height() as f32) as u32)].0;
    Vec3::new(red.into(), green.into(), blue.into())
}

fn assert_colored(avatar: &Avatar, bone: Bone, offset: Vec3, expected: [u8; 3]) {
    let color = color_near(avatar, avatar.rig.bind[bone].origin() + offset);
    assert!(
        (color - Vec3::from(expected.map(f32::from))).amax() < 45.0,
        "{bone:?} is {color}, not {expected:?}"
    );
}

#[test]
fn a_turn_and_a_close_up_give_the_person_though_one_picture_is_sideways_and_one_empty() {
    let sandbox = Sandbox::new();
    let turn = turn_of(0, 8);
    write_turn(&sandbox.path("me"), &turn);
    selfie(&turn).save(sandbox.path("me/9.png")).unwrap();
    imageops::rotate90(&photo(&turn, 2, &[0.0])).save(sandbox.path("me/3.jpg")).unwrap();
    photo(&turn, 0, &[]).save(sandbox.path("me/10.jpg")).unwrap();
    let finished = sandbox.run("scan me --height 174cm -o out.glb --report out.json", &[]);
    assert!(finished.assert_success().stdout.contains("10.jpg: no person"), "{}", finished.stdout);

    let scan = assert_wearable(&sandbox, "a turn");
    let Errors { surface, joints } = errors(&scan, &turn, 0);
    assert!(surface < 0.007 && joints < 0.03, "the surface is {surface} m out and the joints {joints} m");
    let report = sandbox.json("out.json");
    assert_eq!((&report["whole_body_photos"], &report["close_up_photos"]), (&8.into(), &1.into()));
    assert!((report["height_m"].as_f64().unwrap() - 1.74).abs() < 0.01);
    assert_colored(&scan, Bone::CHEST, -Vec3::z() * 0.1, [24, 138, 142]);
    // The badge is on the left breast only.
    assert_colored(&scan, Bone::UPPER_CHEST, Vec3::new(0.075, 0.03, 0.11), [250, 222, 130]);
    assert_colored(&scan, Bone::UPPER_CHEST, Vec3::new(-0.075, 0.03, 0.11), [24, 138, 142]);
}

#[test]
fn a_selfie_gives_its_own_skin_and_hair_on_the_body_and_in_the_clothes_that_are_chosen() {
    let sandbox = Sandbox::new();
    imageops::crop_imm(&selfie(&turn_of(1, 1)), 160, 0, 960, 720)
        .to_image()
        .save(sandbox.path("me.jpg"))
        .unwrap();
    let finished = sandbox.run("scan me.jpg -o out.glb --report out.json", &[]);
    assert!(
        finished.assert_success().stdout.contains("1.70 m tall, which was assumed"),
        "{}",
        finished.stdout
    );
    let usual = assert_wearable(&sandbox, "a selfie");
    assert_colored(&usual, Bone::HEAD, Vec3::new(0.0, 0.08, -0.1), [32, 26, 26]);
    assert_colored(&usual, Side::Left.hand(), Vec3::new(0.03, -0.03, 0.0), [150, 100, 72]);
    assert_colored(&usual, Side::Left.lower_arm(), Vec3::z() * 0.04, [232, 160, 44]);
    assert_colored(&usual, Side::Left.lower_leg(), Vec3::new(0.0, -0.15, 0.05), [52, 60, 82]);

    let looks =
        "--height 5'7\" --build full --top t-shirt --top-color #b02020 --bottom skirt --bottom-color 20a020";
    sandbox.run(&format!("scan me.jpg -o out.glb --report out.json {looks}"), &[]).assert_success();
    let chosen = assert_wearable(&sandbox, "a selfie in a skirt");
    assert_colored(&chosen, Bone::CHEST, Vec3::z() * 0.15, [176, 32, 32]);
    assert_colored(&chosen, Bone::HIPS, Vec3::new(0.0, -0.25, 0.1), [32, 160, 32]);
    for bare in [Side::Left.lower_arm(), Side::Left.lower_leg()] {
        assert_colored(&chosen, bare, Vec3::new(0.0, -0.1, 0.05), [150, 100, 72]);
    }
    let belly = |avatar: &Avatar| {
        let spine = avatar.rig.bind[Bone::SPINE].origin();
        let level = avatar.surfaces[0].positions.iter().filter(|point| (point.y - spine.y).abs() < 0.02);
        level.map(|point| point.x.abs()).filter(|&x| x < 0.26).fold(0.0, f32::max)
    };
    assert!(belly(&chosen) > belly(&usual) + 0.015, "{} m against {}", belly(&chosen), belly(&usual));
}

#[test]
fn a_childs_selfie_with_its_crown_cut_off_keeps_its_hair_and_a_face_that_moves() {
    let sandbox = Sandbox::new();
    imageops::crop_imm(&selfie(&turn_of(2, 1)), 0, 165, 1280, 555)
        .to_image()
        .save(sandbox.path("me.jpg"))
        .unwrap();
    let finished = sandbox.run("scan me.jpg --height 115cm -o out.glb --report out.json", &[]);
    assert!(finished.assert_success().stdout.contains("the hair there is guessed"), "{}", finished.stdout);
    let report = sandbox.json("out.json");
    assert!(
        (report["height_m"].as_f64().unwrap() - 1.15).abs() < 0.02 && report["face_moves"] == true,
        "{report}"
    );
    let child = gltf::read(&sandbox.path("out.glb")).unwrap();
    assert_colored(&child, Bone::HEAD, Vec3::new(0.0, 0.2, 0.03), [142, 84, 44]);
    assert!(
        sandbox.run("inspect me.jpg", &[]).assert_success().stdout.contains("1280x555, with an unknown lens")
    );
}

#[test]
fn a_bad_picture_is_named_with_what_to_do() {
    let turn = turn_of(0, 4);
    let front = photo(&turn, 0, &[0.0]);
    let dark = RgbImage::from_fn(1280, 720, |x, y| front[(x, y)].0.map(|level| level / 6).into());
    let cases = [
        (photo(&turn, 0, &[]), "no person"),
        (photo(&turn, 0, &[-0.7, 0.7]), "two people"),
        (imageops::crop_imm(&front, 0, 0, 1280, 600).to_image(), "feet are cut off"),
        (dark, "too dark"),
        (imageops::fast_blur(&front, 5.0), "blurred"),
        (imageops::resize(&front, 1024, 576, imageops::Triangle), "is 1024x576 pixels"),
        (photo(&turn_of(2, 4), 0, &[0.0]), "different person"),
    ];
    let sandbox = Sandbox::new();
    write_turn(&sandbox.path("me"), &turn);
    for (picture, words) in cases {
        picture.save(sandbox.path("me/1.jpg")).unwrap();
        sandbox.run("scan me -o out.glb", &[]).assert_error(&["1.jpg: ", words]);
    }
    for number in 1..=4 {
        front.save(sandbox.path(&format!("me/{number}.jpg"))).unwrap();
    }
    sandbox.run("scan me -o out.glb", &[]).assert_error(&["1.jpg to 4.jpg", "only one side"]);
    std::fs::write(sandbox.path("me/5.HEIC"), b"\0\0\0\x18ftypheic\0\0\0\0").unwrap();
    sandbox.run("scan me -o out.glb", &[]).assert_error(&["5.HEIC", "export it as JPEG"]);
    assert_eq!(sandbox.files(), ["me"]);
}

#[test]
fn every_real_set_of_photos_gives_a_wearable_avatar() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let sets: Vec<_> =
        std::fs::read_dir(data.join("photos")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!sets.is_empty());
    for set in sets {
        let sandbox = Sandbox::new();
        let height = std::fs::read_to_string(set.join("height.txt")).unwrap();
        let line = format!("scan {{}} --height {} -o out.glb --report out.json", height.trim());
        sandbox.run(&line, &[&set]).assert_success();
        assert_wearable(&sandbox, &set.to_string_lossy());
    }
}
