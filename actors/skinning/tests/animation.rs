//! Faces that a viewer makes up, and the stored traces that the page reproduces too.

#[path = "../../../schemas/tests/support/trace.rs"]
mod trace;

use bodycast_model::animation::{ActiveSpeaker, FaceAnimator, FaceInput, Role};
use bodycast_model::math::turn_degrees;
use bodycast_model::{
    Blendshape, Bone, CloseUp, Face, FaceRegion, FaceRegions, Member, Mouth, Mouths, Place, Pose, Rigid,
    Roster, Side, TrackedFace, Vec3, Viewpoint,
};
use bodycast_schemas::constants::animation::EYE_LOOK_ANGLE;
use bodycast_schemas::constants::voice::JAW_OPENING;
use bodycast_skinning::Attention;
use trace::{check_trace, rows, table};

const RATE: f64 = 60.0;
const RESTING: FaceInput<'_> = FaceInput {
    tracked: &TrackedFace::NONE,
    mouth: None,
    target: Vec3::new(0.0, 0.0, 1.5),
    role: Role::Idle,
    is_live: true,
    is_near: true,
    is_tracked_only: false,
};

struct Watched {
    animator: FaceAnimator,
    now: f64,
    /// As it is sent.
    pose: Pose,
    /// Radians, as last shown.
    jaw: f32,
}

impl Watched {
    fn new(seed: u32) -> Self {
        Self { animator: FaceAnimator::new(seed), now: 0.0, pose: Pose::relaxed(Vec3::y()), jaw: 0.0 }
    }

    fn watch(&mut self, seconds: f64, input: FaceInput<'_>) -> Vec<Face> {
        let frame = |_| {
            self.now += 1.0 / RATE;
            let mut pose = self.pose;
            let face = self.animator.handle_frame(self.now, &input, &mut pose);
            self.jaw = pose.rotations[Bone::JAW].scaled_axis().x;
            face
        };
        (0..(seconds * RATE) as usize).map(frame).collect()
    }

    fn after(&mut self, seconds: f64, input: FaceInput<'_>) -> Face {
        self.watch(seconds, input).pop().unwrap()
    }
}

fn saying(viseme: usize) -> Option<Mouth> {
    Some(Mouth { opening: 1.0, visemes: std::array::from_fn(|slot| (slot == viseme).into()) })
}

fn tracked_in(regions: FaceRegions, weight: f32) -> TrackedFace {
    let weights =
        Blendshape::all().filter(|shape| regions.contains(shape.region())).map(|shape| (shape, weight));
    TrackedFace { face: Face::with(&weights.collect::<Vec<_>>()), regions }
}

/// The frames at which the lids have just shut.
fn blinks(faces: &[Face]) -> Vec<usize> {
    let is_shut = |frame: usize| faces[frame][Blendshape::EYE_BLINK_LEFT] > 0.99;
    (1..faces.len()).filter(|&frame| is_shut(frame) && !is_shut(frame - 1)).collect()
}

/// Degrees, of the two eyes together.
fn leftward(face: &Face) -> f32 {
    let left = face[Blendshape::EYE_LOOK_OUT_LEFT] + face[Blendshape::EYE_LOOK_IN_RIGHT];
    let right = face[Blendshape::EYE_LOOK_IN_LEFT] + face[Blendshape::EYE_LOOK_OUT_RIGHT];
    (left - right) / 2.0 * EYE_LOOK_ANGLE
}

#[test]
fn people_blink_at_the_published_rates_and_not_together() {
    let blinks_of =
        |seed: u32, role: Role| blinks(&Watched::new(seed).watch(600.0, FaceInput { role, ..RESTING }));
    let resting = blinks_of(1, Role::Idle);
    assert!((150..=195).contains(&resting.len()), "{}", resting.len());
    let speaking = blinks_of(1, Role::Speaking).len();
    assert!((235..=290).contains(&speaking), "{speaking}");
    let neighbour = blinks_of(2, Role::Idle);
    let together = resting.iter().filter(|frame| neighbour.iter().any(|other| frame.abs_diff(*other) < 6));
    assert!(together.count() < resting.len() / 8);
}

#[test]
fn a_lid_falls_faster_than_it_rises_and_often_with_a_large_shift_of_gaze() {
    let mut person = Watched::new(3);
    let faces = person.watch(20.0, RESTING);
    let lid = |frame: usize| faces[frame][Blendshape::EYE_BLINK_LEFT];
    let shut = blinks(&faces)[1];
    assert!(lid(shut - 6) < 0.1 && lid(shut + 6) > 0.4 && lid(shut + 15) < 0.1);

    let shifts = (0..100).filter(|turn| {
        let target = Vec3::new(if turn % 2 == 0 { 0.6 } else { -0.6 }, 0.0, 1.5);
        let faces = person.watch(5.0, FaceInput { target, role: Role::Listening, ..RESTING });
        !blinks(&faces[..12]).is_empty()
    });
    // By chance there would be about five.
    assert!(shifts.count() > 25);
}

