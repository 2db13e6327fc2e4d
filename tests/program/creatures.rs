//! What is a humanoid and what is not, whatever its bones are called and whichever way up its file has it.

use bodycast_formats::gltf;
use bodycast_model::math::turn_degrees;
use bodycast_model::{Quat, RigidExt, Side};

use crate::support::*;

type Three = [[f32; 3]; 3];

/// `trunk` is the hips, the chest and the head. `names` are those of the forelimb's joints.
fn creature(trunk: Three, leg: Three, forelimb: Three, names: [&str; 3]) -> Doll {
    let [hips, chest, head] = trunk;
    let halfway = |a: [f32; 3], b: [f32; 3]| std::array::from_fn(|axis| (a[axis] + b[axis]) / 2.0);
    Doll::default()
        .chain("", &[("hips", hips), ("spine", halfway(hips, chest)), ("chest", chest)])
        .chain("chest", &[("neck", halfway(chest, head)), ("head", head)])
        .pair("hips", &[("thigh", leg[0]), ("shin", leg[1]), ("foot", leg[2])])
        .pair("chest", &[(names[0], forelimb[0]), (names[1], forelimb[1]), (names[2], forelimb[2])])
}

const ARM: [&str; 3] = ["arm", "elbow", "hand"];
const FORELEG: [&str; 3] = ["front_upper", "front_lower", "front_foot"];
const WING: [&str; 3] = ["wing1", "wing2", "wing3"];
const LEG: Three = [[0.1, 0.9, 0.0], [0.1, 0.48, 0.02], [0.1, 0.05, 0.0]];

fn with_tail(doll: Doll, height: f32) -> Doll {
    doll.chain("hips", &[-0.2, -0.5, -0.8, -1.3].map(|z| ("tail", [0.0, height, z])))
}

fn dog() -> Doll {
    let trunk = [[0.0, 0.55, 0.0], [0.0, 0.55, 0.6], [0.0, 0.8, 0.85]];
    let leg = [[0.1, 0.5, 0.0], [0.1, 0.28, 0.06], [0.1, 0.04, -0.08]];
    with_tail(creature(trunk, leg, [[0.1, 0.5, 0.6], [0.1, 0.27, 0.55], [0.1, 0.04, 0.6]], FORELEG), 0.55)
}

fn beasts() -> Vec<(&'static str, Doll)> {
    let giraffe = creature(
        [[0.0, 0.95, 0.0], [0.0, 1.35, 0.55], [0.0, 2.4, 0.9]],
        LEG,
        [[0.12, 1.3, 0.55], [0.12, 0.65, 0.55], [0.12, 0.05, 0.55]],
        ARM,
    );
    let lizard = creature(
        [[0.0, 0.1, 0.0], [0.0, 0.1, 0.6], [0.0, 0.12, 0.9]],
        [[0.08, 0.1, 0.0], [0.3, 0.12, -0.03], [0.48, 0.03, -0.1]],
        [[0.08, 0.1, 0.6], [0.28, 0.12, 0.6], [0.45, 0.03, 0.65]],
        FORELEG,
    );
    let raptor = creature(
        [[0.0, 0.95, 0.0], [0.0, 1.05, 0.7], [0.0, 1.4, 1.1]],
        LEG,
        [[0.15, 1.0, 0.7], [0.2, 0.8, 0.75], [0.2, 0.75, 0.95]],
        ARM,
    );
    let crow = creature(
        [[0.0, 0.5, 0.0], [0.0, 0.8, 0.3], [0.0, 1.05, 0.4]],
        [[0.08, 0.48, 0.0], [0.08, 0.26, -0.1], [0.08, 0.03, 0.0]],
        [[0.1, 0.8, 0.3], [0.45, 0.82, 0.25], [0.8, 0.8, 0.3]],
        WING,
    );
    vec![("dog", dog()), ("giraffe", giraffe), ("lizard", lizard), ("raptor", raptor), ("crow", crow)]
}

