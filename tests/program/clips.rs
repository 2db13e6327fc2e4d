//! `convert` on motion files that people already own.

use bodycast_model::{Bone, Side};

use crate::support::*;

#[test]
fn long_gaps_are_not_filled() {
    let sandbox = Sandbox::new();
    let delayed = |(index, row): (usize, &str)| {
        let (ticks, joints) = row.split_once(',').unwrap();
        format!("{},{joints}\n", ticks.parse::<u64>().unwrap() + index as u64 / 6 * 35_000_000_000)
    };
    let gappy: String = waving_csv(60).lines().enumerate().map(delayed).collect();
    std::fs::write(sandbox.path("gaps.csv"), gappy).unwrap();
    for output in ["out.csv", "out.bvh"] {
        sandbox.run(&format!("convert gaps.csv -o {output} --no-physics"), &[]).assert_success();
    }
    let rows = Joints::read(&sandbox.path("out.csv")).0;
    assert!((1100..1300).contains(&rows.len()), "{}", rows.len());
    assert!(rows.is_sorted_by(|a, b| a.time < b.time));
    assert!((rows[rows.len() - 1].time - 31_501.96).abs() < 0.02);
    let written = bodycast_formats::motion::read(&sandbox.path("out.bvh")).unwrap();
    assert_eq!(written.bodies[0].len(), rows.len());
}

#[test]
fn an_animated_avatar_plays_its_own_animation() {
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 1);
    std::fs::write(sandbox.path("wave.csv"), waving_csv(45)).unwrap();
    for line in ["wave.csv -o direct.csv", "wave.csv -o out.glb", "out.glb#motion -o again.csv"] {
        sandbox.run(&format!("convert {line} --avatar me.glb --no-physics"), &[]).assert_success();
    }
    let [direct, again] = ["direct.csv", "again.csv"].map(|file| Joints::read(&sandbox.path(file)).0);
    assert_eq!(direct.len(), again.len());
    for (direct, again) in direct.iter().zip(&again) {
        assert!(
            Bone::body().all(|bone| (direct.at(bone) - again.at(bone)).norm() < 0.025),
            "{}",
            direct.time
        );
    }
    sandbox.run("convert out.glb#motion -o out.glb", &[]).assert_error(&["out.glb", "overwritten"]);
    sandbox.run("convert me.glb -o out.csv", &[]).assert_error(&["me.glb", "no animation", "--avatar"]);
}

#[test]
fn fbx_is_refused_with_the_way_to_convert_it() {
    let sandbox = Sandbox::new();
    for start in [&b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0"[..], b"; FBX 7.4.0 project file\n"] {
        std::fs::write(sandbox.path("dance.fbx"), start).unwrap();
        sandbox.run("inspect dance.fbx", &[]).assert_error(&["is FBX", "Blender"]);
        sandbox.run("convert dance.fbx -o out.csv", &[]).assert_error(&[
            "dance.fbx",
            "is FBX",
            "Blender",
            ".glb",
        ]);
    }
}

#[test]
fn every_shared_case_is_played_upright_with_its_head_off_the_floor() {
    let Some(data) = provided("BODYCAST_TEST_DATA") else { return };
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("me.glb"), 0);
    for entry in std::fs::read_dir(data.join("cases/motion")).unwrap() {
        let clip = entry.unwrap().path();
        sandbox.run("convert {} -o out.csv --avatar me.glb", &[&clip]).assert_success();
        let rows = Joints::read(&sandbox.path("out.csv")).0;
        let last = &rows[rows.len() - 1];
        let ankle = last.at(Side::Left.foot()).y.min(last.at(Side::Right.foot()).y);
        assert!(last.at(Bone::HEAD).y > 1.3 && ankle < 0.2, "{clip:?}");
        assert!(rows.iter().all(|row| row.at(Bone::HEAD).y > 0.4), "{clip:?}");
    }
}
