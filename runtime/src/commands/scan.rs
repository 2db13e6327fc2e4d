//! `bodycast scan`

use std::path::PathBuf;

use anyhow::Result;
use bodycast_formats::{gltf, write_file, write_png};
use bodycast_mesh::{Picks, ScanEvent};
use bodycast_raster::draw_turnaround;
use bodycast_supervisor::Outlet;

use super::capture;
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
        return scan_folder(options.source.clone(), &options, process).await;
    };
    let taken = capture::take(camera, &options.output, &options.guidance, process).await?;
    let outcome = scan_folder(taken.path().to_owned(), &options, process).await;
    outcome.inspect_err(|_| note(format_args!("The capture is kept in {}", taken.keep().display())))
}

async fn scan_folder(source: PathBuf, options: &cli::Scan, process: &Process) -> Result<()> {
    let source = process.compute(move || open_frames(&source)).await?;
    let frames = source.recording().labels.len();
    let progress = Outlet::new(move |event| match event {
        ScanEvent::Step(step) => note(format_args!("{step}...")),
        ScanEvent::FramesRead(count) if count % PROGRESS_EVERY == 0 => {
            note(format_args!("looked through {count} of {frames} frames..."))
        }
        _ => {}
    });
    let picks = Picks { front: options.front, back: options.back, still_face: options.still_face };
    let scanned = trees::scan(source, picks, process, progress).await?;

    write_file(&options.output, &gltf::to_glb(&scanned.packed.avatar))?;
    if let Some(path) = &options.snapshot {
        write_png(path, draw_turnaround(&scanned.packed.avatar))?;
    }
    report::write(options.report.as_deref(), [report::scan(&scanned)])?;
    say(format_args!("Wrote {} in {:.1} s", options.output.display(), scanned.seconds));
    say(health_report(&scanned));
    Ok(())
}

fn health_report(Scanned { packed, stats, .. }: &Scanned) -> String {
    let skeleton = if stats.tracked { "the tracker's skeleton" } else { "a skeleton found from the shape" };
    let closure =
        if stats.open_edges == 0 { "closed".to_owned() } else { format!("{} open edges", stats.open_edges) };
    let others = match stats.frames.len() - 2 {
        0 => String::new(),
        others => format!(", and {others} more"),
    };
    let face = match stats.still_face {
        None => "it blinks, looks and talks; for dark glasses or a mask, use --still-face".to_owned(),
        Some(cause) => format!("still, because {cause}"),
    };
    let mut lines = vec![
        format!(
            "  Person    {:.2} m tall, {:.1} m from the camera, with {skeleton}",
            stats.height, stats.distance
        ),
        format!("  Views     front is frame {}, back is frame {}{others}", stats.frames[0], stats.frames[1]),
        format!("  Fit       the outlines agree to {:.1} mm", stats.outline_gap * 1000.0),
        format!(
            "  Surface   {} triangles, {closure}; {:.0} % measured, the rest filled in",
            packed.avatar.triangle_count(),
            stats.seen_share * 100.0
        ),
        format!("  Face      {face}"),
        format!(
            "  Wire      {} kB, of which the first {} kB show a preview",
            packed.wire.wire_bytes() / 1000,
            packed.first_level_bytes / 1000
        ),
        format!(
            "  Health    {}",
            if stats.advice.is_empty() { "good" } else { "usable, and it could be better:" }
        ),
    ];
    lines.extend(stats.advice.iter().map(|advice| format!("            - {advice}")));
    lines.join("\n")
}
