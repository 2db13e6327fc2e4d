//! The commands that enter a room.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use bodycast_protocol::RoomUrl;
use clap::Args;

use super::values::{Link, address, name, picture_file, seconds};
use super::{Framing, Limits, Sources, Transport, ViewMode};

#[derive(Args)]
pub struct Join {
    /// The room, as http(s)://HOST:PORT/r/ROOM, with any #token=
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    /// Take the settings that are not given here from the [join] table of this TOML file
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// What the others see you called
    #[arg(long, default_value = "Guest", value_parser = name, allow_hyphen_values = true)]
    pub name: String,
    /// Your avatar: a scan, or any rigged glTF or VRM file. If the file changes, so do you [default: a built-in body]
    #[arg(long, value_name = "FILE")]
    pub avatar: Option<PathBuf>,
    /// A motion or .bag file, or a Live Link Face take; a camera (realsense, azure, kinect2 or simulated);
    /// vmc://HOST:PORT or livelink://HOST:PORT to listen on; "walk" for just the keys; or "xr" for a headset.
    /// Give it again for a body and a face. With none, you only watch
    #[arg(long, value_name = "SOURCE")]
    pub motion: Vec<PathBuf>,
    /// Kilobytes a minute that a camera may spend on keeping your scan's texture current; 0 leaves it as it is
    #[arg(long, value_name = "KB", default_value = "100")]
    pub texture_budget: u32,
    /// Speak from this sound file, instead of a microphone
    #[arg(long, value_name = "WAV")]
    pub speak: Option<PathBuf>,
    /// Use the microphone and the speakers [default: only with a view and a --motion]
    #[arg(long, conflicts_with = "speak")]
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
    pub view: Option<ViewMode>,
    /// What a window shows at first; F switches
    #[arg(long, default_value = "auto")]
    pub framing: Framing,
    /// Make up no lips, blinks or glances for faces that no tracker follows
    #[arg(long)]
    pub tracked_faces_only: bool,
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
    /// Whether to hold other people to joint limits, and keep their limbs apart
    #[arg(long, default_value = "on")]
    pub limits: Limits,
    /// In a window or a headset, mark each joint that those have turned; L switches
    #[arg(long)]
    pub mark_corrections: bool,
    /// The same as --limits off
    #[arg(long)]
    pub no_physics: bool,
    /// Record the room's avatars, poses, faces and voices to a new MCAP file; everyone there is told
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Write the other people's joints, as shown
    #[arg(long, value_name = "CSV")]
    pub joints: Option<PathBuf>,
    /// Write the other people's faces, as shown
    #[arg(long, value_name = "CSV")]
    pub faces: Option<PathBuf>,
    /// Write the other people's avatars, as received, to NAME.glb in this folder
    #[arg(long, value_name = "DIR")]
    pub save_avatars: Option<PathBuf>,
    /// Pass a participant on as VMC, to other software listening at this address
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub vmc_out: Option<SocketAddr>,
    /// Whom to pass on [default: whoever came first]
    #[arg(long, value_name = "NAME")]
    pub vmc_name: Option<String>,
    /// Draw the room as you last saw it
    #[arg(long, value_name = "PNG", value_parser = picture_file)]
    pub snapshot: Option<PathBuf>,
    /// Serve the live page, /metrics, /healthz, /readyz and /actors at this address
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub ops: Option<SocketAddr>,
    /// Let POST /actors/NAME/crash panic an actor
    #[arg(long)]
    pub drills: bool,
    /// Write the measured figures here
    #[arg(long, value_name = "JSON")]
    pub report: Option<PathBuf>,
}

impl Join {
    /// clap's `requires` would not count a value from the configuration.
    pub fn check(&self) -> Result<(), &'static str> {
        if self.vmc_name.is_some() && self.vmc_out.is_none() {
            return Err("--vmc-name needs --vmc-out ADDR");
        }
        if self.drills && self.ops.is_none() {
            return Err("--drills needs --ops ADDR");
        }
        Sources::new(&self.motion, self.view).map(drop)
    }
}

#[derive(Args)]
pub struct Replay {
    /// What `join --record` wrote
    pub file: PathBuf,
    /// The room, as http(s)://HOST:PORT/r/ROOM, with any #token=
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    /// Start again when it ends
    #[arg(long = "loop")]
    pub repeat: bool,
    /// How long to stay [default: until it ends, or Ctrl-C]
    #[arg(long, value_name = "N", value_parser = seconds)]
    pub seconds: Option<Duration>,
    /// How to connect
    #[arg(long, default_value = "auto")]
    pub transport: Transport,
}
