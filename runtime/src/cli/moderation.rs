//! The commands of those who host a room.

use bodycast_protocol::RoomUrl;
use clap::Args;

use super::values::Link;

#[derive(Args)]
pub struct Whom {
    /// The room's link, with a host's token
    #[arg(value_parser = Link { needs_room: true })]
    pub url: RoomUrl,
    /// Their name; with none, it lists who is there
    pub name: Option<String>,
    /// Or their token's subject, from the last column of that list, even if they have left
    #[arg(long, conflicts_with = "name", allow_hyphen_values = true)]
    pub sub: Option<String>,
}
