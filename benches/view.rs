//! The CPU's part of a frame with a crowd in it, and how well a body is guessed from its head and hands.
//!
//! Arguments are BVH files.

mod support;

use std::path::Path;
use std::sync::Arc;

use bodycast_display::render::{Eye, Figure, Gpu, Offscreen, Scene};
use bodycast_figure::{Gesture, pavilion};
use bodycast_model::math::quantile;
use bodycast_model::skinning::Palette;
use bodycast_model::{
    Avatar, Bone, Face, Headset, LocalInput, PerBone, Pose, Rigid, RigidExt, Side, Skeleton, TimedPose, Vec3,
};
use bodycast_motion::{IkSolver, Retargeter};
use bodycast_skinning::Physics;
use support::{milliseconds, report, scanned};

const AVATARS: usize = 50;
const FRAMES: usize = 100;

struct Person {
    avatar: Arc<Avatar>,
    physics: Physics,
}

struct Posed {
    pose: Pose,
    joints: PerBone<Vec3>,
    palette: Palette,
}

/// Bones whose errors are reported together.
struct Group {
    name: &'static str,
    bones: Vec<Bone>,
    errors_mm: Vec<f32>,
}

fn main() {
    let clips: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if clips.is_empty() {
        time_frames();
    }
    for clip in &clips {
        guess_body(Path::new(clip));
    }
}

/// The device is waited for outside the timing, since a software one would take the CPU that is being measured.
fn time_frames() {
    let avatar = scanned();
    let scenery = Arc::new(pavilion());
    let gpu = Gpu::open().expect("there is a graphics driver");
    println!("{}", gpu.describe());
    let size = [640, 360];
    let names: Vec<Arc<str>> = (0..AVATARS).map(|person| format!("Guest {person}").into()).collect();
    let mut canvas = Offscreen::new(gpu.clone(), size);
    let eye = Eye::centred(Rigid::translation(0.0, 1.7, 7.0), 1.0, size);
    let mut crowd: Vec<_> = (0..AVATARS)
        .map(|_| Person { avatar: Arc::new(avatar.clone()), physics: Physics::new(&avatar) })
        .collect();
    for (label, eyes) in [("a window", &[eye][..]), ("two eyes", &[eye, eye])] {
        let mut posing = Vec::new();
        let mut drawing = Vec::new();
        for frame in 0..FRAMES {
            let mut posed = Vec::new();
            posing.push(milliseconds(|| {
                for (person, Person { avatar, physics }) in crowd.iter_mut().enumerate() {
                    let time = frame as f64 / 60.0 + person as f64;
                    let mut timed = TimedPose { time, pose: Gesture::Talk.pose(&avatar.rig.skeleton, time) };
                    physics.handle_pose(&mut timed);
                    let world = avatar.rig.skeleton.forward_kinematics(&timed.pose);
                    posed.push(Posed {
                        pose: timed.pose,
                        joints: PerBone::from_fn(|bone| world[bone].origin()),
                        palette: Palette::new(&avatar.rig, &world),
                    });
                }
            }));
            let figures = posed.iter().enumerate().map(|(person, Posed { pose, joints, palette })| Figure {
                id: Some(person as u16),
                name: Some(&names[person]),
                avatar: &crowd[person].avatar,
                room_from_person: Rigid::translation(
                    (person % 10) as f32 * 0.9 - 4.0,
                    0.0,
                    2.0 - (person / 10) as f32 * 1.3,
                ),
                pose,
                joints,
                palette,
                face: &Face::NEUTRAL,
                is_speaking: false,
                is_first_person: false,
            });
            let scene = Scene { scenery: Some(&scenery), figures: figures.collect(), ..Scene::default() };
            if frame == 0 {
                canvas.picture(&scene, eye).expect("it can be drawn");
            }
            // This thread's own time, which leaves out a software driver's threads.
            let began = cpu_time::ThreadTime::now();
            canvas.draw(&scene, eyes);
            drawing.push(began.elapsed().as_secs_f32() * 1e3);
            gpu.wait().expect("it can be drawn");
        }
        report(&format!("{AVATARS} avatars, physics and palettes"), posing);
        report(&format!("{AVATARS} avatars, recording and submitting for {label}"), drawing);
    }
}

fn guess_body(clip: &Path) {
    let motion = bodycast_formats::motion::read(clip).expect("it is a clip");
    let skeleton = Skeleton::of_height(1.75);
    let mut retargeter = Retargeter::new(skeleton.clone());
    let mut solver = IkSolver::new(skeleton.clone());
    let both = |bone: fn(Side) -> Bone| Side::BOTH.map(bone).to_vec();
    let tracked = [Bone::HEAD, Side::Left.hand(), Side::Right.hand()];
    let mut groups = [
        ("others", Bone::body().filter(|bone| !tracked.contains(bone)).collect()),
        ("hips", vec![Bone::HIPS]),
        ("elbows", both(Side::lower_arm)),
        ("knees", both(Side::lower_leg)),
        ("feet", both(Side::foot)),
        ("head and hands", tracked.to_vec()),
    ]
    .map(|(name, bones)| Group { name, bones, errors_mm: Vec::new() });
    for frame in &motion.bodies[0] {
        let truth = skeleton.forward_kinematics(&retargeter.handle_frame(frame).pose);
        let input = LocalInput {
            face: bodycast_model::TrackedFace::NONE,
            time: frame.time,
            person_from_play_area: Rigid::identity(),
            velocity: Vec3::zeros(),
            headset: Some(Headset::worn_by(&skeleton, &truth)),
        };
        let solved = solver.handle_input(input).expect("a headset sets the pace");
        let guessed = skeleton.forward_kinematics(&solved.timed.pose);
        // The arms take a moment to rise to hands that have just been found.
        for Group { bones, errors_mm, .. } in groups.iter_mut().filter(|_| frame.time > 0.3) {
            errors_mm.extend(
                bones.iter().map(|&bone| 1000.0 * (guessed[bone].origin() - truth[bone].origin()).norm()),
            );
        }
    }
    let worst = quantile(&mut groups[0].errors_mm, 0.95).unwrap_or_default();
    let means = groups.map(|Group { name, errors_mm, .. }| {
        format!("{name} {:.0}", errors_mm.iter().sum::<f32>() / errors_mm.len() as f32)
    });
    println!(
        "{}: mean mm: {}; others' p95 {worst:.0}",
        clip.file_name().unwrap_or_default().display(),
        means.join(", ")
    );
}
