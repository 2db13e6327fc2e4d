//! A room's HTTP routes, from the client's side.

use std::error::Error;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Part};
use reqwest::{Client, RequestBuilder, Response, StatusCode, Upgraded, header};
use serde::de::DeserializeOwned;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;

use super::{Problem, tls};
use crate::person::random;
use crate::server::gunzip;
use crate::wire::details::{Guest, Listed, RoomDetails};
use crate::{Cargo, Direction, PersonKey, RoomUrl, Token, Traffic};

const ANSWER_LIMIT: Duration = Duration::from_secs(5);
/// Long enough for the largest avatar on a slow link.
const TRANSFER_LIMIT: Duration = Duration::from_secs(300);
const MAX_JSON_BYTES: usize = 1 << 20;
const MAX_SURROUNDINGS_BYTES: usize = 256 << 20;
const MAX_REASON_BYTES: usize = 1000;
/// Behind a load balancer, a request may reach a node that has not yet heard of us, or is stopping.
const TRIES: u32 = 8;
const RETRY_STEP: Duration = Duration::from_millis(25);

pub fn client_for(room: &RoomUrl) -> Result<Client, Problem> {
    let tls = tls::config_for(room).map_err(|error| Problem::Untrusted(error.to_string()))?;
    // UDP cannot follow a proxy or a redirect. A pooled connection would belong to one actor's thread.
    let builder =
        Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none()).pool_max_idle_per_host(0);
    builder.tls_backend_preconfigured(tls).connect_timeout(ANSWER_LIMIT).build().map_err(explain)
}

/// What a host can do to someone.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    Remove,
    Mute,
    Unmute,
}

#[derive(Clone)]
pub struct Http {
    client: Client,
    pub room: RoomUrl,
    pub key: PersonKey,
    pub traffic: Arc<Traffic>,
}

impl Http {
    /// For a new person.
    pub fn new(client: Client, room: RoomUrl) -> Self {
        Self { client, room, key: PersonKey(random()), traffic: Arc::new(Traffic::new("client")) }
    }

    /// Also returns the address that answered.
    pub async fn details(&self) -> Result<(RoomDetails, SocketAddr), Problem> {
        let response = send(self.client.get(self.url("details")).timeout(ANSWER_LIMIT)).await?;
        let (status, address) = (response.status(), address_of(&response)?);
        if !status.is_success() && !status.is_server_error() {
            return Err(Problem::NotBodycast(format!(
                "it answers {status} when asked for the room's details"
            )));
        }
        Ok((self.read_json(response).await?, address))
    }

    pub async fn open_socket(&self) -> Result<(Upgraded, SocketAddr), Problem> {
        let request = self
            .client
            .get(self.url("socket"))
            .header(header::CONNECTION, "Upgrade")
            .header(header::UPGRADE, "websocket");
        let request = request
            .header(header::SEC_WEBSOCKET_VERSION, "13")
            .header(header::SEC_WEBSOCKET_KEY, generate_key());
        let response = send(request).await?;
        let (status, address) = (response.status(), address_of(&response)?);
        if status != StatusCode::SWITCHING_PROTOCOLS {
            if status.is_server_error() {
                accepted(response).await?;
            }
            return Err(Problem::NotBodycast(format!("it answers {status} when asked for a WebSocket")));
        }
        Ok((response.upgrade().await.map_err(explain)?, address))
    }

    pub async fn redeem(&self, invitation: &Token) -> Result<Token, Problem> {
        let request = self.client.post(self.url("guests")).body(invitation.0.clone()).timeout(ANSWER_LIMIT);
        Ok(self.read_json::<Guest>(send(request).await?).await?.token)
    }

    pub async fn people(&self) -> Result<Vec<Listed>, Problem> {
        self.read_json(send(self.as_host(self.client.get(self.url("people")))).await?).await
    }

    pub async fn order(&self, order: Order, sub: &str) -> Result<(), Problem> {
        let request = match order {
            Order::Remove => self.client.post(self.url("removals")),
            Order::Mute => self.client.post(self.url("mutes")),
            Order::Unmute => self.client.delete(self.url("mutes")),
        };
        accepted(send(self.as_host(request.body(sub.to_owned()))).await?).await.map(drop)
    }

