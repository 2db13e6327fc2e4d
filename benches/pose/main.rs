//! Bytes against error for the pose codec and three simpler ones, at 30 Hz and without fingers.
//!
//! `BODYCAST_TEST_DATA` names a folder with `motion/bvh` and `motion/kinect`. Without it, the built-in
//! gestures stand in. With it, the face codec is measured too, on its `faces/live-link-face.csv`.

mod error;
mod faces;
mod rivals;

use std::alloc::System;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use bodycast_figure::PEOPLE;
use bodycast_model::{BODY_BONE_COUNT, Bone, Pose, Skeleton, TimedPose};
use bodycast_motion::Retargeter;
use bodycast_protocol::pose::{PoseDecoder, PoseEncoder};
use bodycast_protocol::record::Record;
use bodycast_sensor::Clip;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::error::Error;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn main() {
    let skeleton = Skeleton::of_height(Skeleton::REFERENCE_HEIGHT);
    let mut everything = Vec::new();
    for (kind, clips) in clips() {
        println!("\n{kind:<28}mean mm  p99 mm    ours  of keys  deltas    zstd     raw  (bytes a pose)");
        let mut sums = [0.0; 7];
        for (name, clip) in &clips {
            let poses = at_thirty_hertz(clip, &skeleton);
            let figures = measure(&skeleton, &poses);
            print_row(name, figures);
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
            everything.push(poses);
        }
        print_row("mean", sums.map(|sum| sum / clips.len() as f64));
    }
    time(&skeleton, &everything);
    if let Some(data) = std::env::var_os("BODYCAST_TEST_DATA") {
        faces::report(&PathBuf::from(data).join("faces/live-link-face.csv"));
    }
}

fn clips() -> Vec<(&'static str, Vec<(String, Clip)>)> {
    let Some(data) = std::env::var_os("BODYCAST_TEST_DATA").map(PathBuf::from) else {
        println!("BODYCAST_TEST_DATA is not set, so there are no real clips.");
        return vec![(
            "built-in",
            PEOPLE.iter().map(|person| (person.name.to_owned(), Clip::simulated(person, false))).collect(),
        )];
    };
    let read = |path: PathBuf| {
        let bodies = bodycast_formats::motion::read(&path).expect("the clip can be read").bodies;
        (
            path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Clip::of_bodies(bodies, false).remove(0),
        )
    };
    let kinds = ["bvh", "kinect"].map(|kind| {
        let mut paths: Vec<PathBuf> = data
            .join("motion")
            .join(kind)
            .read_dir()
            .expect("the folder exists")
            .flatten()
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        (kind, paths.into_iter().map(read).collect())
    });
    kinds.into()
}

fn at_thirty_hertz(clip: &Clip, skeleton: &Skeleton) -> Vec<TimedPose> {
    let mut retargeter = Retargeter::new(skeleton.clone());
    let mut poses = Vec::new();
    let frames: Vec<TimedPose> = clip.frames().iter().map(|frame| retargeter.handle_frame(frame)).collect();
    for pair in frames.windows(2) {
        while let Some(time) = Some(frames[0].time + poses.len() as f64 * TimedPose::INTERVAL)
            .filter(|&time| time <= pair[1].time)
        {
            let whole = pair[0].toward(&pair[1], time).pose;
            let mut pose = Pose::relaxed(whole.hips);
            pose.rotations.0[..BODY_BONE_COUNT].copy_from_slice(&whole.rotations.0[..BODY_BONE_COUNT]);
            poses.push(TimedPose { time, pose });
        }
    }
    poses
}

fn measure(skeleton: &Skeleton, poses: &[TimedPose]) -> [f64; 7] {
    let mut encoder = PoseEncoder::new(skeleton);
    let mut decoder = PoseDecoder::default();
    let mut shown = Vec::new();
    let mut records = Vec::new();
    let mut keys = Vec::new();
    let mut sent = Vec::new();
    // Poses that a still person does not send would flatter the mean, so they are left out.
    for (coded, pose) in
        poses.iter().filter_map(|timed| Some((encoder.encode(timed).expect("it is finite")?, timed.pose)))
    {
        let before = records.len();
        Record::of_pose(&coded).write(&mut records);
        keys.extend((coded.layer == 0).then_some(records.len() - before));
        decoder.handle_pose(coded, |_, steps| shown.push(steps.to_pose())).expect("it is whole");
        sent.push(pose);
    }
    let error = Error::between(skeleton, &sent, &shown);
    [
        error.mean_mm,
        error.p99_mm,
        records.len() as f64 / sent.len() as f64,
        keys.iter().sum::<usize>() as f64 / keys.len() as f64,
        rivals::keyframe_deltas(skeleton, &sent, error.mean_mm),
        rivals::zstd_each(&sent),
        rivals::raw(&sent[0]).len() as f64,
    ]
}

fn print_row(name: &str, [mean, p99, bytes @ ..]: [f64; 7]) {
    println!("{name:<28}{mean:>7.2}{p99:>8.2}{}", bytes.map(|bytes| format!("{bytes:>8.1}")).concat());
}

fn time(skeleton: &Skeleton, clips: &[Vec<TimedPose>]) {
    for with_fingers in [false, true] {
        let mut encoder = PoseEncoder::new(skeleton);
        let mut decoder = PoseDecoder::default();
        let mut seconds = [0.0; 2];
        let mut count = 0;
        let mut warm = None;
        for (number, mut timed) in clips.iter().flatten().copied().enumerate() {
            timed.time = number as f64 * TimedPose::INTERVAL;
            for bone in Bone::all().filter(|bone| with_fingers && bone.is_finger()) {
                timed.pose.rotations[bone] *=
                    bodycast_model::math::turn_degrees(0.0, 0.0, 30.0 * (3.0 * timed.time as f32).sin());
            }
            let began = Instant::now();
            let Some(mut coded) = encoder.encode(&timed).expect("it is finite") else { continue };
            let encoded = began.elapsed();
            // The decoder holds on to payloads, which would keep the encoder from reusing its block.
            let paused = Region::new(ALLOCATOR);
            coded.payload = coded.payload.to_vec().into();
            let copying = paused.change().allocations;
            let began = Instant::now();
            decoder.handle_pose(coded, |_, steps| _ = black_box(steps.to_pose())).expect("it is whole");
            seconds = [seconds[0] + encoded.as_secs_f64(), seconds[1] + began.elapsed().as_secs_f64()];
            count += 1;
            match &mut warm {
                None => warm = Some((Region::new(ALLOCATOR), 0)),
                Some((_, ours)) => *ours += copying,
            }
        }
        let [encoding, decoding] = seconds.map(|seconds| seconds * 1e6 / f64::from(count));
        let allocations = warm.map_or(0, |(region, ours)| region.change().allocations - ours);
        let fingers = if with_fingers { "with" } else { "without" };
        println!(
            "{fingers} fingers: {encoding:.1} µs to encode, {decoding:.1} µs to decode, {allocations} allocations in {count} poses"
        );
    }
}