#[test]
fn a_listener_mostly_meets_the_speakers_eyes_but_never_stares_or_strains() {
    let angles_toward = |degrees: f32| -> Vec<f32> {
        let target = turn_degrees(0.0, degrees, 0.0) * Vec3::z() * 2.0;
        let faces = Watched::new(5).watch(120.0, FaceInput { target, role: Role::Listening, ..RESTING });
        faces.iter().map(leftward).collect()
    };
    let share_near = |angles: &[f32], degrees: f32| {
        angles.iter().filter(|angle| (*angle - degrees).abs() < 2.0).count() as f32 / angles.len() as f32
    };
    let angles = angles_toward(-18.0);
    assert!((0.7..0.95).contains(&share_near(&angles, -18.0)));
    assert!(angles.chunks(120).all(|stretch| stretch.iter().any(|angle| (angle - stretch[0]).abs() > 0.01)));
    assert!(share_near(&angles_toward(70.0), 14.3) > 0.7);
    assert!(share_near(&angles_toward(170.0), 0.0) > 0.7);
}

#[test]
fn what_is_tracked_wins_region_by_region_without_a_jump() {
    let mut person = Watched::new(6);
    let talking = FaceInput { mouth: saying(0), ..RESTING };
    assert!(person.after(1.0, talking)[Blendshape::JAW_OPEN] > 0.44);

    let lids = tracked_in(FaceRegions::NONE.with(FaceRegion::Lids), 0.25);
    let faces = person.watch(20.0, FaceInput { tracked: &lids, ..talking });
    assert!(faces[10..].iter().all(|face| face[Blendshape::EYE_BLINK_LEFT] == 0.25));
    assert!(faces.iter().all(|face| face[Blendshape::JAW_OPEN] > 0.44));

    let whole = tracked_in(FaceRegions::ALL, 0.9);
    let mut faces = person.watch(1.0, FaceInput { tracked: &whole, ..talking });
    assert!(faces[10..].iter().all(|face| *face == whole.face));
    faces.extend(person.watch(1.0, talking));
    let jaws: Vec<f32> = faces.iter().map(|face| face[Blendshape::JAW_OPEN]).collect();
    assert!(jaws[0] < 0.6 && jaws.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.1));
    assert!((jaws[jaws.len() - 1] - 0.45).abs() < 0.01);
    assert_eq!(Watched::new(6).watch(0.1, FaceInput { tracked: &whole, ..talking })[0], whole.face);
}

#[test]
fn an_older_senders_expressions_count_as_tracked_but_a_face_streams_echo_does_not() {
    let talking = FaceInput { mouth: saying(0), ..RESTING };
    let mut older = Watched::new(7);
    older.pose.face[2] = 1.0;
    older.pose.face[5] = 1.0;
    older.pose.rotations[Side::Left.eye()] = turn_degrees(0.0, 15.0, 0.0);
    let face = older.after(0.5, talking);
    assert_eq!([face[Blendshape::EYE_BLINK_LEFT], face[Blendshape::EYE_BLINK_RIGHT]], [1.0, 0.0]);
    assert!(face[Blendshape::MOUTH_PUCKER] > 0.5 && face[Blendshape::JAW_OPEN] < 0.2);
    assert!((face[Blendshape::EYE_LOOK_OUT_LEFT] - 0.5).abs() < 1e-3);

    let mut newer = Watched::new(7);
    newer.pose.rotations[Bone::JAW] = turn_degrees(2.0, 0.0, 0.0);
    newer.after(1.0, FaceInput { tracked: &tracked_in(FaceRegions::ALL, 0.2), ..talking });
    newer.after(0.2, talking);
    newer.pose = Pose::relaxed(Vec3::y());
    assert!(newer.after(1.0, talking)[Blendshape::JAW_OPEN] > 0.44);
    assert!((newer.jaw - JAW_OPENING).abs() < 1e-5);
}

#[test]
fn a_frozen_or_distant_face_is_still_and_all_that_is_made_up_can_be_turned_off() {
    for input in [
        FaceInput { is_live: false, ..RESTING },
        FaceInput { is_near: false, ..RESTING },
        FaceInput { is_tracked_only: true, mouth: saying(0), ..RESTING },
    ] {
        let mut person = Watched::new(8);
        assert!(person.after(2.0, RESTING)[Blendshape::MOUTH_SMILE_LEFT] > 0.05);
        assert!(person.watch(20.0, input)[60..].iter().all(|face| *face == Face::NEUTRAL));
        assert_eq!(person.jaw, 0.0);
        assert!(!blinks(&person.watch(20.0, RESTING)).is_empty());
    }
}

