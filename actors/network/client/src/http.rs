//! HTTP requests and WebSockets to one address, whose failures become words for the user.

use std::error::Error;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use bodycast_protocol::RoomUrl;
use bodycast_session::{Problem, Via};
use bodycast_transport::{Connection, Traffic, tls, websocket_config};
use reqwest::{Client, Method, RequestBuilder, Response};
use tokio_tungstenite::{Connector, connect_async_tls_with_config, tungstenite};

pub const ANSWER_LIMIT: Duration = Duration::from_secs(5);
const MAX_REASON_BYTES: usize = 1000;

/// A room at one address, and whom to trust there.
#[derive(Clone)]
pub struct Origin {
    pub room: RoomUrl,
    tls: Arc<rustls::ClientConfig>,
    client: Client,
}

impl Origin {
    pub fn new(room: RoomUrl) -> Result<Self, Problem> {
        let tls = tls::config_for(&room).map_err(|error| Problem::Untrusted(error.to_string()))?;
        // UDP cannot follow a proxy or a redirect. A pooled connection would belong to one actor's thread.
        let builder = Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0);
        let client = builder.tls_backend_preconfigured(tls.clone()).connect_timeout(ANSWER_LIMIT).build();
        Ok(Self { room, tls: Arc::new(tls), client: client.map_err(explain_request)? })
    }

    /// Loading the system's authorities is slow, so they are shared wherever the same key is trusted.
    pub fn for_room(&self, room: RoomUrl) -> Result<Self, Problem> {
        if room.fingerprint == self.room.fingerprint {
            Ok(Self { room, ..self.clone() })
        } else {
            Self::new(room)
        }
    }

    pub fn via(&self, via: &Via) -> Result<Self, Problem> {
        let Via::Node(node) = via else { return Ok(self.clone()) };
        let room = self.room.on_node(node);
        self.for_room(room.ok_or_else(|| Problem::Garbage("a node's address is malformed".into()))?)
    }

    pub fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.client.request(method, format!("{}/{route}", self.room))
    }

    pub async fn open_websocket(&self, traffic: Arc<Traffic>) -> Result<Connection, Problem> {
        let url = format!("{}/socket", self.room).replacen("http", "ws", 1);
        let tls = Some(Connector::Rustls(self.tls.clone()));
        let opened = connect_async_tls_with_config(url, Some(websocket_config()), true, tls).await;
        let (stream, _) = opened.map_err(explain_handshake)?;
        let address = stream.get_ref().get_ref().peer_addr().map_err(|error| explain(&error, true))?;
        Ok(Connection::over_socket(stream, address, traffic))
    }
}

pub async fn send(request: RequestBuilder) -> Result<Response, Problem> {
    request.send().await.map_err(explain_request)
}

pub fn address_of(response: &Response) -> Result<SocketAddr, Problem> {
    response.remote_addr().ok_or_else(|| Problem::NotBodycast("it has no address".into()))
}

pub async fn accepted(response: Response) -> Result<Response, Problem> {
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    Err(refusal(status, &read_body(response, MAX_REASON_BYTES).await.unwrap_or_default()))
}

pub async fn read_body(mut response: Response, longest: usize) -> Result<Vec<u8>, Problem> {
    let mut body = Vec::new();
    while let Some(chunk) =
        response.chunk().await.map_err(|_| Problem::Lost("an answer was cut off".into()))?
    {
        body.extend_from_slice(&chunk);
        if body.len() > longest {
            return Err(Problem::Garbage(format!("an answer is longer than {longest} bytes")));
        }
    }
    Ok(body)
}

fn refusal(status: reqwest::StatusCode, body: &[u8]) -> Problem {
    // A proxy's page of HTML says no more than its status.
    let words = std::str::from_utf8(body)
        .ok()
        .map(str::trim)
        .filter(|words| !words.is_empty() && !words.starts_with('<'));
    let temporary = !matches!(status.as_u16(), 400 | 401 | 413 | 507);
    Problem::Refused { reason: words.map_or_else(|| status.to_string(), str::to_owned), temporary }
}

pub fn explain_request(error: reqwest::Error) -> Problem {
    explain(&error, error.is_connect() || error.is_timeout())
}

fn explain_handshake(error: tungstenite::Error) -> Problem {
    match error {
        tungstenite::Error::Http(response) if response.status().is_server_error() => {
            refusal(response.status(), response.body().as_deref().unwrap_or_default())
        }
        tungstenite::Error::Http(response) => {
            Problem::NotBodycast(format!("it answers {} when asked for a WebSocket", response.status()))
        }
        tungstenite::Error::Io(error) => explain(&error, true),
        other => explain(&other, false),
    }
}

fn explain(error: &(dyn Error + 'static), is_unanswered: bool) -> Problem {
    // Only the root cause is kept, since the others quote the URL. rustls's comes wrapped in I/O errors.
    match std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string() {
        cause if cause.contains("certificate") => Problem::Untrusted(cause),
        cause if cause.contains("corrupt message") => Problem::NotBodycast(cause),
        cause if is_unanswered => Problem::NoServer(cause),
        cause => Problem::NotBodycast(cause),
    }
}
