//! `bodycast convert`: the sender's tracking and the viewer's physics, with no network between.

use anyhow::Result;
use bodycast_formats::PendingFile;
use bodycast_formats::joints::{JointsWriter, ROWS_A_SECOND};
use bodycast_model::{PerBone, RigidExt, TimedPose};
use bodycast_motion::Retargeter;
use bodycast_skinning::Physics;

use crate::cli;
use crate::console::say;
use crate::inputs::{check_outputs, open_avatar, open_motion};
use crate::process::Process;

pub async fn run(options: cli::Convert, process: &Process) -> Result<()> {
    check_outputs(&[Some(&options.output)], &[Some(&options.source), options.avatar.as_ref()])?;
    let (source, avatar) = (options.source.clone(), options.avatar.clone());
    let (clip, avatar) =
        process.compute(move || Ok((open_motion(&source, false)?, open_avatar(avatar.as_deref())?))).await?;
    let name = options.source.file_stem().unwrap_or_default().to_string_lossy();
    let mut writer = JointsWriter::new(&options.output, PendingFile::create(&options.output)?)?;

    let (mut retargeter, mut physics) =
        (Retargeter::new(avatar.rig.skeleton.clone()), (!options.no_physics).then(|| Physics::new(&avatar)));
    let (mut before, mut rows) = (None::<TimedPose>, 0_u32);
    let converting = async {
        for after in clip.frames().iter().map(|frame| retargeter.handle_frame(frame)) {
            let before = before.replace(after).unwrap_or(after);
            while let Some(time) = Some(f64::from(rows) / ROWS_A_SECOND).filter(|&time| time <= after.time) {
                let mut pose = before.toward(&after, time).pose;
                physics.iter_mut().for_each(|physics| physics.handle_pose(&mut pose));
                let world = avatar.rig.skeleton.locate(&pose);
                writer.write_row(&name, time, None, &PerBone::from_fn(|bone| world[bone].origin()))?;
                rows += 1;
                // Lets Ctrl-C in.
                tokio::task::coop::consume_budget().await;
            }
        }
        Ok(())
    };
    process.finish(converting).await?;
    writer.into_inner()?.finish()?;
    if options.output.is_file() {
        say(format_args!(
            "Wrote {}: {rows} rows, {:.1} s of motion",
            options.output.display(),
            f64::from(rows) / ROWS_A_SECOND
        ));
    }
    Ok(())
}
