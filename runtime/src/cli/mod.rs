//! The command line. Scripts depend on these spellings: add to them, and never rename.

mod config;
mod hosting;
mod joining;
mod scanning;
mod sources;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use bodycast_network::client;
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

pub use self::hosting::{Load, Role, Serve, Token, Whom};
pub use self::joining::{Join, Replay};
pub use self::scanning::{Capture, Guidance, Scan};
pub use self::sources::Sources;
use self::values::{motion_file, picture_file, seconds};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:4433";
pub const DEFAULT_OPS: &str = "127.0.0.1:9464";

/// Telepresence that sends a scanned avatar once, and then only the pose.
#[derive(Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub logging: Logging,
}

impl Cli {
    /// Ends the process if it was called wrongly.
    pub fn read() -> Self {
        let arguments =
            config::apply(Self::command(), std::env::args_os().collect(), std::env::vars_os().collect());
        let cli = Self::parse_from(arguments.unwrap_or_else(|problem| {
            crate::console::fail(problem);
            std::process::exit(2)
        }));
        if let Command::Join(join) = &cli.command
            && let Err(problem) = Sources::new(&join.motion, join.view)
        {
            Self::command().error(ErrorKind::ArgumentConflict, problem).exit();
        }
        cli
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum LogFormat {
    Text,
    /// One object a line
    Json,
}

#[derive(Args)]
#[command(next_help_heading = "Logs")]
pub struct Logging {
    /// How to write what goes to standard error
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
    /// error, warn, info or debug [default: info for serve, otherwise warn]
    #[arg(long, global = true, value_name = "LEVEL")]
    pub log_level: Option<tracing::Level>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Scan people, put them in a room on this machine, and measure it
    Demo(Demo),
    /// Guide one person through a turn in front of a depth camera, and save it
    Capture(Capture),
    /// Turn a depth capture, or a person in front of a camera, into a rigged, textured avatar
    Scan(Scan),
    /// Host rooms
    Serve(Serve),
    /// Enter a room, to take part or to watch
    Join(Join),
    /// Turn tracking into a joints file, BVH, or an animated avatar
    Convert(Convert),
    /// Describe an avatar, a capture, a clip or a recording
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
    /// Play a recording into a room
    Replay(Replay),
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    Manual { folder: PathBuf },
    #[command(hide = true)]
    Import,
    #[command(hide = true)]
    Driver { order: String },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ViewMode {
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
    /// LocalInput people with this motion file, looped, a camera, or vmc://HOST:PORT
    #[arg(long, value_name = "SOURCE")]
    pub motion: Option<PathBuf>,
    /// How long to run [default: until Ctrl-C on a terminal, otherwise 10]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// How to show the room [default: a window if this is a terminal on a desktop, otherwise none]
    #[arg(long)]
    pub view: Option<ViewMode>,
    /// Where to draw the room as the viewer last saw it [default: bodycast-demo.png]
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Write the measured figures here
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
pub struct Convert {
    /// BVH, Kinect v2 CSV, Kinectron, NTU or Azure Kinect tracking, a recording, or "simulated"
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
    /// A glTF or VRM file, a capture folder, a motion file, or a recording
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Doctor {
    /// Listen for a few seconds, and say whether the microphone hears you well
    #[arg(long)]
    pub microphone: bool,
}
