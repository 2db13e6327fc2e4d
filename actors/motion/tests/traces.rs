//! The stored trace that holds this solver and the page's together. `BODYCAST_BLESS=1` writes it again.
//!
//! A case is a list of spans. Through a span the play area moves steadily, and the trackers report the same thing
//! in it. The pose at the end of each span is stored.

use bodycast_model::math::{turn_degrees, yaw};
use bodycast_model::{
    Bone, Fingers, Headset, LocalInput, Pose, Rigid, RigidExt, Side, Skeleton, TimedPose, TrackedFace,
    TrackedHand, Vec3,
};
use bodycast_motion::IkSolver;
use serde_json::{Value, from_value, json};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../schemas/vectors/ik-1.json");
/// In metres, and in a quaternion's components. A nearly straight knee magnifies rounding.
const TOLERANCE: f32 = 5e-4;

fn number(value: &Value) -> f32 {
    value.as_f64().expect("it is a number") as f32
}

fn vector(value: &Value) -> Vec3 {
    from_value::<[f32; 3]>(value.clone()).expect("it is a vector").into()
}

fn rigid(value: &Value) -> Rigid {
    let degrees = vector(&value["degrees"]);
    Rigid::at(vector(&value["position"]), turn_degrees(degrees.x, degrees.y, degrees.z))
}

fn hand(value: &Value, person_from_play_area: &Rigid) -> Option<TrackedHand> {
    value.as_object()?;
    let fingers = match value.get("curls") {
        Some(curls) => Fingers::Curled(from_value(curls.clone()).unwrap()),
        None => Fingers::Pointing([[0, 1, 2].map(|bone| vector(&value["directions"][bone])); 5]),
    };
    Some(TrackedHand { wrist: person_from_play_area * rigid(value), fingers })
}

fn headset(value: &Value, person_from_play_area: &Rigid) -> Headset {
    Headset {
        eyes: person_from_play_area * rigid(&value["eyes"]),
        hands: ["left", "right"].map(|side| hand(&value[side], person_from_play_area)),
        posture: None,
    }
}

fn tracked_pose(value: &Value) -> Pose {
    let mut pose = Pose::relaxed(vector(&value["hips"]));
    for (name, degrees) in value["degrees"].as_object().unwrap() {
        let degrees = vector(degrees);
        pose.rotations[Bone::named(name).unwrap()] = turn_degrees(degrees.x, degrees.y, degrees.z);
    }
    pose
}

/// The hips' position, and then each bone's quaternion.
fn flattened(pose: &Pose) -> Vec<Vec<f32>> {
    let rotations = pose.rotations.0.iter().map(|rotation| rotation.coords.as_slice().to_vec());
    std::iter::once(pose.hips.as_slice().to_vec()).chain(rotations).collect()
}

/// The pose at the end of each span.
fn replay(spans: &[Value], rate: f64) -> Vec<Pose> {
    let mut solver = IkSolver::new(Skeleton::of_height(Skeleton::REFERENCE_HEIGHT));
    let mut person_from_play_area = Rigid::identity();
    let mut frame = 0;
    let mut poses = Vec::new();
    for span in spans {
        let velocity = span.get("velocity").map_or(Vec3::zeros(), vector);
        person_from_play_area.translation.vector += span.get("jump").map_or(Vec3::zeros(), vector);
        person_from_play_area.rotation *= yaw(span.get("turn").map_or(0.0, number));
        let mut solved = None;
        for _ in 0..span["frames"].as_u64().unwrap() {
            frame += 1;
            let time = f64::from(frame) / rate;
            person_from_play_area.translation.vector += velocity / rate as f32;
            let headset = span.get("headset").map(|value| headset(value, &person_from_play_area));
            solved = solver.handle_input(LocalInput {
                time,
                person_from_play_area,
                velocity,
                headset,
                face: TrackedFace::NONE,
            });
            if let Some(tracked) = span.get("tracked") {
                let timed = TimedPose { time, pose: tracked_pose(tracked) };
                solved = solver.handle_tracked(timed, tracked["is_present"] == true);
            }
        }
        poses.push(solved.expect("every frame gives a pose").timed.pose);
    }
    poses
}

/// Fingers are stored only where a hand poses them, which keeps the file small.
fn stored(span: &Value, pose: &Pose) -> Value {
    let has_fingers = span["fingers"] == true;
    let count = if has_fingers { Bone::all().count() } else { Bone::body().count() };
    let rounded = |row: &Vec<f32>| row.iter().map(|&x| (f64::from(x) * 1e5).round() / 1e5 + 0.0).collect();
    json!(flattened(pose)[..=count].iter().map(rounded).collect::<Vec<Vec<f64>>>())
}

/// One span to a line, so that a change reads as a diff.
fn write(trace: &Value) {
    let cases: Vec<_> = trace["cases"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, spans)| {
            let lines: Vec<_> = spans.as_array().unwrap().iter().map(Value::to_string).collect();
            format!("{name:?}: [\n{}\n]", lines.join(",\n"))
        })
        .collect();
    let text = format!("{{\"rate\": {}, \"cases\": {{\n{}\n}}}}\n", trace["rate"], cases.join(",\n"));
    std::fs::write(PATH, text).unwrap();
}

#[test]
fn the_solver_reproduces_its_trace() {
    let mut trace: Value = serde_json::from_slice(&std::fs::read(PATH).unwrap()).unwrap();
    let is_blessing = std::env::var_os("BODYCAST_BLESS").is_some();
    let rate = trace["rate"].as_f64().unwrap();
    let mut compared = 0;
    for (name, spans) in trace["cases"].as_object_mut().unwrap() {
        let spans = spans.as_array_mut().unwrap();
        let poses = replay(spans, rate);
        for (index, (span, pose)) in spans.iter_mut().zip(poses).enumerate() {
            if is_blessing {
                span["pose"] = stored(span, &pose);
            }
            let wanted: Vec<Vec<f32>> = from_value(span["pose"].clone()).unwrap();
            for (row, (found, wanted)) in flattened(&pose).iter().zip(&wanted).enumerate() {
                let is_near =
                    |sign: f32| found.iter().zip(wanted).all(|(a, b)| (a - sign * b).abs() <= TOLERANCE);
                // A quaternion and its negative are the same rotation.
                let matches = is_near(1.0) || (row > 0 && is_near(-1.0));
                assert!(matches, "{name}, span {index}, row {row}: {found:?} is not {wanted:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 500);
    if is_blessing {
        write(&trace);
    }
}

#[test]
fn arms_swing_in_a_walk_only_while_no_tracker_sees_them() {
    let upper_arm = |is_present: bool| {
        let tracked = json!({ "is_present": is_present, "hips": [0, 0.95, 0], "degrees": {} });
        let spans = [
            json!({ "frames": 120, "tracked": tracked }),
            json!({ "frames": 40, "velocity": [0, 0, 1.4], "tracked": tracked }),
        ];
        replay(&spans, 60.0)[1].rotations[Side::Left.upper_arm()].angle()
    };
    assert!(upper_arm(true) < 1e-3);
    assert!(upper_arm(false) > 0.02);
}