fn people() -> Vec<(&'static str, Doll)> {
    let upright = [[0.0, 0.95, 0.0], [0.0, 1.35, 0.0], [0.0, 1.55, 0.0]];
    let a_pose = creature(upright, LEG, [[0.18, 1.42, 0.0], [0.33, 1.18, 0.0], [0.47, 0.97, 0.05]], ARM);
    let chibi = creature(
        [[0.0, 0.25, 0.0], [0.0, 0.4, 0.0], [0.0, 0.5, 0.0]],
        [[0.07, 0.23, 0.0], [0.07, 0.13, 0.0], [0.07, 0.03, 0.0]],
        [[0.1, 0.43, -0.03], [0.2, 0.35, 0.0], [0.29, 0.27, 0.0]],
        ARM,
    );
    let hunchback = creature(
        [[0.0, 0.8, -0.1], [0.0, 1.1, 0.22], [0.0, 1.2, 0.5]],
        [[0.12, 0.75, -0.1], [0.16, 0.42, 0.12], [0.18, 0.05, 0.0]],
        [[0.25, 1.15, 0.28], [0.35, 0.8, 0.28], [0.38, 0.45, 0.35]],
        ARM,
    );
    let wings = [("wing1", [0.1, 1.4, -0.1]), ("wing2", [0.7, 1.7, -0.3]), ("wing3", [1.3, 1.5, -0.4])];
    vec![
        ("A-pose", a_pose),
        ("chibi", chibi.block("head", [-0.3, 0.5, -0.3], [0.3, 1.1, 0.3])),
        ("hunchback", hunchback),
        ("tailed", with_tail(Doll::person(), 0.9)),
        ("winged", Doll::person().pair("chest", &wings)),
    ]
}

/// As made, with Z up, and facing sideways.
fn turns() -> [Quat; 3] {
    [Quat::identity(), turn_degrees(90.0, 0.0, 0.0), turn_degrees(0.0, 90.0, 0.0)]
}

#[test]
fn beasts_are_refused_as_no_humanoids() {
    let unnamed = beasts().into_iter().map(|(name, doll)| (name, doll.unnamed()));
    for (name, doll) in beasts().into_iter().chain(unnamed) {
        for turn in turns() {
            let problem = gltf::parse(&doll.to_glb(turn), None).err();
            assert!(
                problem.is_some_and(|problem| problem.starts_with("is not a humanoid")),
                "{name}, {turn}"
            );
        }
    }
}

#[test]
fn a_bird_in_flight_is_told_by_its_wings() {
    let bird = creature(
        [[0.0, 1.0, 0.0], [0.0, 1.0, 0.4], [0.0, 1.0, 0.7]],
        [[0.08, 1.0, -0.02], [0.08, 0.98, -0.25], [0.08, 0.96, -0.5]],
        [[0.1, 1.0, 0.4], [0.5, 1.0, 0.4], [0.9, 1.0, 0.4]],
        WING,
    );
    assert!(gltf::parse(&bird.to_glb(Quat::identity()), None).unwrap_err().starts_with("is not a humanoid"));
}

#[test]
fn stylised_people_are_worn() {
    let unnamed = people().into_iter().map(|(name, doll)| (name, doll.unnamed()));
    for (name, doll) in people().into_iter().chain(unnamed) {
        for turn in turns() {
            let avatar =
                gltf::parse(&doll.to_glb(turn), None).unwrap_or_else(|problem| panic!("{name} {problem}"));
            let [foot, arm] =
                [Side::Left.foot(), Side::Left.upper_arm()].map(|bone| avatar.rig.bind[bone].origin());
            assert!(foot.y < 0.1 && arm.y > 0.35, "{name}, {turn}");
        }
    }
}

#[test]
fn the_program_says_why_a_dog_cannot_be_worn() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("dog.glb"), dog().to_glb(Quat::identity())).unwrap();
    let finished = sandbox.run("inspect dog.glb", &[]);
    assert!(
        finished.stderr.contains("dog.glb: is not a humanoid: it stands on all fours"),
        "{}",
        finished.stderr
    );
}
