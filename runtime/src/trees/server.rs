//! What the server is lent from other stages.

use std::net::SocketAddr;
use std::sync::Arc;

use bodycast_server::Settings;

use crate::site::StaticAssets;

/// The relay knows nothing of codecs, so it is lent the one that viewers will use.
pub fn server_settings(address: SocketAddr, site: StaticAssets) -> Settings {
    Settings::new(
        address,
        Arc::new(|avatar| bodycast_codec::check(avatar).map_err(|error| error.to_string())),
        Arc::new(site),
    )
}