    /// Sends nothing if the room has the part already.
    pub async fn upload(&self, part: &Part) -> Result<(), Problem> {
        let url = self.url(&format!("parts/{}", part.hash));
        if !self.as_member(|| self.client.head(&url)).await?.status().is_success() {
            accepted(self.as_member(|| self.client.put(&url).body(part.bytes.clone())).await?).await?;
            self.traffic.count(Direction::Sent, Cargo::Avatar, part.bytes.len());
        }
        Ok(())
    }

    pub async fn download(
        &self,
        avatar: ContentHash,
        hash: ContentHash,
        longest: usize,
    ) -> Result<Part, Problem> {
        let url = self.url(&format!("avatars/{avatar}/{hash}"));
        let response = accepted(self.as_member(|| self.client.get(&url)).await?).await?;
        let part = Part::new(read_body(response, longest).await?);
        self.traffic.count(Direction::Received, Cargo::Avatar, part.bytes.len());
        Some(part)
            .filter(|part| part.hash == hash)
            .ok_or_else(|| Problem::Garbage("a part does not match its hash".into()))
    }

    pub async fn surroundings(&self) -> Result<Vec<u8>, Problem> {
        let request = || self.client.get(self.url("surroundings")).header(header::ACCEPT_ENCODING, "gzip");
        let response = accepted(self.as_member(request).await?).await?;
        let is_gzipped = response.headers().contains_key(header::CONTENT_ENCODING);
        let body = read_body(response, MAX_SURROUNDINGS_BYTES).await?;
        let plain =
            move || if is_gzipped { gunzip(&body, MAX_SURROUNDINGS_BYTES as u64) } else { Some(body) };
        let plain = tokio::task::spawn_blocking(plain).await.ok().flatten();
        plain.ok_or_else(|| Problem::Garbage("the surroundings are damaged".into()))
    }

    fn url(&self, rest: &str) -> String {
        format!("{}/{rest}", self.room)
    }

    fn as_host(&self, request: RequestBuilder) -> RequestBuilder {
        self.room
            .token
            .iter()
            .fold(request.timeout(ANSWER_LIMIT), |request, token| request.bearer_auth(&token.0))
    }

    async fn as_member(&self, request: impl Fn() -> RequestBuilder) -> Result<Response, Problem> {
        let attempt = || send(request().bearer_auth(hex::encode(self.key.0)).timeout(TRANSFER_LIMIT));
        for tries in 1..TRIES {
            match attempt().await? {
                response if matches!(response.status().as_u16(), 403 | 502 | 503) => {
                    tokio::time::sleep(RETRY_STEP * tries).await
                }
                response => return Ok(response),
            }
        }
        attempt().await
    }

    async fn read_json<T: DeserializeOwned>(&self, response: Response) -> Result<T, Problem> {
        let body = read_body(accepted(response).await?, MAX_JSON_BYTES).await?;
        self.traffic.count(Direction::Received, Cargo::Control, body.len());
        serde_json::from_slice(&body).map_err(|_| Problem::NotBodycast("its answer makes no sense".into()))
    }
}

async fn send(request: RequestBuilder) -> Result<Response, Problem> {
    request.send().await.map_err(explain)
}

fn explain(error: reqwest::Error) -> Problem {
    let first: &(dyn Error + 'static) = &error;
    // Only the root cause is kept, since the others quote the URL. rustls's comes wrapped in I/O errors.
    match std::iter::successors(Some(first), |&error| error.source()).last().unwrap_or(first).to_string() {
        cause if cause.contains("certificate") => Problem::Untrusted(cause),
        cause if cause.contains("corrupt message") => Problem::NotBodycast(cause),
        cause if error.is_connect() || error.is_timeout() => Problem::NoServer(cause),
        cause => Problem::NotBodycast(cause),
    }
}

fn address_of(response: &Response) -> Result<SocketAddr, Problem> {
    response.remote_addr().ok_or_else(|| Problem::NotBodycast("it has no address".into()))
}

async fn accepted(response: Response) -> Result<Response, Problem> {
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    let body = read_body(response, MAX_REASON_BYTES).await.unwrap_or_default();
    // A proxy's page of HTML says no more than its status.
    let words = std::str::from_utf8(&body)
        .ok()
        .map(str::trim)
        .filter(|words| !words.is_empty() && !words.starts_with('<'));
    let temporary = !matches!(status.as_u16(), 400 | 401 | 413 | 507);
    Err(Problem::Refused { reason: words.map_or_else(|| status.to_string(), str::to_owned), temporary })
}

async fn read_body(mut response: Response, longest: usize) -> Result<Vec<u8>, Problem> {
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
