//! The load through `nats-server`: core NATS over plain TCP, with one subject a room.

use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use async_nats::{Client, ConnectOptions, Subject, Subscriber};
use bytes::Bytes;
use futures_util::StreamExt;
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::relay::{Pinned, free_port};
use crate::traffic::{Figures, JOIN_LIMIT, ROOM_SIZE, Tally};

pub async fn run(program: &Path, people: usize, seconds: u64) -> anyhow::Result<Figures> {
    let port: String = free_port().to_string();
    let relay: Pinned = Pinned::start(program, &["--addr", "127.0.0.1", "--port", &port])?;
    let address: String = format!("127.0.0.1:{port}");
    let tally: Tally = Tally::default();
    let mut receivers: JoinSet<()> = JoinSet::new();
    let mut senders: Vec<(Client, Subject)> = Vec::new();

    let joining = async {
        while TcpStream::connect(&address).await.is_err() {
            sleep(Duration::from_millis(20)).await;
        }
        for person in 0..people {
            // Without echo, one subscription brings exactly the others' messages.
            let client: Client = ConnectOptions::new().no_echo().max_reconnects(1).connect(&address).await?;
            let room: Subject = format!("room.{}", person / ROOM_SIZE).into();
            receivers.spawn(receive(client.subscribe(room.clone()).await?, tally.clone()));
            senders.push((client, room));
        }
        anyhow::Ok(())
    };
    timeout(JOIN_LIMIT, joining)
        .await
        .with_context(|| format!("{} did not start, or did not admit everyone", program.display()))??;

    let send = async |person: usize, message: Bytes| {
        let (client, room): &(Client, Subject) = &senders[person];
        // A failure shows in the delivered share.
        let _ = client.publish(room.clone(), message).await;
    };
    tally.measure(&relay, people, seconds, send).await
}

async fn receive(mut room: Subscriber, tally: Tally) {
    while let Some(message) = room.next().await {
        tally.record(&message.payload);
    }
}
