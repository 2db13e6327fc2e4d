//! The command line. Scripts depend on these spellings: add to them, and never rename.

mod config;
#[cfg(feature = "server")]
mod hosting;
#[cfg(feature = "viewer")]
mod joining;
#[cfg(all(feature = "server", feature = "viewer"))]
mod load;
#[cfg(feature = "scanner")]
mod looks;
mod moderation;
mod range;
#[cfg(feature = "scanner")]
mod scanning;
#[cfg(feature = "server")]
mod services;
mod sources;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

#[cfg(feature = "server")]
pub use self::hosting::{Role, Serve, Token};
#[cfg(feature = "viewer")]
pub use self::joining::{Join, Replay};
#[cfg(all(feature = "server", feature = "viewer"))]
pub use self::load::Load;
#[cfg(feature = "scanner")]
pub use self::looks::Looks;
pub use self::moderation::{Room, RoomAction, Whom};
pub use self::range::{Limits, Range};
#[cfg(feature = "scanner")]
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
        let mut program = config::apply(Self::command()).unwrap_or_else(|problem| wrong_call(problem));
        let matches = program.try_get_matches_from_mut(std::env::args_os()).unwrap_or_else(|error| {
            let asked =
                error.get(ContextKind::InvalidSubcommand).map(ToString::to_string).unwrap_or_default();
            match features_for(&asked) {
                Some(features) => {
                    wrong_call(format!("this build has no `{asked}`; build it with --features {features}"))
                }
                None => error.exit(),
            }
        });
        let cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let checked: Result<(), &str> = match &cli.command {
            #[cfg(feature = "server")]
            Command::Serve(serve) => serve.check(),
            #[cfg(feature = "viewer")]
            Command::Join(join) => join.check(),
            #[cfg(all(feature = "server", feature = "viewer", feature = "scanner"))]
            Command::Demo(demo) => sources::check_trackers(&demo.motion),
            _ => Ok(()),
        };
        if let Err(problem) = checked {
            let command = matches.subcommand_name().and_then(|name| program.find_subcommand_mut(name));
            command.expect("a command was matched").error(ErrorKind::ArgumentConflict, problem).exit();
        }
        cli
    }
}

/// A mistake in the command line that shows only once its files have been read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongCall(pub String);

fn wrong_call(problem: String) -> ! {
    crate::console::fail(problem);
    std::process::exit(2)
}

