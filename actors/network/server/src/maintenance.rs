//! The actor that keeps house: certificates, secrets, stored avatars, and the watch for overload.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use bodycast_model::clock;
use bodycast_supervisor::{Actor, Context};
use wtransport::ServerConfig;

use super::Server;
use super::overload::OverloadDetector;
use bodycast_transport::Direction;

const HOUSEKEEPING: Duration = Duration::from_secs(2);
const LOAD_INTERVAL: Duration = Duration::from_millis(500);
/// Deliveries between readings. With fewer, the work is something else, such as a crowd arriving.
const WORTH_THINNING: u64 = 1000;

pub struct Maintenance {
    server: Arc<Server>,
    overload_detector: OverloadDetector,
    /// When the network's threads were last looked at, and how long they had been busy by then.
    busy: Option<(Instant, Duration)>,
    poses_sent: u64,
    /// What was wrong last time, so that each fault is logged once.
    faults: Vec<String>,
}

impl Maintenance {
    pub fn new(server: Arc<Server>) -> Self {
        Self {
            server,
            overload_detector: OverloadDetector::default(),
            busy: None,
            poses_sent: 0,
            faults: Vec::new(),
        }
    }

    fn maintain(&mut self) {
        let server = &self.server;
        server.avatars.sweep(clock::now(), &server.worn_here());
        let mut certificates = server.certificates.lock();
        if certificates.handle_time(clock::unix_now()) {
            let config = certificates.configure(ServerConfig::builder().with_bind_address(server.address()));
            server.endpoint.reload_config(config, false).expect("only rebinding can fail");
        }
        drop(certificates);

        let tls = server.tls.iter().filter_map(|tls| Some(tls.maintain().err()?.to_string()));
        let webhook_secrets = server.webhooks.iter().map(|webhooks| webhooks.secrets.reload());
        let secrets = webhook_secrets.chain([server.access.maintain()]).filter_map(Result::err);
        let faults: Vec<String> = tls.chain(secrets.map(|error| error.to_string())).collect();
        for fault in faults.iter().filter(|fault| !self.faults.contains(fault)) {
            tracing::warn!("{fault}; going on with what was read before");
        }
        self.faults = faults;
    }

    fn watch_load(&mut self) {
        let threads = self.server.runtime.metrics();
        let busy: Duration =
            (0..threads.num_workers()).map(|thread| threads.worker_total_busy_duration(thread)).sum();
        let Some((then, before)) = self.busy.replace((Instant::now(), busy)) else { return };
        let share = (busy - before).div_duration_f64(then.elapsed()) / threads.num_workers() as f64;
        let sent = self.server.traffic.poses(Direction::Sent);
        let is_relaying = sent - std::mem::replace(&mut self.poses_sent, sent) >= WORTH_THINNING;
        let level = self.overload_detector.handle_reading(if is_relaying { share } else { 0.0 });
        metrics::gauge!("bodycast_network_busy_ratio").set(share.min(1.0));
        metrics::gauge!("bodycast_overload_level").set(level);
        if self.server.overload.swap(level, Ordering::Relaxed) != level {
            tracing::warn!(
                "the load has changed: everyone is now sent at most {} poses a second",
                [30, 15, 5][usize::from(level)]
            );
        }
    }
}

impl Actor for Maintenance {
    const KIND: &'static str = "keeper";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(HOUSEKEEPING, |maintenance, _| maintenance.maintain());
        context.every(LOAD_INTERVAL, |maintenance, _| maintenance.watch_load());
    }
}
