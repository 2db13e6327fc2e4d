//! From a room's details to an open control stream.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bodycast_model::ContentHash;
use wtransport::endpoint::endpoint_side::Client;
use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Connection, Endpoint, RecvStream, SendStream};

use super::Problem;
use super::http::Http;
use crate::RoomUrl;
use crate::peer::transport_config;

const DIAL_LIMIT: Duration = Duration::from_secs(5);
/// A script may start the server and its clients together.
const STARTUP_GRACE: Duration = Duration::from_secs(1);

pub struct Dialled {
    pub endpoint: Endpoint<Client>,
    pub connection: Connection,
    pub streams: (SendStream, RecvStream),
}

pub async fn dial(room: &RoomUrl, http: &Http) -> Result<Dialled, Problem> {
    let began = Instant::now();
    let (details, answered_by) = loop {
        match http.details().await {
            Err(Problem::NoServer(_)) if began.elapsed() < STARTUP_GRACE => {
                tokio::time::sleep(STARTUP_GRACE / 10).await
            }
            answer => break answer?,
        }
    };
    let node =
        details.nodes.first().ok_or_else(|| Problem::Garbage("the room's details list no node".into()))?;
    let no_quic = |cause: &dyn std::fmt::Display| Problem::NoQuic(cause.to_string());
    let address = match &node.udp {
        Some(udp) => {
            tokio::net::lookup_host(udp).await.map_err(|error| no_quic(&error))?.next().unwrap_or(answered_by)
        }
        None => answered_by,
    };
    let pins = node
        .certificate_hashes
        .iter()
        .filter_map(|hash| hash.parse().ok())
        .map(|ContentHash(bytes)| Sha256Digest::new(bytes));
    let mut config = ClientConfig::builder()
        .with_bind_address(local_address_for(address))
        .with_server_certificate_hashes(pins)
        .build();
    config.quic_config_mut().transport_config(Arc::new(transport_config()));
    let endpoint = Endpoint::client(config).map_err(|error| no_quic(&error))?;
    let opening = async {
        let connection = endpoint
            .connect(format!("https://{address}{}", room.path()))
            .await
            .map_err(|error| no_quic(&error))?;
        let streams = connection
            .open_bi()
            .await
            .map_err(|error| no_quic(&error))?
            .await
            .map_err(|error| no_quic(&error))?;
        Ok((connection, streams))
    };
    let (connection, streams) =
        tokio::time::timeout(DIAL_LIMIT, opening).await.map_err(|_| no_quic(&"timed out"))??;
    Ok(Dialled { endpoint, connection, streams })
}

/// A client of a loopback server opens no port to the outside.
fn local_address_for(server: SocketAddr) -> SocketAddr {
    match server {
        _ if server.ip().is_loopback() => (server.ip(), 0).into(),
        SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
        SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
    }
}
