//! The command line. Scripts depend on these spellings: add to them, and never rename.

mod hosting;
mod sources;
mod values;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use bodycast_network::{RoomUrl, client};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

pub use self::hosting::{Load, Role, Serve, Token, Whom};
pub use self::sources::Sources;
use self::values::{Link, address, motion_file, name, picture_file, seconds};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:4433";
pub const DEFAULT_OPS: &str = "127.0.0.1:9464";

/// Telepresence that sends a scanned avatar once, and then only the pose.
#[derive(Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Ends the process if it was called wrongly.
    pub fn read() -> Self {
        let cli = Self::parse();
        if let Command::Join(join) = &cli.command
            && let Err(problem) = Sources::new(&join.motion, join.view)
        {
            Self::command().error(ErrorKind::ArgumentConflict, problem).exit();
        }
        cli
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Scan people, put them in a room on this machine, and measure it
    Demo(Demo),
    /// Turn a depth capture into a rigged, textured avatar
    Scan(Scan),
    /// Host rooms
    Serve(Serve),
    /// Enter a room, to take part or to watch
    Join(Join),
    /// Turn tracking into a joints file, BVH, or an animated avatar
    Convert(Convert),
    /// Describe an avatar, a capture or a clip
    Inspect(Inspect),
    /// Make a token or an invitation for a room
    Token(Token),
    /// Remove someone from a room for good, as its host
    Remove(Whom),
    /// Stop everyone in a room from hearing someone, as its host
    Mute(Whom),
    /// Let them be heard again
    Unmute(Whom),
    /// Fill a server's rooms with people who walk about, and measure what reaches them
    Load(Load),
    /// Say what this machine can do, and what is missing
    Doctor(Doctor),
    #[command(hide = true)]
    Import,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum View {
    /// A window to walk about in
    Window,
    /// An OpenXR headset
    Xr,
    /// Draw nothing but the snapshot
    None,
}

#[derive(Args)]
pub struct Demo {
    /// Scan this capture folder instead of the three built-in people
    #[arg(long, value_name = "DIR")]
    pub capture: Option<PathBuf>,
    /// Drive people with this motion file, looped, or with vmc://HOST:PORT
    #[arg(long, value_name = "SOURCE")]
    pub motion: Option<PathBuf>,
    /// How long to run [default: until Ctrl-C on a terminal, otherwise 10]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// How to show the room [default: a window if this is a terminal on a desktop, otherwise none]
    #[arg(long)]
    pub view: Option<View>,
    /// Where to draw the room as the viewer last saw it [default: bodycast-demo.png]
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Write the measured figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub struct Scan {
    /// A capture folder, or "simulated" for a built-in person in front of a simulated camera
    #[arg(value_name = "CAPTURE")]
    pub source: PathBuf,
    /// Where to write the avatar
    #[arg(short, long, value_name = "AVATAR.glb")]
    pub output: PathBuf,
    /// The frame, counted from 0, that shows the front
    #[arg(long, value_name = "N")]
    pub front: Option<usize>,
    /// The frame, counted from 0, that shows the back
    #[arg(long, value_name = "N")]
    pub back: Option<usize>,
    /// Draw the avatar from several sides
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Write the scan's figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Transport {
    /// QUIC, or a WebSocket where UDP is blocked
    Auto,
    Quic,
    Websocket,
}

impl From<Transport> for client::Transport {
    fn from(transport: Transport) -> Self {
        match transport {
            Transport::Auto => Self::Auto,
            Transport::Quic => Self::Quic,
            Transport::Websocket => Self::WebSocket,
        }
    }
}

#[derive(Args)]
pub struct Join {
    /// The room, as http(s)://HOST:PORT/r/ROOM, with any #token=
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    /// What the others see you called
    #[arg(long, default_value = "Guest", value_parser = name, allow_hyphen_values = true)]
    pub name: String,
    /// Your avatar: a scan, or any rigged glTF or VRM file [default: a built-in body]
    #[arg(long, value_name = "FILE")]
    pub avatar: Option<PathBuf>,
    /// A motion file, vmc://HOST:PORT to listen on, "simulated", "walk" for just the keys, or "xr" for a
    /// headset, which may be given with one other; with none, you only watch
    #[arg(long, value_name = "SOURCE")]
    pub motion: Vec<PathBuf>,
    /// Speak from this sound file, instead of a microphone
    #[arg(long, value_name = "WAV", group = "speech")]
    pub speak: Option<PathBuf>,
    /// Use the microphone and the speakers [default: only with a view and a --motion]
    #[arg(long, group = "speech")]
    pub microphone: bool,
    /// Never open the microphone
    #[arg(long, conflicts_with = "microphone")]
    pub no_microphone: bool,
    /// Enter muted
    #[arg(long)]
    pub muted: bool,
    /// Write what you hear, in stereo
    #[arg(long, value_name = "WAV")]
    pub hear: Option<PathBuf>,
    /// Start the clip and the sound file again when they end
    #[arg(long = "loop")]
    pub repeat: bool,
    /// How to show the room [default: xr with --motion xr, a window with --motion walk, otherwise none]
    #[arg(long)]
    pub view: Option<View>,
    /// In a headset, stand at your avatar's height while you sit
    #[arg(long)]
    pub seated: bool,
    /// How long to stay [default: until the clip ends, or Ctrl-C]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// How to connect
    #[arg(long, default_value = "auto")]
    pub transport: Transport,
    /// Where to keep other people's avatars, so that none is fetched twice [default: your cache folder]
    #[arg(long, value_name = "DIR")]
    pub cache: Option<PathBuf>,
    /// Keep no avatars on disk
    #[arg(long, conflicts_with = "cache")]
    pub no_cache: bool,
    /// Show poses as they were sent, with no joint limits or collisions
    #[arg(long)]
    pub no_physics: bool,
    /// Write the other people's joints, as shown
    #[arg(long, value_name = "CSV")]
    pub joints: Option<PathBuf>,
    /// Write the other people's avatars, as received, to NAME.glb in this folder
    #[arg(long, value_name = "DIR")]
    pub save_avatars: Option<PathBuf>,
    /// Pass a participant on as VMC, to other software listening at this address
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub vmc_out: Option<SocketAddr>,
    /// Whom to pass on [default: whoever came first]
    #[arg(long, value_name = "NAME", requires = "vmc_out")]
    pub vmc_name: Option<String>,
    /// Draw the room as you last saw it
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Serve /metrics, /healthz, /readyz and /actors at this address
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub ops: Option<SocketAddr>,
    /// Let POST /actors/NAME/crash panic an actor
    #[arg(long, requires = "ops")]
    pub drills: bool,
    /// Write the measured figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub struct Convert {
    /// BVH, Kinect v2 CSV, Kinectron, NTU or Azure Kinect tracking, or "simulated"
    pub source: PathBuf,
    /// Where to write the motion; its extension chooses the format
    #[arg(short, long, value_name = "OUT.csv|.bvh|.glb", value_parser = motion_file)]
    pub output: PathBuf,
    /// The avatar whose proportions to use [default: a built-in body]
    #[arg(long, value_name = "FILE")]
    pub avatar: Option<PathBuf>,
    /// Leave out the joint limits and collisions that a viewer applies
    #[arg(long)]
    pub no_physics: bool,
}

#[derive(Args)]
pub struct Inspect {
    /// A glTF or VRM file, a capture folder, or a motion file
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Doctor {
    /// Listen for a few seconds, and say whether the microphone hears you well
    #[arg(long)]
    pub microphone: bool,
}
