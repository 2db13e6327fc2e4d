//! The commands of those who host a room.

use std::time::Duration;

use bodycast_protocol::RoomUrl;
use clap::{Args, Subcommand};

use super::values::{Link, duration, name};

#[derive(Args)]
pub struct Whom {
    /// The room's link, with a host's token
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    /// Their name as the room shows it; with none, it lists whom you can name
    pub name: Option<String>,
    /// Or their token's subject, from the last column of that list, even if they have left
    #[arg(long, conflicts_with = "name", allow_hyphen_values = true)]
    pub sub: Option<String>,
}

#[derive(Args)]
pub struct Room {
    /// The room's link, with a host's token
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    #[command(subcommand)]
    pub action: RoomAction,
}

#[derive(Subcommand)]
pub enum RoomAction {
    /// Print who came, when, and how their link was, as CSV
    Attendance {
        /// Only stays that lasted until this date or UTC time, or later
        #[arg(long, value_name = "TIME")]
        from: Option<String>,
        /// Only stays that began before this date or UTC time
        #[arg(long, value_name = "TIME")]
        to: Option<String>,
    },
    /// Print a link that lets guests in; with no flags, the one that Invite shows
    Invite {
        /// How many guests it admits [default: any number]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
        uses: Option<u32>,
        /// How long it admits them [default: 24h]
        #[arg(long, value_name = "DURATION", value_parser = duration)]
        expires: Option<Duration>,
        /// What to list it as
        #[arg(long, value_name = "TEXT", value_parser = name, allow_hyphen_values = true)]
        label: Option<String>,
        /// Its guests only watch
        #[arg(long)]
        watch: bool,
    },
    /// List the invitations that have not expired
    Invitations,
    /// Make an invitation admit nobody new
    Revoke {
        /// Its code, or its id
        invitation: String,
    },
    /// Put everyone out, until a host comes back
    End,
}
