//! The stored trace that holds this steering and the page's together. `BODYCAST_BLESS=1` writes it again.
//!
//! A case is a list of spans, through each of which the input stays the same. What it led to is stored as `state`.

use std::collections::BTreeMap;

use bodycast_display::steering::{Comfort, ControllerInput, FlatCamera, Locomotion};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bounds, Rigid, RigidExt, Vec2, Vec3};
use serde_json::{Value, from_value, json};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../schemas/vectors/steering-1.json");
/// In metres, and metres a second: a speed is the difference of two single-precision positions over a frame.
const TOLERANCE: f32 = 2e-4;

type State = BTreeMap<String, Vec<f32>>;

fn number(value: &Value) -> f32 {
    value.as_f64().expect("it is a number") as f32
}

/// Zero if it is left out.
fn pair(value: &Value) -> Vec2 {
    from_value::<Option<[f32; 2]>>(value.clone()).expect("it is a pair").unwrap_or_default().into()
}

fn vector(value: &Value) -> Vec3 {
    from_value::<[f32; 3]>(value.clone()).expect("it is a vector").into()
}

fn rigid(value: &Value) -> Rigid {
    let degrees = vector(&value["degrees"]);
    Rigid::at(vector(&value["position"]), turn_degrees(degrees.x, degrees.y, degrees.z))
}

/// Its origin, and the direction of its +Z.
fn flattened(rigid: &Rigid) -> Vec<f32> {
    [rigid.origin().as_slice(), (rigid.rotation * Vec3::z()).as_slice()].concat()
}

struct Viewer {
    locomotion: Locomotion,
    camera: FlatCamera,
    comfort: Comfort,
    aspect: f32,
}

impl Viewer {
    fn flat_frame(&mut self, elapsed: f32, span: &Value, state: &mut State) {
        FlatCamera::follow_eyes(elapsed, vector(&span["eyes"]), &mut self.locomotion);
        self.camera.look(pair(&span["look"]), &mut self.locomotion);
        self.camera.turn(elapsed, pair(&span["turn"]), &mut self.locomotion);
        self.locomotion.walk(elapsed, pair(&span["push"]), span.get("speed").map_or(0.0, number));
        let pose = self.camera.pose(&self.locomotion, span["third_person"] == true, self.aspect);
        let name = if pose.is_first_person { "first_person" } else { "third_person" };
        state.insert(name.into(), flattened(&pose.room_from_camera));
        state.insert("field_of_view".into(), vec![FlatCamera::field_of_view(self.aspect)]);
    }

    fn headset_frame(&mut self, elapsed: f32, span: &Value, state: &mut State) {
        let controllers = ["left", "right"].map(|side| ControllerInput {
            pointer: span[side].get("pointer").map(rigid),
            stick: pair(&span[side]["stick"]),
            is_stick_clicked: span[side]["click"] == true,
        });
        let eyes = rigid(&span["headset"]);
        let eye_height = number(&span["eye_height"]);
        let tracking =
            self.comfort.handle_frame(elapsed, &eyes, eye_height, controllers, &mut self.locomotion);
        state.insert("tracking".into(), flattened(&tracking));
        if let Some(aim) = self.comfort.aim() {
            state.insert("teleport".into(), [aim.point(0.5).as_slice(), aim.target.as_slice()].concat());
        }
    }

    fn play(&mut self, elapsed: f32, span: &Value) -> State {
        if let Some(reach) = span.get("walls").map(number) {
            self.locomotion.bounds = Some(Bounds { low: Vec2::repeat(-reach), high: Vec2::repeat(reach) });
        }
        let mut state = State::new();
        for _ in 0..span["frames"].as_u64().unwrap() {
            state.clear();
            if span.get("headset").is_some() {
                self.headset_frame(elapsed, span, &mut state);
            } else {
                self.flat_frame(elapsed, span, &mut state);
            }
        }
        state.insert("body".into(), flattened(&self.locomotion.room_from_body()));
        state.insert("velocity".into(), self.locomotion.velocity.as_slice().to_vec());
        state
    }
}

fn rounded(state: &State) -> Value {
    let round = |&value: &f32| (f64::from(value) * 1e5).round() / 1e5 + 0.0;
    state.iter().map(|(name, values)| (name.clone(), values.iter().map(round).collect::<Value>())).collect()
}

/// One span to a line, so that a change reads as a diff.
fn write(trace: &Value) {
    let case = |(name, spans): (&String, &Value)| {
        let lines: Vec<_> = spans.as_array().unwrap().iter().map(Value::to_string).collect();
        format!("{}: [\n{}\n]", json!(name), lines.join(",\n"))
    };
    let cases: Vec<_> = trace["cases"].as_object().unwrap().iter().map(case).collect();
    let text = format!("{{\"rate\": {}, \"cases\": {{\n{}\n}}}}\n", trace["rate"], cases.join(",\n"));
    std::fs::write(PATH, text).unwrap();
}

#[test]
fn steering_reproduces_its_trace() {
    let mut trace: Value = serde_json::from_slice(&std::fs::read(PATH).unwrap()).unwrap();
    let is_blessing = std::env::var_os("BODYCAST_BLESS").is_some();
    let elapsed = 1.0 / number(&trace["rate"]);
    let mut compared = 0;
    for (case, spans) in trace["cases"].as_object_mut().unwrap() {
        let aspect = spans[0].get("aspect").map_or(1.0, number);
        let mut viewer = Viewer {
            locomotion: Locomotion::default(),
            camera: FlatCamera::new(aspect),
            comfort: Comfort::new(true),
            aspect,
        };
        for (index, span) in spans.as_array_mut().unwrap().iter_mut().enumerate() {
            let found = viewer.play(elapsed, span);
            if is_blessing {
                span["state"] = rounded(&found);
            }
            let wanted: State = from_value(span["state"].clone()).unwrap();
            let is_near = |(a, b): (&f32, &f32)| (a - b).abs() <= TOLERANCE;
            let matches = found.keys().eq(wanted.keys())
                && found.values().flatten().zip(wanted.values().flatten()).all(is_near);
            assert!(matches, "{case}, span {index}: {found:?} is not {wanted:?}");
            compared += 1;
        }
    }
    assert!(compared > 20);
    if is_blessing {
        write(&trace);
    }
}
