//! camera ⇄ mesh → packer, or photos → mesh → packer

use std::sync::Arc;

use anyhow::{Context, Result};
use bodycast_codec::Packed;
use bodycast_formats::FileError;
use bodycast_formats::photo::Photos;
use bodycast_mesh::{Album, MeshActor, PhotoActor, PhotoFlaw, Picks, Scan, ScanEvent, ScanStats, Scanner};
use bodycast_model::clock::{self, Seconds};
use bodycast_sensor::{FrameSensor, FrameSource};
use bodycast_supervisor::{Outlet, Spec, mailbox};
use tokio::sync::mpsc;

use super::pack;
use crate::cli;
use crate::process::Process;

pub struct Scanned {
    pub packed: Packed,
    pub stats: ScanStats,
    pub seconds: Seconds,
}

/// `progress` hears of each step and each frame.
pub async fn scan(
    source: FrameSource,
    picks: Picks,
    process: &Process,
    progress: Outlet<ScanEvent>,
) -> Result<Scanned> {
    let began = clock::now();
    let (camera, camera_mailbox) = mailbox(0);
    let (mesh, mesh_mailbox) = mailbox(0);
    let recording = source.recording();
    let frames = mesh.commands();
    let failures = process.failures();
    let requests = camera.commands();
    let (events, finished) = until_finished(progress);
    process.supervisor.spawn(Spec::slow("camera"), camera_mailbox, move || FrameSensor {
        source: source.clone(),
        frames: frames.clone(),
        failures: failures.clone(),
    });
    process.supervisor.spawn(Spec::slow("mesh"), mesh_mailbox, move || {
        MeshActor::new(Scanner::new(recording.clone(), picks), requests.clone(), events.clone())
    });
    let outcome = process.finish(finished).await;
    camera.stop();
    mesh.stop();
    packed(outcome?, began, process).await
}

pub async fn scan_photos(
    source: Photos,
    looks: &cli::Looks,
    process: &Process,
    progress: Outlet<ScanEvent>,
) -> Result<Scanned> {
    let began = clock::now();
    let unreadable =
        |error: FileError| PhotoFlaw::Unreadable(error.problem).of(&error.path.display().to_string());
    let album = Album {
        name: source.name.clone(),
        count: source.count()?,
        read: Arc::new(move |index| source.read(index).map_err(unreadable)),
    };
    let looks = looks.into();
    let (mesh, mesh_mailbox) = mailbox(0);
    let (events, finished) = until_finished(progress);
    process.supervisor.spawn(Spec::slow("mesh"), mesh_mailbox, move || PhotoActor {
        album: album.clone(),
        looks,
        events: events.clone(),
    });
    let outcome = process.finish(finished).await;
    mesh.stop();
    packed(outcome?, began, process).await
}

/// Where a scanner sends its events, and its result.
fn until_finished(progress: Outlet<ScanEvent>) -> (Outlet<ScanEvent>, impl Future<Output = Result<Scan>>) {
    let (finish, mut finished) = mpsc::channel(1);
    let events = Outlet::new(move |event| match event {
        ScanEvent::Finished(scan) => drop(finish.try_send(scan)),
        other => progress.send(other),
    });
    (events, async move { Ok((*finished.recv().await.context("the scan failed repeatedly")?)?) })
}

async fn packed(Scan { avatar, mut stats }: Scan, began: Seconds, process: &Process) -> Result<Scanned> {
    let built = clock::now();
    let packed = pack(avatar, process).await?;
    stats.steps.push(("compressing", clock::now() - built));
    Ok(Scanned { packed, stats, seconds: clock::now() - began })
}
