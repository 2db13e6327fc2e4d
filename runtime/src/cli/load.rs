//! The command that tests a server.

use std::path::PathBuf;
use std::time::Duration;

use bodycast_protocol::{MOST_PEOPLE, RoomUrl};
use clap::Args;
use clap::builder::RangedU64ValueParser;

use super::Transport;
use super::values::{Link, count, seconds};

#[derive(Args)]
pub struct Load {
    /// The server, as http(s)://HOST:PORT
    #[arg(value_name = "SERVER_URL", value_parser = Link { needs_room: false })]
    pub url: RoomUrl,
    /// How many rooms to fill
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count(1000))]
    pub rooms: usize,
    /// How many people send in each
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = RangedU64ValueParser::<usize>::new().range(2..=MOST_PEOPLE as u64))]
    pub size: usize,
    /// How long to measure, once everyone is in
    #[arg(long, value_name = "N", default_value = "10", value_parser = seconds)]
    pub seconds: Duration,
    /// A motion file for everyone to perform as they walk [default: the built-in gestures]
    #[arg(long, value_name = "FILE")]
    pub motion: Option<PathBuf>,
    /// Everyone talks too, all the time
    #[arg(long)]
    pub talk: bool,
    /// Everyone sends a tracked face too, which never rests
    #[arg(long)]
    pub faces: bool,
    /// The server's secret, if it has one
    #[arg(long, value_name = "FILE")]
    pub secret_file: Option<PathBuf>,
    /// How to connect
    #[arg(long, default_value = "auto")]
    pub transport: Transport,
    /// Write the measured figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
}
