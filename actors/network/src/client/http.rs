//! A room's HTTP routes, from the client's side.

use std::error::Error;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Part};
use reqwest::{Client, RequestBuilder, Response};

use super::Problem;
use crate::wire::details::RoomDetails;
use crate::{Cargo, Direction, RoomUrl, Traffic};

const ANSWER_LIMIT: Duration = Duration::from_secs(5);
/// Long enough for the largest avatar on a slow link.
const TRANSFER_LIMIT: Duration = Duration::from_secs(300);
const MAX_DETAILS_BYTES: usize = 64 * 1024;
const MAX_REASON_BYTES: usize = 300;

#[derive(Clone)]
pub struct Http {
    client: Client,
    room: RoomUrl,
    traffic: Arc<Traffic>,
}

impl Http {
    pub fn new(room: RoomUrl, traffic: Arc<Traffic>) -> Self {
        // UDP cannot follow a proxy or a redirect. A pooled connection would belong to one actor's thread.
        let builder = Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0);
        let client = builder
            .connect_timeout(ANSWER_LIMIT)
            .timeout(TRANSFER_LIMIT)
            .build()
            .expect("plain HTTP needs no set-up");
        Self { client, room, traffic }
    }

    /// Also returns the address that answered.
    pub async fn details(&self) -> Result<(RoomDetails, SocketAddr), Problem> {
        let response = send(self.client.get(format!("{}/details", self.room)).timeout(ANSWER_LIMIT)).await?;
        let not_ours = |what: String| Problem::NotBodycast(what);
        let (status, address) =
            (response.status(), response.remote_addr().ok_or_else(|| not_ours("it has no address".into()))?);
        if !status.is_success() {
            return Err(not_ours(format!("it answers {status} when asked for the room's details")));
        }
        let body = read_body(response, MAX_DETAILS_BYTES).await?;
        self.traffic.count(Direction::Received, Cargo::Control, body.len());
        Ok((
            serde_json::from_slice(&body).map_err(|_| not_ours("its room details make no sense".into()))?,
            address,
        ))
    }

    /// Sends nothing if the server has the part already.
    pub async fn upload(&self, part: &Part) -> Result<(), Problem> {
        if !send(self.client.head(self.part_url(part.hash))).await?.status().is_success() {
            accepted(send(self.client.put(self.part_url(part.hash)).body(part.bytes.clone())).await?).await?;
            self.traffic.count(Direction::Sent, Cargo::Avatar, part.bytes.len());
        }
        Ok(())
    }

    pub async fn download(&self, hash: ContentHash, longest: usize) -> Result<Part, Problem> {
        let response = accepted(send(self.client.get(self.part_url(hash))).await?).await?;
        let part = Part::new(read_body(response, longest).await?);
        self.traffic.count(Direction::Received, Cargo::Avatar, part.bytes.len());
        if part.hash == hash {
            Ok(part)
        } else {
            Err(Problem::Garbage("a part does not match its hash".into()))
        }
    }

    fn part_url(&self, hash: ContentHash) -> String {
        format!("{}/parts/{hash}", self.room)
    }
}

async fn send(request: RequestBuilder) -> Result<Response, Problem> {
    request.send().await.map_err(|error| match root_cause(&error) {
        cause if error.is_connect() || error.is_timeout() => Problem::NoServer(cause),
        cause => Problem::NotBodycast(cause),
    })
}

async fn accepted(response: Response) -> Result<Response, Problem> {
    let status = response.status();
    if status.is_success() {
        return Ok(response);
    }
    let reason = read_body(response, MAX_REASON_BYTES).await.unwrap_or_default();
    Err(Problem::Refused(format!("{status}: {}", String::from_utf8_lossy(&reason))))
}

async fn read_body(mut response: Response, longest: usize) -> Result<Vec<u8>, Problem> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(|error| Problem::Lost(root_cause(&error)))? {
        body.extend_from_slice(&chunk);
        if body.len() > longest {
            return Err(Problem::Garbage(format!("an answer is longer than {longest} bytes")));
        }
    }
    Ok(body)
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}
