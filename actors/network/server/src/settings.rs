//! What an operator chooses.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::PackedAvatar;
use bodycast_protocol::MOST_PEOPLE;

use super::{Questionnaire, ServeError, Site};

/// Says why an avatar could not be shown, if so. It may be slow.
pub type Inspector = Arc<dyn Fn(&PackedAvatar) -> Result<(), String> + Send + Sync>;

/// Gives the command of a process that makes one avatar from pictures, as `scans/worker.rs` describes.
pub type Launcher = Arc<dyn Fn() -> io::Result<Command> + Send + Sync>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Https {
    /// None on loopback, and self-signed elsewhere.
    #[default]
    Automatic,
    SelfSigned,
    Operator {
        certificate: PathBuf,
        key: PathBuf,
    },
    /// A proxy in front speaks it, so this server does not.
    Proxy,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub connections: usize,
    /// Loopback is exempt.
    pub connections_per_address: usize,
    pub rooms: usize,
    pub people_per_room: usize,
    pub avatar_store_bytes: usize,
    /// After an avatar was last worn.
    pub avatars_kept_for: Duration,
    /// Headers included.
    pub viewer_bits_per_second: u32,
    pub scans: ScanLimits,
}

/// Make me's. The three times together must fit in the ten minutes that the gateway gives a request.
#[derive(Clone, Copy, Debug)]
pub struct ScanLimits {
    pub at_once: usize,
    /// Those who are still uploading included.
    pub waiting: usize,
    /// Waiting or being scanned. Loopback is exempt.
    pub per_address: usize,
    pub longest_upload: Duration,
    pub longest_wait: Duration,
    pub longest_scan: Duration,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        connections: 4096,
        connections_per_address: 256,
        rooms: 512,
        people_per_room: MOST_PEOPLE,
        avatar_store_bytes: 1 << 30,
        avatars_kept_for: Duration::from_secs(600),
        viewer_bits_per_second: 600_000,
        scans: ScanLimits {
            at_once: 1,
            waiting: 12,
            per_address: 4,
            longest_upload: Duration::from_secs(120),
            longest_wait: Duration::from_secs(300),
            longest_scan: Duration::from_secs(120),
        },
    };
}

#[derive(Clone, Debug)]
pub struct Nats {
    /// With commas between.
    pub urls: String,
    pub credentials_file: Option<PathBuf>,
    pub token_file: Option<PathBuf>,
    /// PEM certificates to trust in place of the system's.
    pub authority: Option<PathBuf>,
    /// With its key.
    pub client_certificate: Option<(PathBuf, PathBuf)>,
    /// Of each bucket.
    pub replicas: usize,
}

#[derive(Clone, Debug)]
pub struct Webhook {
    pub url: String,
    /// With none, the server's own secret signs.
    pub secret_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct HistorySettings {
    /// With none, no stay is kept, and nobody is asked how it was.
    pub kept_for: Option<Duration>,
    pub asks_rating: bool,
    /// Each for one room, or for all that have none of their own.
    pub questionnaires: Vec<(Option<String>, Questionnaire)>,
}

impl HistorySettings {
    pub const KEPT_FOR: Duration = Duration::from_secs(30 * 86_400);

    pub fn questionnaire_for(&self, room: &str) -> Option<&Questionnaire> {
        let named = |name: Option<&str>| self.questionnaires.iter().rfind(|(own, _)| own.as_deref() == name);
        self.kept_for.and(named(Some(room)).or(named(None))).map(|(_, questionnaire)| questionnaire)
    }
}

#[derive(Clone)]
pub struct Settings {
    pub listen: SocketAddr,
    pub secret_file: Option<PathBuf>,
    /// Lets anyone in, even from beyond this machine.
    pub open: bool,
    /// With none, nothing is kept on disk.
    pub data: Option<PathBuf>,
    pub https: Https,
    /// `HOST:PORT` that reaches this node's UDP, where that is not the address that clients use for TCP.
    pub udp_address: Option<String>,
    pub nats: Option<Nats>,
    pub webhook: Option<Webhook>,
    pub history: HistorySettings,
    pub limits: Limits,
    pub inspector: Inspector,
    pub site: Arc<dyn Site>,
    /// With none, Make me is off.
    pub scanner: Option<Launcher>,
}

impl Settings {
    pub fn new(listen: SocketAddr, inspector: Inspector, site: Arc<dyn Site>) -> Self {
        Self {
            listen,
            secret_file: None,
            open: false,
            data: None,
            https: Https::Automatic,
            udp_address: None,
            nats: None,
            webhook: None,
            history: HistorySettings {
                kept_for: Some(HistorySettings::KEPT_FOR),
                asks_rating: true,
                questionnaires: Vec::new(),
            },
            limits: Limits::DEFAULT,
            inspector,
            site,
            scanner: None,
        }
    }

    pub fn check(&self) -> Result<(), ServeError> {
        let is_unguarded = self.is_public() && self.secret_file.is_none() && !self.open;
        if is_unguarded { Err(ServeError::Unguarded(self.listen)) } else { Ok(()) }
    }

    /// Whether people beyond this machine can reach it.
    pub fn is_public(&self) -> bool {
        !self.listen.ip().is_loopback() || self.https == Https::Proxy
    }
}
