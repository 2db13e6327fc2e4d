//! The relay: named rooms over WebTransport, and room details and avatar parts over HTTP, on one port.

mod certificates;
mod fanout;
mod gateway;
mod http;
mod room;
mod seats;
mod session;
mod store;

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use bodycast_supervisor::Supervisor;
use parking_lot::Mutex;
use wtransport::endpoint::endpoint_side;
use wtransport::{Endpoint, ServerConfig, VarInt};

use self::certificates::Certificates;
pub use self::gateway::Gateway;
use self::room::Room;
use self::store::Store;
use crate::Traffic;

/// Sessions, counting those still shaking hands.
const MAX_CONNECTIONS: usize = 4096;
/// Tries at finding a port that is free for both TCP and UDP, when any will do.
const PORT_TRIES: usize = 20;

#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error(
        "{0} is not a loopback address; without HTTPS or access control, Bodycast serves only this machine"
    )]
    NotLoopback(SocketAddr),
    #[error("cannot listen on {0}: the port is taken; choose another with --listen")]
    PortTaken(SocketAddr),
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, io::Error),
}

/// The sockets, the rooms and the avatars: everything that must outlive the server's actors.
pub struct Server {
    address: SocketAddr,
    endpoint: Endpoint<endpoint_side::Server>,
    certificates: Mutex<Certificates>,
    rooms: Mutex<HashMap<String, Room>>,
    store: Mutex<Store>,
    traffic: Arc<Traffic>,
    supervisor: Supervisor,
    /// Where sockets are read and written.
    runtime: tokio::runtime::Handle,
}

impl Server {
    /// Starts answering HTTP. Sessions are accepted once a [`Gateway`] runs. Call it inside tokio.
    pub fn bind(address: SocketAddr, supervisor: Supervisor) -> Result<Arc<Self>, ServeError> {
        if !address.ip().is_loopback() {
            return Err(ServeError::NotLoopback(address));
        }
        Self::try_bind(address, supervisor).map_err(|error| match error.kind() {
            io::ErrorKind::AddrInUse => ServeError::PortTaken(address),
            _ => ServeError::Bind(address, error),
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Tells every client, and waits a moment for that to be sent. Stop the [`Gateway`] first.
    pub async fn close(&self) {
        self.endpoint.close(VarInt::from_u32(0), b"the server is shutting down");
        drop(tokio::time::timeout(Duration::from_secs(1), self.endpoint.wait_idle()).await);
    }

    fn try_bind(address: SocketAddr, supervisor: Supervisor) -> io::Result<Arc<Self>> {
        let bind_both =
            || TcpListener::bind(address).and_then(|tcp| Ok((UdpSocket::bind(tcp.local_addr()?)?, tcp)));
        let retries = if address.port() == 0 { PORT_TRIES } else { 0 };
        let (udp, tcp) = (0..retries).find_map(|_| bind_both().ok()).map_or_else(bind_both, Ok)?;
        let certificates = Certificates::new(bodycast_model::clock::unix_now());
        let server = Arc::new(Self {
            address: tcp.local_addr()?,
            endpoint: Endpoint::server(
                certificates.configure(ServerConfig::builder().with_bind_socket(udp)),
            )?,
            certificates: Mutex::new(certificates),
            rooms: Mutex::default(),
            store: Mutex::default(),
            traffic: Arc::new(Traffic::new("server")),
            supervisor,
            runtime: tokio::runtime::Handle::current(),
        });
        tcp.set_nonblocking(true)?;
        tokio::spawn(
            axum::serve(tokio::net::TcpListener::from_std(tcp)?, http::routes(server.clone())).into_future(),
        );
        server.publish_occupancy(&server.rooms.lock());
        Ok(server)
    }

    fn publish_occupancy(&self, rooms: &HashMap<String, Room>) {
        metrics::gauge!("bodycast_rooms").set(rooms.len() as f64);
        metrics::gauge!("bodycast_participants")
            .set(rooms.values().map(|room| room.seats.borrow().len()).sum::<usize>() as f64);
    }
}
