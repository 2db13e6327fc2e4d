//! The sockets and the trust with which one server's rooms are reached.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::ContentHash;
use bodycast_protocol::RoomUrl;
use bodycast_protocol::details::Node;
use bodycast_transport::{CLIENT_QUEUE, Connection, bind_udp, transport_config};
use futures_util::future::join_all;
use parking_lot::Mutex;
use wtransport::endpoint::endpoint_side::Client;
use wtransport::error::{ConnectingError, ConnectionError};
use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Endpoint};

use crate::http::Origin;
use crate::{LinkError, RoomApi};

/// One that is forgotten lasts as long as its connections do.
const ENDPOINTS_KEPT: usize = 4;
const LINGER: Duration = Duration::from_millis(300);

/// A UDP socket, and the node and certificates that it was set up for.
struct PinnedEndpoint {
    address: SocketAddr,
    pins: Vec<String>,
    endpoint: Arc<Endpoint<Client>>,
}

/// Clones share their UDP sockets.
#[derive(Clone)]
pub struct Connector {
    origin: Origin,
    endpoints: Arc<Mutex<VecDeque<PinnedEndpoint>>>,
}

impl Connector {
    pub fn new(server: &RoomUrl) -> Result<Self, LinkError> {
        let origin = Origin::new(server.clone()).map_err(|problem| LinkError::new(server, problem))?;
        Ok(Self { origin, endpoints: Arc::default() })
    }

    /// For a new person in one of its rooms.
    pub fn room_api(&self, room: &RoomUrl) -> Result<RoomApi, LinkError> {
        self.origin.for_room(room.clone()).map(RoomApi::new).map_err(|problem| LinkError::new(room, problem))
    }

    /// Gives what has been closed a moment to say so.
    pub(crate) async fn linger(&self) {
        let endpoints: Vec<_> = self.endpoints.lock().iter().map(|pinned| pinned.endpoint.clone()).collect();
        drop(
            tokio::time::timeout(LINGER, join_all(endpoints.iter().map(|endpoint| endpoint.wait_idle())))
                .await,
        );
    }

    /// `answered_by` is the address that served the room's details.
    pub(crate) async fn open_quic(
        &self,
        api: &RoomApi,
        node: &Node,
        answered_by: SocketAddr,
    ) -> Result<Connection, Box<dyn std::error::Error + Send + Sync>> {
        let named = match &node.udp {
            Some(udp) => tokio::net::lookup_host(udp)
                .await?
                .min_by_key(|found| found.is_ipv4() != answered_by.is_ipv4()),
            None => None,
        };
        let address = named.unwrap_or(answered_by);
        let endpoint = self.endpoint_for(address, &node.certificate_hashes)?;
        let url = format!("https://{address}{}", api.room().path());
        let connection = match endpoint.connect(&url).await {
            // On a busy machine HTTP/3's settings may be split over packets, which wtransport 0.7 can misread.
            Err(ConnectingError::ConnectionError(
                ConnectionError::ApplicationClosed(_) | ConnectionError::LocalH3Error(_),
            )) => endpoint.connect(&url).await?,
            outcome => outcome?,
        };
        let streams = connection.open_bi().await?.await?;
        Ok(Connection::over_quic(connection, streams, api.traffic.clone()))
    }

    fn endpoint_for(&self, address: SocketAddr, pins: &[String]) -> std::io::Result<Arc<Endpoint<Client>>> {
        let mut endpoints = self.endpoints.lock();
        if let Some(known) = endpoints.iter().find(|known| known.address == address && known.pins == pins) {
            return Ok(known.endpoint.clone());
        }
        let digests = pins
            .iter()
            .filter_map(|hash| hash.parse().ok())
            .map(|ContentHash(bytes)| Sha256Digest::new(bytes));
        let socket = bind_udp(local_address_for(address))?;
        let mut config =
            ClientConfig::builder().with_bind_socket(socket).with_server_certificate_hashes(digests).build();
        config.quic_config_mut().transport_config(Arc::new(transport_config(CLIENT_QUEUE)));
        let endpoint = Arc::new(Endpoint::client(config)?);
        endpoints.truncate(ENDPOINTS_KEPT - 1);
        endpoints.push_front(PinnedEndpoint { address, pins: pins.to_vec(), endpoint: endpoint.clone() });
        Ok(endpoint)
    }
}

/// A client of a loopback server opens no port to the outside.
fn local_address_for(server: SocketAddr) -> SocketAddr {
    match server {
        _ if server.ip().is_loopback() => (server.ip(), 0).into(),
        SocketAddr::V4(_) => (Ipv4Addr::UNSPECIFIED, 0).into(),
        SocketAddr::V6(_) => (Ipv6Addr::UNSPECIFIED, 0).into(),
    }
}
