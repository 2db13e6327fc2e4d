//! The actor that accepts connections, on UDP and TCP, and hands each to a task of its own.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::http::{Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bodycast_supervisor::{Actor, Context};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::timeout;
use wtransport::endpoint::IncomingSession;

use super::connections::Pass;
use super::paced_body::{PacedBody, STALLED};
use super::session::{self, HANDSHAKE_LIMIT};
use super::{Https, Server, routes};
use bodycast_protocol::room_of_path;
use bodycast_transport::Connection;
use bodycast_transport::count_rejected;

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
        let Ok(slot) = server.connections.admit(proven) else {
            count_rejected("connection");
            incoming.refuse();
            continue;
        };
        server.runtime.clone().spawn(async move {
            let opened = slot.hold_for(timeout(HANDSHAKE_LIMIT, open_quic(&server, incoming))).await;
            drop(trust);
            match opened {
                Some(Ok(Some((room, session, is_browser)))) => {
                    session::run(server, room, session, is_browser).await
                }
                _ => count_rejected("connection"),
            }
        });
    }
}

/// With its room, and whether it is a browser's.
async fn open_quic(server: &Server, incoming: IncomingSession) -> Option<(String, Connection, bool)> {
    let request = incoming.await.ok()?;
    let Ok(room) = room_of_path(request.path()) else {
        request.not_found().await;
        return None;
    };
    let is_browser = request.origin().is_some();
    let connection = request.accept().await.ok()?;
    let streams = connection.accept_bi().await.ok()?;
    Some((room, Connection::over_quic(connection, streams, server.traffic.clone()), is_browser))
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
        let (Ok(slot), Ok(stream)) = (server.connections.admit(own), stream.into_std()) else {
            count_rejected("connection");
            continue;
        };
        let served = server.clone();
        let client = Client { address, pass: slot.pass.clone(), routes: routes.clone() };
        server.runtime.spawn(async move {
            if slot.hold_for(timeout(2 * HTTP_LIMIT, serve_tcp(&served, stream, client))).await.is_none() {
                count_rejected("connection");
            }
        });
    }
}

/// One TCP connection's way to the routes.
#[derive(Clone)]
struct Client {
    address: SocketAddr,
    pass: Pass,
    routes: Router,
}

impl Client {
    async fn answer(self, request: Request<Incoming>) -> Result<Response, Infallible> {
        self.pass.begin_request();
        let has_stalled = Arc::new(AtomicBool::new(false));
        let mut request = request.map(|body| PacedBody::new(body, self.pass.clone(), has_stalled.clone()));
        request.extensions_mut().insert(self.address);
        request.extensions_mut().insert(self.pass);
        let mut response = TowerToHyperService::new(self.routes).call(request).await?;
        if has_stalled.load(Ordering::Relaxed) && response.status() != StatusCode::REQUEST_TIMEOUT {
            response =
                (StatusCode::REQUEST_TIMEOUT, [(header::CONNECTION, "close")], STALLED).into_response();
        }
        Ok(response)
    }
}

async fn serve_tcp(server: &Server, stream: std::net::TcpStream, client: Client) -> std::io::Result<()> {
    stream.set_nodelay(true)?;
    // Otherwise the kernel would queue megabytes of stale poses for a stalled WebSocket.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&stream).set_tcp_notsent_lowat(bodycast_transport::SERVER_QUEUE as u32)?;
    let stream = TcpStream::from_std(stream)?;
    match &server.tls {
        Some(tls) => {
            serve_http(timeout(HANDSHAKE_LIMIT, tls.acceptor().accept(stream)).await??, client).await
        }
        None => serve_http(stream, client).await,
    }
}

async fn serve_http(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    client: Client,
) -> std::io::Result<()> {
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(HANDSHAKE_LIMIT).max_buf_size(MAX_HEADER_BYTES);
    let service = service_fn(move |request| client.clone().answer(request));
    let connection = http.serve_connection(TokioIo::new(stream), service);
    let mut connection = pin!(connection.with_upgrades());
    if let Ok(served) = timeout(HTTP_LIMIT, connection.as_mut()).await {
        return served.map_err(std::io::Error::other);
    }
    // A proxy keeps using its connections, so a scan may have only just begun on this one.
    connection.as_mut().graceful_shutdown();
    connection.await.map_err(std::io::Error::other)
}
