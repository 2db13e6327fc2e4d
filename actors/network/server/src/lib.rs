//! The relay: named rooms over WebTransport or WebSockets, and their HTTP routes, on one port. Internal: its interface
//! may change.
//!
//! Sockets and room membership live outside the actors, so a restart drops nobody.

pub mod access;
mod admission;

mod access_control;
mod attendance;
mod avatars;
mod budget;
mod call_id;
mod certificates;
mod clerk;
mod cluster;
mod connections;
mod entrance;
pub mod fanout;
mod feed;
mod files;
mod gateway;
pub mod history;
mod https;
mod intake;
mod ledger;
mod link;
mod maintenance;
mod moderation;
mod naming;
mod overload;
mod paced_body;
mod packet;
mod places;
mod quality;
mod record;
mod relay;
mod room;
mod room_metrics;
pub mod roster_diff;
mod routes;
mod scans;
pub mod seats;
mod session;
mod settings;
mod shares;
mod site;
mod status;
mod store;
mod transfers;
mod voices;
mod webhooks;

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::time::{Duration, Instant};

use bodycast_model::{ContentHash, clock};
use bodycast_supervisor::{Mailbox, Spec, Supervisor};
use parking_lot::Mutex;
use tokio::sync::watch;
use wtransport::endpoint::endpoint_side;
use wtransport::{Endpoint, ServerConfig, VarInt};

use self::access_control::AccessControl;
pub use self::access_control::Identity;
use self::admission::Admission;
use self::attendance::OpenStays;
use self::avatars::Avatars;
use self::certificates::Certificates;
use self::clerk::Clerk;
use self::cluster::Cluster;
use self::connections::Connections;
use self::gateway::Gateway;
use self::history::History;
pub use self::history::Questionnaire;
use self::https::Tls;
pub use self::link::LinkSummary;
use self::maintenance::Maintenance;
pub use self::moderation::{Erasure, Refusal};
use self::record::Record;
use self::room::Room;
pub use self::room_metrics::TALLIES;
use self::scans::Scans;
pub use self::settings::{
    HistorySettings, Https, Inspector, Launcher, Limits, Nats, ScanLimits, Settings, Webhook,
};
use self::webhooks::{WebhookSender, Webhooks};

pub use self::site::{Asset, Site};
use crate::access::SecretError;
use bodycast_transport::Traffic;
use bodycast_transport::bind_udp;

/// Tries at finding a port that is free for both TCP and UDP, when any will do.
const PORT_TRIES: usize = 20;
const TCP_BACKLOG: i32 = 1024;
/// How long people are given to move to another node.
const DRAIN_LIMIT: Duration = Duration::from_secs(10);

#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error(
        "anyone who can reach {0} could enter every room; give --secret-file FILE, or --open to allow that"
    )]
    Unguarded(SocketAddr),
    #[error("clients must be told this node's own address for UDP; give --udp-address HOST:PORT")]
    NoUdpAddress,
    #[error("--nats takes a list of URLs such as nats://HOST:4222, with commas between")]
    NatsUrl,
    #[error("--webhook takes a URL such as https://HOST/PATH")]
    WebhookUrl,
    #[error(
        "webhooks are signed, which takes a secret; give --webhook-secret-file FILE, or --secret-file FILE"
    )]
    UnsignedWebhook,
    #[error("webhooks cannot be sent: {0}")]
    WebhookClient(String),
    #[error("cannot listen on {0}: the port is taken; choose another with --listen")]
    PortTaken(SocketAddr),
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, io::Error),
    #[error("{}: {}", .0.display(), .1)]
    File(std::path::PathBuf, String),
    #[error(transparent)]
    Secret(#[from] SecretError),
}

/// The sockets, the rooms and the avatars: everything that must outlive the server's actors.
pub struct Server {
    /// With the port that was bound.
    settings: Settings,
    endpoint: Endpoint<endpoint_side::Server>,
    listener: tokio::net::TcpListener,
    certificates: Mutex<Certificates>,
    tls: Option<Tls>,
    access: AccessControl,
    record: Arc<Record>,
    history: History,
    open_stays: OpenStays,
    webhooks: Option<Webhooks>,
    started: Instant,
    /// Connections that have yet to say hello, and so to show a token.
    strangers: Admission,
    sessions: Admission,
    connections: Connections,
    rooms: watch::Sender<HashMap<String, Room>>,
    avatars: Avatars,
    scans: Option<Scans>,
    cluster: Option<Cluster>,
    /// How many of the highest layers nobody is sent, because the machine cannot keep up.
    overload: Arc<AtomicU8>,
    links: Arc<link::Census>,
    draining: watch::Sender<bool>,
    traffic: Arc<Traffic>,
    supervisor: Supervisor,
    /// Where sockets are read and written.
    runtime: tokio::runtime::Handle,
}

