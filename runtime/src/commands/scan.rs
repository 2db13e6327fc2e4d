//! `bodycast scan`

use std::path::PathBuf;

use anyhow::Result;
use bodycast_formats::photo::Photos;
use bodycast_formats::{gltf, write_file, write_png};
use bodycast_mesh::{Picks, ScanEvent};
use bodycast_raster::draw_turnaround;
use bodycast_supervisor::Outlet;

use super::capture;
use super::scan_health::health_report;
use crate::cameras::{camera_named, open_frames};
use crate::console::{note, say};
use crate::outputs::check_outputs;
use crate::process::Process;
use crate::trees::Scanned;
use crate::{cli, report, trees};

/// Frames between two lines of progress.
const PROGRESS_EVERY: usize = 100;

pub async fn run(options: cli::Scan, process: &Process) -> Result<()> {
    check_outputs(&[Some(&options.output), options.snapshot.as_ref(), options.report.as_ref()], &[])?;
    let Some(camera) = camera_named(&options.source)? else {
        return match Photos::open(&options.source)? {
            Some(photos) => {
                save(&trees::scan_photos(photos, &options.looks, process, progress(0)).await?, &options)
            }
            None => scan_folder(options.source.clone(), &options, process).await,
        };
    };
    let taken = capture::take(camera, &options.output, &options.guidance, process).await?;
    let outcome = scan_folder(taken.path().to_owned(), &options, process).await;
    outcome.inspect_err(|_| note(format_args!("The capture is kept in {}", taken.keep().display())))
}

async fn scan_folder(source: PathBuf, options: &cli::Scan, process: &Process) -> Result<()> {
    if options.looks.height.is_some() {
        note("--height is for photos: a depth camera measures it");
    }
    let source = process.compute(move || open_frames(&source)).await?;
    let progress = progress(source.recording().labels.len());
    let picks = Picks { front: options.front, back: options.back, still_face: options.looks.still_face };
    save(&trees::scan(source, picks, process, progress).await?, options)
}

fn progress(frames: usize) -> Outlet<ScanEvent> {
    Outlet::new(move |event| match event {
        ScanEvent::Step(step) => note(format_args!("{step}...")),
        ScanEvent::FramesRead(count) if count % PROGRESS_EVERY == 0 => {
            note(format_args!("looked through {count} of {frames} frames..."))
        }
        _ => {}
    })
}

fn save(scanned: &Scanned, options: &cli::Scan) -> Result<()> {
    write_file(&options.output, &gltf::to_glb(&scanned.packed.avatar))?;
    if let Some(path) = &options.snapshot {
        write_png(path, draw_turnaround(&scanned.packed.avatar))?;
    }
    report::write(options.report.as_deref(), [report::scan(scanned)])?;
    say(format_args!("Wrote {} in {:.1} s", options.output.display(), scanned.seconds));
    say(health_report(scanned));
    Ok(())
}
