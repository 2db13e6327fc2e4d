//! From a room's URL to an open session.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::ContentHash;
use futures_util::FutureExt;
use futures_util::future::select_ok;
use parking_lot::Mutex;
use tokio::time::timeout;
use wtransport::endpoint::endpoint_side::Client;
use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Endpoint};

use super::Problem;
use super::http::{Http, client_for};
use crate::RoomUrl;
use crate::transport::{CLIENT_QUEUE, Session, bind_udp, transport_config};
use crate::wire::details::{Listed, Node};

const DIAL_LIMIT: Duration = Duration::from_secs(5);
/// How long QUIC is given before a WebSocket is tried beside it.
const HEAD_START: Duration = Duration::from_millis(1500);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transport {
    #[default]
    Auto,
    Quic,
    WebSocket,
}

/// A UDP socket, and the node and certificates that it was set up for.
struct Outlet {
    address: SocketAddr,
    pins: Vec<String>,
    endpoint: Arc<Endpoint<Client>>,
}

/// Reaches one server's rooms. Clones share their UDP socket.
#[derive(Clone)]
pub struct Dialler {
    client: reqwest::Client,
    outlet: Arc<Mutex<Option<Outlet>>>,
}

impl Dialler {
    pub fn new(room: &RoomUrl) -> Result<Self, Problem> {
        Ok(Self { client: client_for(room)?, outlet: Arc::default() })
    }

    /// Who is in a room. Its link must be a host's.
    pub async fn people(&self, room: &RoomUrl) -> Result<Vec<Listed>, Problem> {
        self.http(room).people().await
    }

    /// Removes someone for good, by their token's subject. The link must be a host's.
    pub async fn order(&self, room: &RoomUrl, order: super::Order, sub: &str) -> Result<(), Problem> {
        self.http(room).order(order, sub).await
    }

    pub(super) fn http(&self, room: &RoomUrl) -> Http {
        Http::new(self.client.clone(), room.clone())
    }

    /// Later attempts also try the nodes that did not answer over HTTP.
    pub(super) async fn dial(
        &self,
        http: &Http,
        transport: Transport,
        attempt: usize,
    ) -> Result<Session, Problem> {
        let socket = async {
            let opened = timeout(DIAL_LIMIT, http.open_socket()).await;
            let (stream, address) =
                opened.map_err(|_| Problem::NoServer("its WebSocket timed out".into()))??;
            Ok(Session::over_socket(stream, false, address, http.traffic.clone()).await)
        };
        // One request alone, since a balancer that takes turns would send every second one to a dead node.
        if transport == Transport::WebSocket {
            return socket.await;
        }
        let (details, answered_by) = http.details().await?;
        let turn = if attempt.is_multiple_of(2) { 0 } else { attempt.div_ceil(2) };
        let node = details.nodes.iter().cycle().nth(turn % details.nodes.len().max(1));
        let node = node.ok_or_else(|| Problem::Garbage("the room's details list no node".into()))?;
        let quic = async {
            let opened = timeout(DIAL_LIMIT, self.open_quic(http, node, answered_by)).await;
            opened
                .unwrap_or_else(|_| Err("timed out".into()))
                .map_err(|cause| Problem::NoQuic(cause.to_string()))
        };
        let mut quic = quic.boxed();
        if transport == Transport::Quic {
            return quic.await;
        }
        match timeout(HEAD_START, &mut quic).await {
            Ok(Ok(session)) => Ok(session),
            Ok(Err(_)) => socket.await,
            Err(_) => Ok(select_ok([quic, socket.boxed()]).await?.0),
        }
    }

    /// Gives what has been closed a moment to say so.
    pub(super) async fn linger(&self) {
        let endpoint = self.outlet.lock().as_ref().map(|outlet| outlet.endpoint.clone());
        if let Some(endpoint) = endpoint {
            drop(timeout(Duration::from_millis(300), endpoint.wait_idle()).await);
        }
    }

    async fn open_quic(
        &self,
        http: &Http,
        node: &Node,
        answered_by: SocketAddr,
    ) -> Result<Session, Box<dyn std::error::Error + Send + Sync>> {
        let address = match &node.udp {
            Some(udp) => tokio::net::lookup_host(udp)
                .await?
                .min_by_key(|found| found.is_ipv4() != answered_by.is_ipv4()),
            None => None,
        };
        let address = address.unwrap_or(answered_by);
        let endpoint = self.endpoint_for(address, &node.certificate_hashes)?;
        let connection = endpoint.connect(format!("https://{address}{}", http.room.path())).await?;
        let streams = connection.open_bi().await?.await?;
        Ok(Session::over_quic(connection, streams, http.traffic.clone()))
    }

    fn endpoint_for(&self, address: SocketAddr, pins: &[String]) -> std::io::Result<Arc<Endpoint<Client>>> {
        let mut outlet = self.outlet.lock();
        if let Some(outlet) =
            outlet.as_ref().filter(|outlet| outlet.address == address && outlet.pins == pins)
        {
            return Ok(outlet.endpoint.clone());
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
        Ok(outlet.insert(Outlet { address, pins: pins.to_vec(), endpoint }).endpoint.clone())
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
