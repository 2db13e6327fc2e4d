//! The commands of those who run a server.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use bodycast_protocol::{MOST_PEOPLE, RoomUrl};
use bodycast_server::{Limits, ScanLimits};
use clap::{Args, ValueEnum};

use super::services::{HistoryFlags, NatsFlags, WebhookFlags};
use super::values::{Link, address, count, duration, file_name, host_and_port, name, room_file};
use super::{DEFAULT_LISTEN, DEFAULT_OPS};
use crate::site::RoomFile;

#[derive(Args)]
pub struct Serve {
    /// Take the settings that are not given here from the [serve] table of this TOML file
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The address for the rooms, on TCP and UDP; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_LISTEN, value_parser = address)]
    pub listen: SocketAddr,
    /// The address for the live page, /metrics, /healthz, /readyz and /actors
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_OPS, value_parser = address)]
    pub ops: SocketAddr,
    /// Where to keep avatars, the rooms' record, the history and the certificate [default: your data folder, if
    /// there is a secret or a certificate; otherwise memory]
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Admit only those with a token signed by one of the one or two secrets in this file
    #[arg(long, value_name = "FILE")]
    pub secret_file: Option<PathBuf>,
    /// Admit anyone, even from beyond this machine
    #[arg(long, conflicts_with = "secret_file")]
    pub open: bool,
    /// The URL by which people reach this server, for the link that it prints
    #[arg(long, value_name = "URL", value_parser = Link { needs_room: false })]
    pub public_url: Option<RoomUrl>,
    /// Serve HTTPS with this PEM certificate chain, which is reloaded when it changes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tls_self_signed", "tls_proxy"])]
    pub tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tls_self_signed", "tls_proxy"])]
    pub tls_key: Option<PathBuf>,
    /// Serve HTTPS with a self-signed certificate on loopback too
    #[arg(long, conflicts_with = "tls_proxy")]
    pub tls_self_signed: bool,
    /// Serve plain HTTP, to a proxy in front that speaks HTTPS
    #[arg(long)]
    pub tls_proxy: bool,
    /// Where clients send UDP for this node [default: where they send TCP; with --nats, --listen]
    #[arg(long, value_name = "HOST:PORT", value_parser = host_and_port)]
    pub udp_address: Option<String>,
    /// A glTF file to stand in, for one room or for all [default: a garden pavilion]
    #[arg(long, value_name = "[ROOM=]FILE", value_parser = room_file)]
    pub surroundings: Vec<RoomFile>,
    /// The folder of the avatars that tokens name
    #[arg(long, value_name = "DIR")]
    pub avatars: Option<PathBuf>,
    /// Take no pictures from guests: the lobby then has no Make me
    #[arg(long)]
    pub no_make_me: bool,
    /// Let POST /actors/NAME/crash panic an actor
    #[arg(long)]
    pub drills: bool,
    #[command(flatten)]
    pub history: HistoryFlags,
    #[command(flatten)]
    pub webhook: WebhookFlags,
    #[command(flatten)]
    pub nats: NatsFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl Serve {
    /// clap's `requires` would not count a value from the configuration.
    pub fn check(&self) -> Result<(), &'static str> {
        if self.tls_cert.is_some() == self.tls_key.is_some() {
            self.nats.check()
        } else {
            Err("--tls-cert and --tls-key go together; give both")
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// People connected to this node
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.connections, value_parser = count(1_000_000))]
    max_connections: usize,
    /// People connected from one address, loopback apart
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.connections_per_address, value_parser = count(1_000_000))]
    max_per_address: usize,
    /// Rooms open on this node
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.rooms, value_parser = count(100_000))]
    max_rooms: usize,
    /// People in one room, spectators included
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.people_per_room, value_parser = count(MOST_PEOPLE))]
    max_people: usize,
    /// Disk or memory for avatars
    #[arg(long, value_name = "MB", default_value_t = Limits::DEFAULT.avatar_store_bytes >> 20, value_parser = count(1_000_000))]
    max_avatar_store: usize,
    /// How long an avatar is kept after it was last worn [default: 10m]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    keep_avatars: Option<Duration>,
    /// Each viewer's bandwidth budget
    #[arg(long, value_name = "KBIT/S", default_value_t = Limits::DEFAULT.viewer_bits_per_second as usize / 1000, value_parser = count(1_000_000))]
    viewer_budget: usize,
    /// Avatars that Make me works on at once, each with up to 2 GB of memory
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.scans.at_once, value_parser = count(64))]
    max_scans: usize,
    /// Guests who may wait for Make me, each with up to 32 MB of pictures in memory
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.scans.waiting, value_parser = count(1000))]
    max_scan_queue: usize,
    /// Guests from one address who may use Make me at once, loopback apart
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.scans.per_address, value_parser = count(1000))]
    max_scans_per_address: usize,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        Limits {
            connections: self.max_connections,
            connections_per_address: self.max_per_address,
            rooms: self.max_rooms,
            people_per_room: self.max_people,
            avatar_store_bytes: self.max_avatar_store.saturating_mul(1 << 20),
            avatars_kept_for: self.keep_avatars.unwrap_or(Limits::DEFAULT.avatars_kept_for),
            viewer_bits_per_second: self.viewer_budget as u32 * 1000,
            scans: ScanLimits {
                at_once: self.max_scans,
                waiting: self.max_scan_queue,
                per_address: self.max_scans_per_address,
                ..Limits::DEFAULT.scans
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Role {
    /// See the others, unseen
    #[value(alias = "watcher", alias = "viewer", alias = "spectator")]
    Watch,
    /// Send motion too
    #[value(alias = "take-part", alias = "participant")]
    Participate,
    /// Mute and remove people too
    Host,
}

#[derive(Args)]
pub struct Token {
    /// The server's secret
    #[arg(long, value_name = "FILE")]
    pub secret_file: PathBuf,
    /// The room that it opens
    #[arg(long, value_parser = name, allow_hyphen_values = true, required_unless_present = "api")]
    pub room: Option<String>,
    /// Make a token for the HTTP API, which may manage every room and enters none
    #[arg(long, conflicts_with_all = ["room", "name", "avatar", "role", "invitation", "link"])]
    pub api: bool,
    /// Whom it is for, and what the others see them called [default: they choose]
    #[arg(long, value_parser = name, allow_hyphen_values = true)]
    pub name: Option<String>,
    /// Who they are, to mutes, removals and the history [default: their name, or a random one]
    #[arg(long, allow_hyphen_values = true, conflicts_with = "invitation")]
    pub sub: Option<String>,
    /// The name of a file in the server's --avatars folder, which the page offers them
    #[arg(long, value_name = "NAME.glb", conflicts_with = "invitation", value_parser = file_name)]
    pub avatar: Option<String>,
    /// What they may do
    #[arg(long, default_value = "participate")]
    pub role: Role,
    /// How long it lets them in
    #[arg(long, value_name = "DURATION", default_value = "24h", value_parser = duration)]
    pub expires: Duration,
    /// Make a short code that any number of guests can use, each as a person of their own
    #[arg(long, conflicts_with = "name")]
    pub invitation: bool,
    /// Print a whole link, given the one that the server printed
    #[arg(long, value_name = "URL", value_parser = Link { needs_room: false })]
    pub link: Option<RoomUrl>,
}