/// The cargo features without which a command is left out.
fn features_for(command: &str) -> Option<&'static str> {
    match command {
        "serve" | "token" => Some("server"),
        "join" | "convert" | "range" | "replay" | "doctor" => Some("viewer"),
        "scan" | "capture" | "inspect" => Some("scanner"),
        "load" => Some("server,viewer"),
        "demo" => Some("server,viewer,scanner"),
        _ => None,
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

// There is only ever one, and which variant is largest depends on the features.
#[allow(clippy::large_enum_variant)]
#[derive(Subcommand)]
pub enum Command {
    /// Scan people, put them in a room on this machine, and measure it
    #[cfg(all(feature = "server", feature = "viewer", feature = "scanner"))]
    Demo(Demo),
    /// Guide one person through a turn in front of a depth camera, and save it
    #[cfg(feature = "scanner")]
    Capture(Capture),
    /// Turn photos, a depth capture, or a person in front of a depth camera into a rigged, textured avatar
    #[cfg(feature = "scanner")]
    Scan(Scan),
    /// Host rooms
    #[cfg(feature = "server")]
    Serve(Serve),
    /// Enter a room, to take part or to watch
    #[cfg(feature = "viewer")]
    Join(Join),
    /// Turn tracking into a joints file, BVH, or an animated avatar
    #[cfg(feature = "viewer")]
    Convert(Convert),
    /// List, record or set how far your avatar's joints may go
    #[cfg(feature = "viewer")]
    Range(Range),
    /// Describe an avatar, a capture, a clip or a recording
    #[cfg(feature = "scanner")]
    Inspect(Inspect),
    /// Make a token or an invitation for a room
    #[cfg(feature = "server")]
    Token(Token),
    /// Remove someone from a room, as its host
    Remove(Whom),
    /// Let someone who was removed come back
    Readmit(Whom),
    /// Stop everyone in a room from hearing someone, as its host
    Mute(Whom),
    /// Let them be heard again
    Unmute(Whom),
    /// Invite people to a room, see who came, or end it, as its host
    Room(Room),
    /// Fill a server's rooms with people who walk about, and measure what reaches them
    #[cfg(all(feature = "server", feature = "viewer"))]
    Load(Load),
    /// Say what this machine can do, and what is missing
    #[cfg(feature = "viewer")]
    Doctor(Doctor),
    /// Play a recording into a room
    #[cfg(feature = "viewer")]
    Replay(Replay),
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    Manual { folder: PathBuf },
    #[command(hide = true)]
    #[cfg(feature = "server")]
    Import,
    #[command(hide = true)]
    #[cfg(all(feature = "server", feature = "scanner"))]
    ScanWorker,
    #[command(hide = true)]
    #[cfg(any(feature = "viewer", feature = "scanner"))]
    Driver { request: String },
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

#[derive(Clone, Copy, ValueEnum)]
pub enum Framing {
    /// The conversation while there are at most six others, and otherwise the room
    Auto,
    /// Each person's head and shoulders in a tile
    Conversation,
    /// The room, from where you stand
    Room,
}

#[cfg(feature = "viewer")]
impl From<Framing> for bodycast_display::conversation::Framing {
    fn from(framing: Framing) -> Self {
        match framing {
            Framing::Auto => Self::Auto,
            Framing::Conversation => Self::Conversation,
            Framing::Room => Self::Room,
        }
    }
}

#[derive(Args)]
pub struct Demo {
    /// Scan this capture folder instead of the three built-in people
    #[arg(long, value_name = "DIR")]
    pub capture: Option<PathBuf>,
    /// Drive people with this motion file, looped, a camera, vmc://HOST:PORT or livelink://HOST:PORT; twice for a body and a face
    #[arg(long, value_name = "SOURCE")]
    pub motion: Vec<PathBuf>,
    /// How long to run [default: until Ctrl-C on a terminal, otherwise 10]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// How to show the room [default: a window if this is a terminal on a desktop, otherwise none]
    #[arg(long)]
    pub view: Option<ViewMode>,
    /// Make up no lips, blinks or glances for faces that no tracker follows
    #[arg(long)]
    pub tracked_faces_only: bool,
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

impl From<Transport> for bodycast_client::Transport {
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
    /// BVH, VRM Animation, glTF (FILE or FILE#ANIMATION), Kinect v2 CSV, Kinectron, NTU or Azure Kinect tracking, a Live Link Face take, a recording, or "simulated"
    pub source: PathBuf,
    /// A second file, so that one moves the body and the other the face
    #[arg(long, value_name = "SOURCE")]
    pub motion: Option<PathBuf>,
    /// Write the faces too, as a table
    #[arg(long, value_name = "CSV")]
    pub faces: Option<PathBuf>,
    /// Where to write the motion; its extension chooses the format
    #[arg(short, long, value_name = "OUT.csv|.bvh|.glb", value_parser = motion_file)]
    pub output: PathBuf,
    /// The avatar whose proportions to use [default: a built-in body]
    #[arg(long, value_name = "FILE")]
    pub avatar: Option<PathBuf>,
    /// Whether to apply the joint limits and collisions that a viewer does
    #[arg(long, default_value = "on")]
    pub limits: Limits,
    /// The same as --limits off
    #[arg(long)]
    pub no_physics: bool,
}

#[derive(Args)]
pub struct Inspect {
    /// A glTF or VRM file, a capture folder, a Record3D file, a motion file, or a recording
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Doctor {
    /// Listen for a few seconds, and say whether the microphone hears you well
    #[arg(long)]
    pub microphone: bool,
}
