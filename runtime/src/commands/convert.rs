//! `bodycast convert`: the sender's tracking and the viewer's physics, with no network between.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bodycast_formats::recording::is_recording;
use bodycast_formats::tables::{Columns, ROWS_PER_SECOND, TableWriter};
use bodycast_formats::{PendingFile, gltf, motion, write_file};
use bodycast_model::animation::without_morphed_bones;
use bodycast_model::{Face, PerBone, Pose, RigidExt, TimedPose};

use super::performance::{self, LONGEST_HOLD, Performance};
use crate::cli;
use crate::console::{note, say};
use crate::outputs::check_outputs;
use crate::process::Process;

pub async fn run(options: cli::Convert, process: &Process) -> Result<()> {
    let cli::Convert { source, motion: second, output, faces, avatar, limits, no_physics } = options;
    let with_physics = limits.apply_unless(no_physics);
    let (file, _) = motion::split_source(&source);
    check_outputs(&[Some(&output), faces.as_ref()], &[Some(&file), second.as_ref(), avatar.as_ref()])?;
    let read = move || match (is_recording(&source), second) {
        (true, Some(_)) => bail!(cli::WrongCall(format!(
            "{}: a recording holds its own bodies and faces; leave out --motion",
            source.display()
        ))),
        (true, None) => performance::of_recording(&source, avatar.as_deref(), with_physics),
        (false, second) => {
            performance::of_trackers(&source, second.as_deref(), avatar.as_deref(), with_physics)
        }
    };
    let bodies = process.compute(read).await?;

    if let Some(path) = &faces {
        write_table(path, &bodies, |body, row| body.faces[row])?;
    }
    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !["bvh", "glb"].contains(&extension.as_str()) {
        return write_table(&output, &bodies, |body, row| {
            let world = body.avatar.rig.skeleton.forward_kinematics(&body.poses[row].pose);
            PerBone::from_fn(|bone| world[bone].origin())
        });
    }
    let timeline = timeline(&bodies);
    if timeline.windows(2).any(|pair| pair[1] - pair[0] > 1) {
        note(format_args!("Long gaps in the motion are cut to {LONGEST_HOLD} s"));
    }
    for (number, body) in bodies.iter().enumerate() {
        // Someone who comes in late waits in their first pose, so that the files play in step.
        let end = body.poses.last().map_or(0, row_of);
        let latest = |&row: &u64| body.poses.partition_point(|timed| row_of(timed) <= row).saturating_sub(1);
        let rows: Vec<usize> = timeline.iter().take_while(|&&row| row <= end).map(latest).collect();
        let bytes = if extension == "bvh" { to_bvh(body, &rows) } else { to_glb(body, &rows) };
        write_file(&file_for(&output, number), &bytes)?;
        announce(&file_for(&output, number), rows.len());
    }
    Ok(())
}

fn row_of(timed: &TimedPose) -> u64 {
    (timed.time * ROWS_PER_SECOND).round() as u64
}

/// The rows in which anybody has a pose, in order, and a short wait before the first.
fn timeline(bodies: &[Performance]) -> Vec<u64> {
    let mut rows: Vec<u64> = bodies.iter().flat_map(|body| &body.poses).map(row_of).collect();
    let first = rows.iter().copied().min().unwrap_or(0);
    rows.extend(0..first.min((LONGEST_HOLD * ROWS_PER_SECOND) as u64));
    rows.sort_unstable();
    rows.dedup();
    rows
}

fn to_bvh(body: &Performance, rows: &[usize]) -> Vec<u8> {
    let poses: Vec<Pose> = rows.iter().map(|&row| body.poses[row].pose).collect();
    motion::to_bvh(&body.avatar.rig.skeleton, &poses, 1.0 / ROWS_PER_SECOND).into_bytes()
}

fn to_glb(Performance { name, avatar, poses, faces }: &Performance, rows: &[usize]) -> Vec<u8> {
    let has_face = faces.iter().any(|face| *face != Face::NEUTRAL);
    if has_face && avatar.blendshapes().is_empty() {
        note(format_args!("The avatar of {name:?} has no face shapes, so only its head and jaw move"));
    }
    let keyed_poses: Vec<Pose> =
        rows.iter().map(|&row| without_morphed_bones(&poses[row].pose, avatar)).collect();
    let keyed_faces: Vec<Face> = rows.iter().filter(|_| has_face).map(|&row| faces[row]).collect();
    gltf::to_animated_glb(avatar, &keyed_poses, &keyed_faces, 1.0 / ROWS_PER_SECOND)
}

/// Everyone's rows, in order of time.
fn write_table<C: Columns>(
    path: &Path,
    bodies: &[Performance],
    values: impl Fn(&Performance, usize) -> C,
) -> Result<()> {
    let mut rows: Vec<(&Performance, usize)> =
        bodies.iter().flat_map(|body| (0..body.poses.len()).map(move |row| (body, row))).collect();
    rows.sort_by(|a, b| a.0.poses[a.1].time.total_cmp(&b.0.poses[b.1].time));
    let mut writer = TableWriter::new(path, PendingFile::create(path)?)?;
    for (body, row) in rows {
        writer.write_row(&body.name, body.poses[row].time, None, &values(body, row))?;
    }
    writer.into_inner()?.finish()?;
    announce(path, bodies.iter().map(|body| body.poses.len()).max().unwrap_or(0));
    Ok(())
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