impl Server {
    /// Binds the port, and starts the actors. Call it inside tokio.
    pub fn start(mut settings: Settings, supervisor: &Supervisor) -> Result<Arc<Self>, ServeError> {
        settings.check()?;
        let webhooks = Webhooks::open(&settings)?;
        let (access, record) = AccessControl::open(&settings)?;
        let tls = Tls::open(&settings)?;
        let avatars = Avatars::open(&settings)?;
        let certificates = Certificates::new(clock::unix_now());
        let wanted = settings.listen;
        let bound = bind(wanted).and_then(|(udp, tcp)| {
            let config = certificates.configure(ServerConfig::builder().with_bind_socket(udp));
            Ok((tcp.local_addr()?, Endpoint::server(config)?, tokio::net::TcpListener::from_std(tcp)?))
        });
        let (address, endpoint, listener) = bound.map_err(|error| match error.kind() {
            io::ErrorKind::AddrInUse => ServeError::PortTaken(wanted),
            _ => ServeError::Bind(wanted, error),
        })?;
        settings.listen = address;
        let (cluster, bridge) = Cluster::new(&settings)?.unzip();
        // It deletes what is too old, so it waits until nothing else can stop the server from starting.
        let history = History::open(&settings, &record)?;
        let server = Arc::new(Self {
            endpoint,
            listener,
            certificates: Mutex::new(certificates),
            tls,
            access,
            record,
            history,
            open_stays: OpenStays::default(),
            webhooks,
            started: Instant::now(),
            strangers: Admission::new(&settings),
            sessions: Admission::new(&settings),
            connections: Connections::new(Admission::new(&settings)),
            rooms: watch::Sender::default(),
            avatars,
            scans: Scans::new(&settings),
            cluster,
            overload: Arc::default(),
            links: Arc::default(),
            draining: watch::Sender::default(),
            traffic: Arc::new(Traffic::new("server")),
            supervisor: supervisor.clone(),
            runtime: tokio::runtime::Handle::current(),
            settings,
        });
        room::publish_occupancy(&server.rooms.borrow());
        let [accepting, keeping, recording, announcing, bridging] = [(); 5].map(|()| server.clone());
        supervisor
            .spawn(Spec::quick("gateway"), Mailbox::unaddressed(), move || Gateway::new(accepting.clone()));
        supervisor
            .spawn(Spec::slow("keeper"), Mailbox::unaddressed(), move || Maintenance::new(keeping.clone()));
        supervisor.spawn(Spec::slow("clerk"), Mailbox::unaddressed(), move || Clerk(recording.clone()));
        if server.webhooks.is_some() {
            supervisor.spawn(Spec::slow("webhooks"), Mailbox::unaddressed(), move || {
                WebhookSender(announcing.clone())
            });
        }
        if let Some(bridge) = bridge {
            supervisor.spawn(Spec::quick("bridge"), bridge, move || cluster::Bridge::new(bridging.clone()));
        }
        Ok(server)
    }

    pub fn address(&self) -> SocketAddr {
        self.settings.listen
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn speaks_https(&self) -> bool {
        self.tls.is_some()
    }

    /// What links must carry, if the certificate is self-signed.
    pub fn fingerprint(&self) -> Option<ContentHash> {
        self.tls.as_ref()?.fingerprint
    }

    /// Why what must be stored cannot be, while that is so. It names no path, and does not block.
    pub fn storage_problem(&self) -> Option<String> {
        let of_ledgers = || self.ledgers().iter().find_map(|ledger| ledger.problem());
        self.avatars
            .storage_problem()
            .or_else(|| Some(format!("notes of the rooms cannot be stored: {}", of_ledgers()?)))
    }

    /// Takes no one new. If there are other nodes, sends everyone to them, and relays until they have gone.
    pub async fn drain(&self) {
        self.draining.send_replace(true);
        if self.cluster.as_ref().is_some_and(|cluster| !cluster.other_nodes().is_empty()) {
            drop(tokio::time::timeout(DRAIN_LIMIT, self.rooms.subscribe().wait_for(HashMap::is_empty)).await);
        }
        self.close_books().await;
    }

    /// Tells every client, and waits a moment for that to be sent. Stop the actors first.
    pub async fn close(&self) {
        self.endpoint.close(VarInt::from_u32(0), b"the server is shutting down");
        drop(tokio::time::timeout(Duration::from_secs(1), self.endpoint.wait_idle()).await);
    }
}

fn random<const N: usize>() -> [u8; N] {
    ring::rand::generate(&ring::rand::SystemRandom::new()).expect("the system has randomness").expose()
}

fn bind(address: SocketAddr) -> io::Result<(UdpSocket, TcpListener)> {
    let bind_both = || {
        let tcp = TcpListener::bind(address)?;
        socket2::SockRef::from(&tcp).listen(TCP_BACKLOG)?;
        tcp.set_nonblocking(true)?;
        Ok((bind_udp(tcp.local_addr()?)?, tcp))
    };
    let retries = if address.port() == 0 { PORT_TRIES } else { 0 };
    (0..retries).find_map(|_| bind_both().ok()).map_or_else(bind_both, Ok)
}
