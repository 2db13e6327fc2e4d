//! Compressing one avatar.

use std::sync::Arc;

use anyhow::{Context, Result};
use bodycast_codec::{AvatarPacker, Packed};
use bodycast_model::Avatar;
use bodycast_supervisor::{Outlet, Spec, mailbox};
use tokio::sync::{mpsc, watch};

use crate::process::Process;

pub async fn pack(avatar: Avatar, process: &Process) -> Result<Packed> {
    let (packer, mailbox) = mailbox(0);
    let (finish, mut finished) = mpsc::channel(1);
    let avatars = watch::channel(Some(Arc::new(avatar))).1;
    let packed = Outlet::new(move |packed| drop(finish.try_send(packed)));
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
