//! `bodycast convert`: the sender's tracking and the viewer's physics, with no network between.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use bodycast_formats::joints::{JointsWriter, ROWS_PER_SECOND};
use bodycast_formats::recording::is_recording;
use bodycast_formats::{PendingFile, gltf, motion, write_file};
use bodycast_model::{Avatar, PerBone, Pose, RigidExt, TimedPose};
use bodycast_motion::Retargeter;
use bodycast_sensor::Clip;
use bodycast_skinning::Physics;

use super::recorded::Recorded;
use crate::cli;
use crate::console::say;
use crate::inputs::{numbered, open_avatar, open_clips};
use crate::outputs::check_outputs;
use crate::process::Process;

struct Performance {
    name: String,
    avatar: Arc<Avatar>,
    /// Never empty.
    poses: Vec<TimedPose>,
}

pub async fn run(options: cli::Convert, process: &Process) -> Result<()> {
    let cli::Convert { source, output, avatar, no_physics } = options;
    check_outputs(&[Some(&output)], &[Some(&source), avatar.as_ref()])?;
    let read = if is_recording(&source) { recorded_bodies } else { tracked_bodies };
    let bodies = process.compute(move || read(&source, avatar.as_deref(), !no_physics)).await?;

    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !["bvh", "glb"].contains(&extension.as_str()) {
        write_joints(&output, &bodies)?;
        announce(&output, bodies.iter().map(|body| body.poses.len()).max().unwrap_or(0));
        return Ok(());
    }
    for (body, Performance { avatar, poses: timed, .. }) in bodies.iter().enumerate() {
        // Someone who comes in late waits in their first pose, so that the files play in step.
        let waiting = std::iter::repeat_n(&timed[0], (timed[0].time * ROWS_PER_SECOND).round() as usize);
        let poses: Vec<Pose> = waiting.chain(timed).map(|timed| timed.pose).collect();
        let bytes = match extension.as_str() {
            "bvh" => motion::to_bvh(&avatar.rig.skeleton, &poses, 1.0 / ROWS_PER_SECOND).into_bytes(),
            _ => gltf::to_animated_glb(avatar, &poses, 1.0 / ROWS_PER_SECOND),
        };
        write_file(&file_for(&output, body), &bytes)?;
        announce(&file_for(&output, body), poses.len());
    }
    Ok(())
}

fn tracked_bodies(source: &Path, avatar: Option<&Path>, with_physics: bool) -> Result<Vec<Performance>> {
    let clips = open_clips(source, false)?;
    let avatar = Arc::new(open_avatar(avatar)?);
    let body = |(number, clip): (usize, &Clip)| {
        let mut retargeter = Retargeter::new(avatar.rig.skeleton.clone());
        let poses =
            play(clip.frames().iter().map(|frame| retargeter.handle_frame(frame)), &avatar, with_physics);
        Performance {
            name: numbered(&source.file_stem().unwrap_or_default().to_string_lossy(), number),
            avatar: avatar.clone(),
            poses,
        }
    };
    Ok(clips.iter().enumerate().map(body).collect())
}

/// Each wears their own avatar. `stand_in` is for anyone whose avatar was not recorded.
fn recorded_bodies(source: &Path, stand_in: Option<&Path>, with_physics: bool) -> Result<Vec<Performance>> {
    let recorded = Recorded::read(source, true)?;
    let stand_in = Arc::new(open_avatar(stand_in)?);
    let mut bodies = Vec::new();
    for person in &recorded.people {
        let own = person
            .avatar
            .and_then(|hash| bodycast_codec::unpack(recorded.avatars.get(&hash)?.packed.as_ref()?).ok()?);
        let avatar = own.map_or_else(|| stand_in.clone(), Arc::new);
        let poses = play(person.decode().into_iter(), &avatar, with_physics);
        bodies.extend((!poses.is_empty()).then(|| Performance { name: person.name.clone(), avatar, poses }));
    }
    ensure!(!bodies.is_empty(), "{}: nobody moved while it was being recorded", source.display());
    Ok(bodies)
}

/// What a viewer would show, at the joints file's rate.
fn play(poses: impl Iterator<Item = TimedPose>, avatar: &Avatar, with_physics: bool) -> Vec<TimedPose> {
    let mut poses = poses.peekable();
    let mut physics = with_physics.then(|| Physics::new(avatar));
    let first_row = poses.peek().map_or(0.0, |first| (first.time * ROWS_PER_SECOND).floor());
    let mut before = None::<TimedPose>;
    let mut shown = Vec::new();
    for after in poses {
        let before = before.replace(after).unwrap_or(after);
        while let Some(time) =
            Some((first_row + shown.len() as f64) / ROWS_PER_SECOND).filter(|&time| time <= after.time + 1e-9)
        {
            let mut timed = before.toward(&after, time);
            if let Some(physics) = &mut physics {
                physics.handle_pose(&mut timed);
            }
            shown.push(TimedPose { time, ..timed });
        }
    }
    shown
}

fn write_joints(path: &Path, bodies: &[Performance]) -> Result<()> {
    let mut rows: Vec<(&Performance, &TimedPose)> =
        bodies.iter().flat_map(|body| body.poses.iter().map(move |timed| (body, timed))).collect();
    rows.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
    let mut writer = JointsWriter::new(path, PendingFile::create(path)?)?;
    for (body, timed) in rows {
        let world = body.avatar.rig.skeleton.forward_kinematics(&timed.pose);
        writer.write_row(&body.name, timed.time, None, &PerBone::from_fn(|bone| world[bone].origin()))?;
    }
    Ok(writer.into_inner()?.finish()?)
}

/// `out.bvh`, `out-2.bvh` and so on.
fn file_for(output: &Path, body: usize) -> PathBuf {
    let [stem, extension] =
        [output.file_stem(), output.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    if body == 0 {
        output.to_owned()
    } else {
        output.with_file_name(format!("{stem}-{}.{extension}", body + 1))
    }
}

fn announce(path: &Path, frames: usize) {
    // Standard output may be where the result itself went.
    if !path.starts_with("/dev/stdout") {
        say(format_args!("Wrote {}: {:.1} s of motion", path.display(), frames as f64 / ROWS_PER_SECOND));
    }
}
