//! The actor that keeps the record and the history: on disk, in step with NATS, and within their periods.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_supervisor::{Actor, Context};
use tokio::time::{sleep, timeout};

use crate::Server;
use crate::attendance::CHECKPOINT;
use crate::ledger::Ledger;

const SAVE_INTERVAL: Duration = Duration::from_millis(250);
const SWEEP_INTERVAL: Duration = Duration::from_secs(60);
/// How long a node that is stopping waits for NATS and for the receiver of its webhooks.
const LAST_WORDS: Duration = Duration::from_secs(2);

pub struct Clerk(pub Arc<Server>);

impl Actor for Clerk {
    const KIND: &'static str = "clerk";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let server = &self.0;
        let never = |_: &mut Self, never: Infallible, _: &mut Context<'_, Self>| match never {};
        for ledger in server.ledgers() {
            context.spawn(keep_saving(server.clone(), ledger.clone()), never);
            if server.cluster.is_some() {
                context.spawn(keep_replicating(server.clone(), ledger.clone()), never);
            }
        }
        context.spawn(keep_sweeping(server.clone()), never);
        context.spawn(keep_stays_current(server.clone()), never);
    }
}

async fn keep_saving(server: Arc<Server>, ledger: Arc<Ledger>) -> Infallible {
    loop {
        sleep(SAVE_INTERVAL).await;
        server.history.erase_latecomers();
        ledger.blocking(Ledger::save).await;
    }
}

/// A bridge that restarts makes a new connection.
async fn keep_replicating(server: Arc<Server>, ledger: Arc<Ledger>) -> Infallible {
    let cluster = server.cluster.as_ref().expect("only a cluster replicates");
    let mut clients = cluster.client.subscribe();
    loop {
        let client = clients.borrow_and_update().clone();
        tokio::select! {
            never = async { ledger.replicate(client.as_ref().expect("it is checked"), cluster.replicas).await },
                if client.is_some() => match never {},
            _ = clients.changed() => {}
        }
    }
}

async fn keep_sweeping(server: Arc<Server>) -> Infallible {
    // A short period is kept to within a tenth.
    let interval = server.history.kept_for().map_or(SWEEP_INTERVAL, |period| SWEEP_INTERVAL.min(period / 10));
    loop {
        let sweeping = server.clone();
        let sweep = move |_: &Ledger| {
            sweeping.record.sweep();
            sweeping.history.sweep();
        };
        server.record.ledger.blocking(sweep).await;
        sleep(interval).await;
    }
}

async fn keep_stays_current(server: Arc<Server>) -> Infallible {
    loop {
        server.checkpoint(None);
        server.end_orphaned_stays().await;
        sleep(CHECKPOINT).await;
    }
}

impl Server {
    pub(crate) fn ledgers(&self) -> [&Arc<Ledger>; 2] {
        [&self.record.ledger, &self.history.ledger]
    }

    /// Ends the stays that are left, and passes on what is waiting. The actors must still be running.
    pub(crate) async fn close_books(&self) {
        self.end_all_stays();
        for ledger in self.ledgers() {
            ledger.blocking(Ledger::save).await;
        }
        let passing_on = async {
            for ledger in self.ledgers() {
                ledger.until_shared().await;
            }
            if let Some(webhooks) = &self.webhooks {
                webhooks.until_sent().await;
            }
        };
        drop(timeout(LAST_WORDS, passing_on).await);
    }
}
