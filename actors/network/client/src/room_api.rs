//! A room's HTTP routes, from one person's side.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bodycast_model::{ContentHash, Part};
use bodycast_protocol::details::{Guest, RoomDetails};
use bodycast_protocol::{PersonKey, RoomUrl, Token};
use bodycast_schemas::constants::session::{HTTP_PATIENCE, HTTP_RETRY_STEP, HTTP_TRIES};
use bodycast_session::{Problem, Via};
use bodycast_supervisor::Snapshot;
use bodycast_transport::{Direction, PayloadKind, Traffic};
use bytes::Bytes;
use reqwest::{Method, RequestBuilder, Response};
use serde::de::DeserializeOwned;

use crate::http::{ANSWER_LIMIT, Origin, accepted, address_of, read_body, send};

/// Long enough for the largest avatar on a slow link.
const TRANSFER_LIMIT: Duration = Duration::from_secs(300);
const MAX_JSON_BYTES: usize = 1 << 20;
const MAX_SURROUNDINGS_BYTES: usize = 256 << 20;

/// Where a member's requests may go. Never empty.
struct Routes {
    all: Vec<Via>,
    /// The one that last answered.
    working: AtomicUsize,
}

/// Clones are the same person.
#[derive(Clone)]
pub struct RoomApi {
    pub(crate) link: Origin,
    pub(crate) key: PersonKey,
    pub(crate) traffic: Arc<Traffic>,
    routes: Snapshot<Routes>,
}

impl RoomApi {
    /// For a new person.
    pub(crate) fn new(link: Origin) -> Self {
        let mut key = PersonKey([0; 16]);
        getrandom::fill(&mut key.0).expect("the system has randomness");
        let routes = Snapshot::new(Routes { all: vec![Via::Link], working: AtomicUsize::new(0) });
        Self { link, key, traffic: Arc::new(Traffic::new("client")), routes }
    }

    pub fn room(&self) -> &RoomUrl {
        &self.link.room
    }

    /// Unless the likeliest has changed, it stays with the one that has been answering.
    pub(crate) fn set_routes(&self, all: Vec<Via>) {
        let last = self.routes.load();
        let working = &last.all[last.working.load(Ordering::Relaxed)];
        let kept = all.iter().position(|via| via == working).filter(|_| all[0] == last.all[0]);
        self.routes.publish(Routes { working: AtomicUsize::new(kept.unwrap_or(0)), all });
    }

    /// Also returns the address that answered.
    pub(crate) async fn details(&self, via: &Via) -> Result<(RoomDetails, SocketAddr), Problem> {
        let response = send(self.link.via(via)?.request(Method::GET, "details")).await?;
        let status = response.status();
        let address = address_of(&response)?;
        if !status.is_success() && !status.is_server_error() {
            return Err(Problem::NotBodycast(format!(
                "it answers {status} when asked for the room's details"
            )));
        }
        Ok((self.read_json(response).await?, address))
    }

    pub(crate) async fn redeem(&self, invitation: &Token) -> Result<Token, Problem> {
        let request =
            self.link.request(Method::POST, "guests").body(invitation.0.clone()).timeout(ANSWER_LIMIT);
        Ok(self.read_json::<Guest>(send(request).await?).await?.token)
    }

    /// Sends nothing if the room has the part already.
    pub(crate) async fn upload(&self, part: &Part) -> Result<(), Problem> {
        let route = format!("parts/{}", part.hash);
        if !self.as_member(Method::HEAD, &route, Bytes::new()).await?.status().is_success() {
            accepted(self.as_member(Method::PUT, &route, part.bytes.clone()).await?).await?;
            self.traffic.count(Direction::Sent, PayloadKind::Avatar, part.bytes.len());
        }
        Ok(())
    }

    /// Whether the server says that it has lost any of the avatar that we wear.
    pub(crate) async fn has_lost(&self, worn: ContentHash) -> bool {
        let answer = self.as_member(Method::HEAD, &format!("parts/{worn}"), Bytes::new()).await;
        answer.is_ok_and(|answer| answer.status() == reqwest::StatusCode::NOT_FOUND)
    }

    pub(crate) async fn download(
        &self,
        avatar: ContentHash,
        hash: ContentHash,
        longest: usize,
    ) -> Result<Part, Problem> {
        let part = Part::new(self.get(&format!("avatars/{avatar}/{hash}"), longest).await?);
        self.traffic.count(Direction::Received, PayloadKind::Avatar, part.bytes.len());
        if part.hash == hash {
            Ok(part)
        } else {
            Err(Problem::Garbage("a part does not match its hash".into()))
        }
    }

    /// As a binary glTF file.
    pub async fn surroundings(&self) -> Result<Vec<u8>, Problem> {
        self.get("surroundings", MAX_SURROUNDINGS_BYTES).await
    }

    async fn get(&self, route: &str, longest: usize) -> Result<Vec<u8>, Problem> {
        read_body(accepted(self.as_member(Method::GET, route, Bytes::new()).await?).await?, longest).await
    }

    pub(crate) fn with_token(&self, method: Method, route: &str) -> RequestBuilder {
        let request = self.link.request(method, route).timeout(ANSWER_LIMIT);
        match &self.link.room.token {
            Some(token) => request.bearer_auth(&token.0),
            None => request,
        }
    }

    async fn as_member(&self, method: Method, route: &str, body: Bytes) -> Result<Response, Problem> {
        let request = |origin: Origin| {
            let request = origin.request(method.clone(), route).body(body.clone());
            request.bearer_auth(hex::encode(self.key.0)).timeout(TRANSFER_LIMIT)
        };
        // An upload is answered only when all of it has been sent.
        let is_quick = body.is_empty();
        for tries in 1..HTTP_TRIES {
            let response = self.send_to_any_node(&request, is_quick).await?;
            if !matches!(response.status().as_u16(), 403 | 502 | 503) {
                return Ok(response);
            }
            tokio::time::sleep(Duration::from_secs_f64(HTTP_RETRY_STEP) * tries).await;
        }
        self.send_to_any_node(&request, is_quick).await
    }

    /// Moves on from a node that does not answer, and stays with the next that does.
    async fn send_to_any_node(
        &self,
        request: &impl Fn(Origin) -> RequestBuilder,
        is_quick: bool,
    ) -> Result<Response, Problem> {
        let routes = self.routes.load();
        let first = routes.working.load(Ordering::Relaxed);
        let patience = if is_quick && routes.all.len() > 1 {
            Duration::from_secs_f64(HTTP_PATIENCE)
        } else {
            TRANSFER_LIMIT
        };
        let mut first_problem = None;
        for index in (first..routes.all.len()).chain(0..first) {
            let sending = async { send(request(self.link.via(&routes.all[index])?)).await };
            let answer = tokio::time::timeout(patience, sending).await;
            match answer.unwrap_or_else(|_| Err(Problem::NoServer("timed out".into()))) {
                Ok(response) => {
                    routes.working.store(index, Ordering::Relaxed);
                    return Ok(response);
                }
                Err(problem) => first_problem = first_problem.or(Some(problem)),
            }
        }
        Err(first_problem.expect("there is always the link"))
    }

    async fn read_json<T: DeserializeOwned>(&self, response: Response) -> Result<T, Problem> {
        let body = read_body(accepted(response).await?, MAX_JSON_BYTES).await?;
        self.traffic.count(Direction::Received, PayloadKind::Control, body.len());
        serde_json::from_slice(&body).map_err(|_| Problem::NotBodycast("its answer makes no sense".into()))
    }
}
