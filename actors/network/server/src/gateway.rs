//! The actor that accepts connections, on UDP and TCP, and hands each to a task of its own.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::{Extension, Router};
use bodycast_supervisor::{Actor, Context};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use wtransport::endpoint::IncomingSession;

use super::session::{self, HANDSHAKE_LIMIT};
use super::{Https, Server, routes};
use bodycast_protocol::room_of_path;
use bodycast_transport::Connection;
use bodycast_transport::count_rejected;

/// Connections past the limit that are let in far enough to be told why they are refused.
const SPARE: usize = 512;
/// With more handshakes than this under way, a newcomer must first show that its address is its own.
const TRUSTED_HANDSHAKES: usize = 32;
/// An HTTP connection takes requests for this long, and has as long again to finish the last. A WebSocket is no
/// longer one.
const HTTP_LIMIT: Duration = Duration::from_secs(600);
const MAX_HEADER_BYTES: usize = 16 * 1024;

pub struct Gateway(Arc<Server>);

impl Gateway {
    pub fn new(server: Arc<Server>) -> Self {
        Self(server)
    }
}

impl Actor for Gateway {
    const KIND: &'static str = "gateway";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.spawn(accept_quic(self.0.clone()), |_, never, _| match never {});
        context.spawn(accept_tcp(self.0.clone()), |_, never, _| match never {});
    }
}

async fn accept_quic(server: Arc<Server>) -> Infallible {
    let handshakes = Arc::new(Semaphore::new(TRUSTED_HANDSHAKES));
    loop {
        let incoming = server.endpoint.accept().await;
        let server = server.clone();
        let trust = handshakes.clone().try_acquire_owned();
        let address = incoming.remote_address();
        if trust.is_err() && !incoming.remote_address_validated() {
            incoming.retry();
            continue;
        }
        // A forged address must not use up its owner's share.
        let proven = incoming.remote_address_validated().then_some(address.ip());
        let Ok(permit) = server.requests.admit(proven, SPARE) else {
            count_rejected("connection");
            incoming.refuse();
            continue;
        };
        server.runtime.clone().spawn(async move {
            let opened = timeout(HANDSHAKE_LIMIT, open_quic(&server, incoming)).await;
            drop((trust, permit));
            match opened {
                Ok(Some((room, session))) => session::run(server, room, session).await,
                _ => count_rejected("connection"),
            }
        });
    }
}

async fn open_quic(server: &Server, incoming: IncomingSession) -> Option<(String, Connection)> {
    let request = incoming.await.ok()?;
    let Ok(room) = room_of_path(request.path()) else {
        request.not_found().await;
        return None;
    };
    let connection = request.accept().await.ok()?;
    let streams = connection.accept_bi().await.ok()?;
    Some((room, Connection::over_quic(connection, streams, server.traffic.clone())))
}

async fn accept_tcp(server: Arc<Server>) -> Infallible {
    let routes = routes::all(server.clone());
    loop {
        let Ok((stream, address)) = server.listener.accept().await else {
            // Out of descriptors, most likely, which asking again at once would not mend.
            count_rejected("connection");
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let own = Some(address.ip()).filter(|_| server.settings.https != Https::Proxy);
        let (Ok(permit), Ok(stream)) = (server.requests.admit(own, SPARE), stream.into_std()) else {
            count_rejected("connection");
            continue;
        };
        let served = server.clone();
        let routes = routes.clone();
        server.runtime.spawn(async move {
            drop(timeout(2 * HTTP_LIMIT, serve_tcp(&served, stream, address, routes)).await);
            drop(permit);
        });
    }
}

async fn serve_tcp(
    server: &Server,
    stream: std::net::TcpStream,
    address: SocketAddr,
    routes: Router,
) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    // Otherwise the kernel would queue megabytes of stale poses for a stalled WebSocket.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&stream).set_tcp_notsent_lowat(bodycast_transport::SERVER_QUEUE as u32)?;
    let stream = TcpStream::from_std(stream)?;
    let routes = routes.layer(Extension(address));
    match &server.tls {
        Some(tls) => {
            serve_http(timeout(HANDSHAKE_LIMIT, tls.acceptor().accept(stream)).await??, routes).await
        }
        None => serve_http(stream, routes).await,
    }
}

async fn serve_http(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    routes: Router,
) -> std::io::Result<()> {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HANDSHAKE_LIMIT).max_buf_size(MAX_HEADER_BYTES);
    let connection = http.serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes));
    let mut connection = pin!(connection.with_upgrades());
    if let Ok(served) = timeout(HTTP_LIMIT, connection.as_mut()).await {
        return served.map_err(std::io::Error::other);
    }
    // A proxy keeps using its connections, so a scan may have only just begun on this one.
    connection.as_mut().graceful_shutdown();
    connection.await.map_err(std::io::Error::other)
}
