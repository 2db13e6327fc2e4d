//! camera ⇄ mesh → packer

use anyhow::{Context, Result};
use bodycast_codec::Packed;
use bodycast_mesh::{MeshActor, Picks, Scan, ScanEvent, ScanStats, Scanner};

use bodycast_model::clock::{self, Seconds};
use bodycast_sensor::{FrameSensor, FrameSource};
use bodycast_supervisor::{Outlet, Spec, mailbox};
use tokio::sync::mpsc;

use super::pack;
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
    let (finish, mut finished) = mpsc::channel(1);
    let recording = source.recording();
    let frames = mesh.commands();
    let failures = process.failures();
    let requests = camera.commands();
    let events = Outlet::new(move |event| match event {
        ScanEvent::Finished(scan) => drop(finish.try_send(scan)),
        other => progress.send(other),
    });
    process.supervisor.spawn(Spec::slow("camera"), camera_mailbox, move || FrameSensor {
        source: source.clone(),
        frames: frames.clone(),
        failures: failures.clone(),
    });
    process.supervisor.spawn(Spec::slow("mesh"), mesh_mailbox, move || {
        MeshActor::new(Scanner::new(recording.clone(), picks), requests.clone(), events.clone())
    });
    let outcome =
        process.finish(async { Ok((*finished.recv().await.context("the scan failed repeatedly")?)?) }).await;
    camera.stop();
    mesh.stop();

    let Scan { avatar, mut stats } = outcome?;
    let built = clock::now();
    let packed = pack(avatar, process).await?;
    stats.steps.push(("compressing", clock::now() - built));
    Ok(Scanned { packed, stats, seconds: clock::now() - began })
}
