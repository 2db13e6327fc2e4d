//! camera ⇄ mesh → packer

use std::sync::Arc;

use anyhow::{Context, Result};
use bodycast_codec::{AvatarPacker, Packed};
use bodycast_mesh::{MeshActor, Picks, Scan, ScanEvent, ScanStats, Scanner};
use bodycast_model::Avatar;
use bodycast_model::clock::{self, Seconds};
use bodycast_sensor::{FrameSensor, FrameSource};
use bodycast_supervisor::{Outlet, Spec, mailbox};
use tokio::sync::{mpsc, watch};

use crate::process::Process;

pub struct Scanned {
    pub packed: Packed,
    pub health: ScanStats,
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
    let ((camera, camera_mailbox), (mesh, mesh_mailbox), (finish, mut finished)) =
        (mailbox(0), mailbox(0), mpsc::channel(1));
    let (recording, frames, failures, requests) =
        (source.recording(), mesh.commands(), process.failures(), camera.commands());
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

    let (Scan { avatar, mut health }, built) = (outcome?, clock::now());
    let packed = pack(avatar, process).await?;
    health.steps.push(("compressing", clock::now() - built));
    Ok(Scanned { packed, health, seconds: clock::now() - began })
}

pub async fn pack(avatar: Avatar, process: &Process) -> Result<Packed> {
    let ((packer, mailbox), (finish, mut finished)) = (mailbox(0), mpsc::channel(1));
    let (avatars, packed) =
        (watch::channel(Some(Arc::new(avatar))).1, Outlet::new(move |packed| drop(finish.try_send(packed))));
    process.supervisor.spawn(Spec::slow("packer"), mailbox, move || AvatarPacker {
        avatars: avatars.clone(),
        packed: packed.clone(),
    });
    let outcome = process
        .finish(async { finished.recv().await.context("compressing the avatar failed repeatedly") })
        .await;
    packer.stop();
    outcome
}
