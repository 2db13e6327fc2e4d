//! What the server is lent from other stages.

use std::net::SocketAddr;
use std::sync::Arc;

use bodycast_server::Settings;

use crate::site::StaticAssets;

/// The relay knows nothing of codecs, so it is lent the one that viewers will use; and likewise the scanner.
pub fn server_settings(address: SocketAddr, site: StaticAssets) -> Settings {
    Settings {
        #[cfg(feature = "scanner")]
        scanner: crate::commands::scan_worker::launcher(),
        ..Settings::new(
            address,
            Arc::new(|avatar| bodycast_codec::check(avatar).map_err(|error| error.to_string())),
            Arc::new(site),
        )
    }
}
