//! `bodycast capture`

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use bodycast_formats::FileError;
use bodycast_formats::capture::{self, Capture, MAX_FRAMES};
use bodycast_model::{Frame, clock};
use bodycast_sensor::camera::{CameraKind, DriverRequest, Purpose};
use tempfile::TempDir;
use tokio::sync::mpsc;

use crate::announcer::Announcer;
use crate::cameras::{cast_subject, launcher};
use crate::console::say;
use crate::process::Process;
use crate::{cli, trees};

pub async fn run(options: cli::Capture, process: &Process) -> Result<()> {
    let kind = options.camera;
    let output = &options.output;
    if output.exists() && !output.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        bail!("{}: is there already, and is not an empty folder; name a new one", output.display());
    }
    let mut draft = take(kind, output, &options.guidance, process).await?;
    // Whatever happens now, the person need not turn again.
    draft.disable_cleanup(true);
    let moved = || {
        std::fs::create_dir_all(output)?;
        let mut entries = draft.path().read_dir()?.collect::<Result<Vec<_>, _>>()?;
        // The description goes last, as when it is written.
        entries.sort_by_key(|entry| entry.path().is_file());
        entries.iter().try_for_each(|entry| std::fs::rename(entry.path(), output.join(entry.file_name())))?;
        std::fs::remove_dir(draft.path())
    };
    moved().map_err(|error| {
        anyhow!("{}: {error}; the capture is in {}", output.display(), draft.path().display())
    })?;
    let frames = Capture::open(output)?.recording().labels.len();
    say(format_args!("Wrote {frames} frames to {0}. Next: bodycast scan {0} -o me.glb", output.display()));
    Ok(())
}

/// Writes a capture into a new folder beside `output`. A live camera's person is guided; a recording is copied.
pub async fn take(
    mut kind: CameraKind,
    output: &Path,
    guidance: &cli::Guidance,
    process: &Process,
) -> Result<TempDir> {
    let beside = output.parent().filter(|folder| !folder.as_os_str().is_empty());
    let beside =
        beside.filter(|_| !output.is_dir()).unwrap_or(if output.is_dir() { output } else { Path::new(".") });
    let draft = tempfile::Builder::new().prefix("capture-").tempdir_in(beside);
    let draft = draft.map_err(|error| match beside.exists() {
        true => FileError::new(output, format!("cannot be written: {}", error.kind())),
        false => FileError::new(beside, "there is no such folder"),
    })?;
    let launcher = launcher()?;
    let folder = draft.path().to_owned();
    process.finish(async { Ok(launcher.list(&kind).await?) }).await?;
    cast_subject(&mut kind, Purpose::Scanning, process).await?;
    let order = DriverRequest { kind, purpose: Purpose::Scanning, repeats: false, began: clock::unix_now() };
    if let CameraKind::Bag(_) = order.kind {
        let (frames, mut received) = mpsc::channel::<Frame>(1);
        let writing = process.compute(move || {
            let mut began = None;
            let frames = std::iter::from_fn(|| received.blocking_recv()).take(MAX_FRAMES);
            Ok(capture::write(
                &folder,
                frames.map(|frame| {
                    (Frame { time: frame.time - *began.get_or_insert(frame.time), ..frame }, None)
                }),
            ))
        });
        let (read, written) =
            tokio::join!(process.finish(async { Ok(launcher.read_through(&order, frames).await?) }), writing);
        read?;
        written?.map_err(|error| anyhow!("{}: cannot be copied: {error}", order.kind))?;
    } else {
        let frames =
            trees::guide(launcher, order, Announcer::new(guidance.quiet), guidance.patience, process).await?;
        process.compute(move || Ok(capture::write(&folder, frames)?)).await?;
    }
    Ok(draft)
}