#[test]
fn people_look_at_whoever_speaks_and_otherwise_at_the_viewers_camera() {
    let member = Member {
        name: "".into(),
        place: Place::default(),
        motion_began: None,
        avatar: None,
        is_muted: false,
        has_bad_link: false,
    };
    let roster = Roster::from([(1, member.clone()), (2, member)]);
    let camera = Vec3::new(0.0, 2.0, 5.0);
    let mut viewpoint = Viewpoint { camera: Some(camera), close_ups: Vec::new() };
    let mut attention = Attention::default();
    let mut now = 0.0;
    let mut direct_first = |viewpoint: &Viewpoint, speaker: Option<u16>| {
        let mouths: Mouths = speaker.map(|id| (id, Mouth::default())).into_iter().collect();
        for _ in 0..2 {
            now += 0.5;
            attention.handle_voices(now, &roster, &mouths, speaker.is_none());
        }
        attention.direct(2, &Rigid::translation(1.0, 0.0, 0.0), viewpoint, Vec3::zeros());
        let direction = attention.direct(1, &Rigid::identity(), viewpoint, Vec3::zeros());
        (direction.target, direction.role, direction.is_near)
    };
    assert_eq!(direct_first(&viewpoint, Some(2)), (Vec3::x(), Role::Listening, true));
    assert_eq!(direct_first(&viewpoint, Some(1)), (camera, Role::Speaking, true));
    assert_eq!(direct_first(&viewpoint, None), (camera, Role::Listening, true));
    viewpoint.camera = Some(camera * 4.0);
    assert!(!direct_first(&viewpoint, None).2);
    viewpoint.close_ups.push(CloseUp { id: 1, camera: Vec3::z(), voice: Vec3::z() });
    assert_eq!(direct_first(&viewpoint, None), (Vec3::z(), Role::Listening, true));
}

#[test]
fn a_face_follows_its_trace() {
    check_trace("animation-1.json", |inputs| {
        let names = inputs["shapes"].as_array().unwrap();
        let shapes: Vec<_> =
            names.iter().map(|name| Blendshape::named(name.as_str().unwrap()).unwrap()).collect();
        let mut animator = FaceAnimator::new(inputs["seed"].as_u64().unwrap() as u32);
        let mut outputs = Vec::new();
        for step in table::<14>(&inputs["steps"]) {
            let [frames, role, x, y, z, live, near, only, regions, weight, viseme, slot, jaw, eye] =
                step.map(|value| value as f32);
            let input = FaceInput {
                tracked: &tracked_in(FaceRegions(regions as u8), weight),
                mouth: saying(viseme as usize).filter(|_| viseme >= 0.0),
                target: Vec3::new(x, y, z),
                role: [Role::Idle, Role::Listening, Role::Speaking][role as usize],
                is_live: live == 1.0,
                is_near: near == 1.0,
                is_tracked_only: only == 1.0,
            };
            for _ in 0..frames as usize {
                let mut pose = Pose::relaxed(Vec3::y());
                pose.face = std::array::from_fn(|index| if index as f32 == slot { 0.8 } else { 0.0 });
                pose.rotations[Bone::JAW] = turn_degrees(jaw, 0.0, 0.0);
                for side in Side::BOTH {
                    pose.rotations[side.eye()] = turn_degrees(-eye, eye, 0.0);
                }
                let now = outputs.len() as f64 / inputs["rate"].as_f64().unwrap();
                let face = animator.handle_frame(now, &input, &mut pose);
                let mean =
                    Blendshape::all().map(|shape| face[shape] * shape.index() as f32).sum::<f32>() / 52.0;
                let weights = shapes.iter().map(|&shape| face[shape]);
                outputs.push(
                    [pose.rotations[Bone::JAW].i]
                        .into_iter()
                        .chain(weights)
                        .chain([mean])
                        .map(f64::from)
                        .collect(),
                );
            }
        }
        outputs.into_iter().step_by(inputs["every"].as_u64().unwrap() as usize).collect()
    });
}

#[test]
fn the_floor_follows_its_trace() {
    check_trace("speaker-1.json", |inputs| {
        let mut speaker =
            ActiveSpeaker::new(inputs["patience"].as_f64().unwrap(), inputs["linger"].as_f64().unwrap());
        let handle_step = |step: Vec<f64>| {
            speaker.handle_speakers(step[0], step[1..].iter().copied());
            speaker.current().into_iter().collect()
        };
        rows(&inputs["steps"]).into_iter().map(handle_step).collect()
    });
}
