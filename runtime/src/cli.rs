//! The command line. Scripts depend on these spellings: add to them, and never rename.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use bodycast_network::{NameError, RoomUrl, check_name};
use clap::{Args, Parser, Subcommand, ValueEnum};

pub const DEFAULT_LISTEN: &str = "127.0.0.1:4433";
pub const DEFAULT_OPS: &str = "127.0.0.1:9464";

/// Telepresence that sends a scanned avatar once, and then only the pose.
#[derive(Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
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
}

#[derive(Clone, Copy, ValueEnum)]
pub enum View {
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
    /// How to show the room
    #[arg(long, default_value = "none")]
    pub view: View,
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

#[derive(Args)]
pub struct Serve {
    /// A loopback address for the rooms, on TCP and UDP; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_LISTEN, value_parser = address)]
    pub listen: SocketAddr,
    /// The address for /metrics, /healthz, /readyz and /actors
    #[arg(long, value_name = "ADDR", default_value = DEFAULT_OPS, value_parser = address)]
    pub ops: SocketAddr,
    /// Let POST /actors/NAME/crash panic an actor
    #[arg(long)]
    pub drills: bool,
}

#[derive(Args)]
pub struct Join {
    /// The room, as http://HOST:PORT/r/ROOM
    pub url: RoomUrl,
    /// What the others see you called
    #[arg(long, default_value = "Guest", value_parser = name, allow_hyphen_values = true)]
    pub name: String,
    /// Your avatar: a scan, or any rigged glTF or VRM file [default: a built-in body]
    #[arg(long, value_name = "FILE")]
    pub avatar: Option<PathBuf>,
    /// A motion file, vmc://HOST:PORT to listen on, or "simulated"; with none, you only watch
    #[arg(long, value_name = "SOURCE")]
    pub motion: Option<PathBuf>,
    /// Start the clip again when it ends
    #[arg(long = "loop")]
    pub repeat: bool,
    /// How to show the room
    #[arg(long, default_value = "none")]
    pub view: View,
    /// How long to stay [default: until the clip ends, or Ctrl-C]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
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

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds from 0.001 to a billion")
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    // "localhost" is both 127.0.0.1 and ::1, and most clients try the first.
    let resolved =
        text.to_socket_addrs().ok().and_then(|addresses| addresses.min_by_key(SocketAddr::is_ipv6));
    resolved.ok_or("expected an address and a port, such as 127.0.0.1:4433")
}

fn name(text: &str) -> Result<String, NameError> {
    check_name(text).map(|()| text.to_owned())
}

fn motion_file(text: &str) -> Result<PathBuf, &'static str> {
    ["csv", "bvh", "glb"]
        .iter()
        .find_map(|kind| file_of_kind(text, kind))
        .ok_or("convert writes .csv, .bvh and .glb files")
}

fn picture_file(text: &str) -> Result<PathBuf, &'static str> {
    file_of_kind(text, "png").ok_or("pictures are PNG files, which end in .png")
}

/// A path with no extension may be a pipe.
fn file_of_kind(text: &str, kind: &str) -> Option<PathBuf> {
    Some(PathBuf::from(text))
        .filter(|path| path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case(kind)))
}
