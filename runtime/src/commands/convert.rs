//! `bodycast convert`: the sender's tracking and the viewer's physics, with no network between.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bodycast_formats::joints::{JointsWriter, ROWS_A_SECOND};
use bodycast_formats::{PendingFile, gltf, motion, write_file};
use bodycast_model::{Avatar, PerBone, Pose, RigidExt, TimedPose};
use bodycast_motion::Retargeter;
use bodycast_sensor::Clip;
use bodycast_skinning::Physics;

use crate::cli;
use crate::console::say;
use crate::inputs::{check_outputs, numbered, open_avatar, open_clips};
use crate::process::Process;

pub async fn run(options: cli::Convert, process: &Process) -> Result<()> {
    let cli::Convert { source, output, avatar, no_physics } = options;
    check_outputs(&[Some(&output)], &[Some(&source), avatar.as_ref()])?;
    let name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let converting = move || {
        let (clips, avatar) = (open_clips(&source, false)?, open_avatar(avatar.as_deref())?);
        Ok((clips.iter().map(|clip| play(clip, &avatar, !no_physics)).collect::<Vec<_>>(), avatar))
    };
    let (bodies, avatar) = process.compute(converting).await?;

    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !["bvh", "glb"].contains(&extension.as_str()) {
        write_joints(&output, &name, &bodies, &avatar)?;
        announce(&output, bodies.iter().map(Vec::len).max().unwrap_or(0));
        return Ok(());
    }
    for (body, timed) in bodies.iter().enumerate() {
        // Someone who comes in late waits in their first pose, so that the files play in step.
        let waiting = std::iter::repeat_n(&timed[0], (timed[0].time * ROWS_A_SECOND).round() as usize);
        let poses: Vec<Pose> = waiting.chain(timed).map(|timed| timed.pose).collect();
        let bytes = match extension.as_str() {
            "bvh" => motion::to_bvh(&avatar.rig.skeleton, &poses, 1.0 / ROWS_A_SECOND).into_bytes(),
            _ => gltf::to_animated_glb(&avatar, &poses, 1.0 / ROWS_A_SECOND),
        };
        write_file(&file_for(&output, body), &bytes)?;
        announce(&file_for(&output, body), poses.len());
    }
    Ok(())
}

/// What a viewer would show, at the joints file's rate. Never empty.
fn play(clip: &Clip, avatar: &Avatar, with_physics: bool) -> Vec<TimedPose> {
    let (mut retargeter, mut physics) =
        (Retargeter::new(avatar.rig.skeleton.clone()), with_physics.then(|| Physics::new(avatar)));
    let (mut before, mut shown, first_row) =
        (None::<TimedPose>, Vec::new(), (clip.frames()[0].time * ROWS_A_SECOND).floor());
    for after in clip.frames().iter().map(|frame| retargeter.handle_frame(frame)) {
        let before = before.replace(after).unwrap_or(after);
        while let Some(time) =
            Some((first_row + shown.len() as f64) / ROWS_A_SECOND).filter(|&time| time <= after.time + 1e-9)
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

fn write_joints(path: &Path, name: &str, bodies: &[Vec<TimedPose>], avatar: &Avatar) -> Result<()> {
    let mut rows: Vec<(usize, &TimedPose)> = bodies
        .iter()
        .enumerate()
        .flat_map(|(body, poses)| poses.iter().map(move |timed| (body, timed)))
        .collect();
    rows.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
    let mut writer = JointsWriter::new(path, PendingFile::create(path)?)?;
    for (body, timed) in rows {
        let world = avatar.rig.skeleton.locate(&timed.pose);
        writer.write_row(
            &numbered(name, body),
            timed.time,
            None,
            &PerBone::from_fn(|bone| world[bone].origin()),
        )?;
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
        say(format_args!("Wrote {}: {:.1} s of motion", path.display(), frames as f64 / ROWS_A_SECOND));
    }
}
