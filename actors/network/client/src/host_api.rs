//! The routes that a room's host may use. The link must be a host's.

use std::time::Duration;

use bodycast_protocol::details::{InvitationRequest, Listed, ListedInvitation, ListedOrder, WARNING_HEADER};
use bodycast_session::Problem;
use reqwest::{Method, RequestBuilder, Response};
use serde::de::DeserializeOwned;

use crate::RoomApi;
use crate::http::{accepted, read_body, send};

/// Well over the time that the server gives itself to store an order, and enough for a year's attendance.
const ANSWER_LIMIT: Duration = Duration::from_secs(60);
const MAX_ANSWER_BYTES: usize = 1 << 30;

/// What a host can do to someone.
#[derive(Clone, Copy, Debug)]
pub enum ModerationCommand {
    Remove,
    Readmit,
    Mute,
    Unmute,
}

impl RoomApi {
    pub async fn people(&self) -> Result<Vec<Listed>, Problem> {
        parse(send(self.as_host(Method::GET, "people")).await?).await
    }

    pub async fn mutes(&self) -> Result<Vec<ListedOrder>, Problem> {
        parse(send(self.as_host(Method::GET, "mutes")).await?).await
    }

    pub async fn removals(&self) -> Result<Vec<ListedOrder>, Problem> {
        parse(send(self.as_host(Method::GET, "removals")).await?).await
    }

    /// `sub` is their token's subject. Returns the server's warning, if it has one.
    pub async fn moderate(&self, command: ModerationCommand, sub: &str) -> Result<Option<String>, Problem> {
        let request = match command {
            ModerationCommand::Remove => self.as_host(Method::POST, "removals"),
            ModerationCommand::Readmit => self.as_host(Method::DELETE, "removals"),
            ModerationCommand::Mute => self.as_host(Method::POST, "mutes"),
            ModerationCommand::Unmute => self.as_host(Method::DELETE, "mutes"),
        };
        let answer = order(request.body(sub.to_owned())).await?;
        Ok(answer.headers().get(WARNING_HEADER).and_then(|warning| warning.to_str().ok()).map(str::to_owned))
    }

    pub async fn invite(&self, terms: &InvitationRequest) -> Result<ListedInvitation, Problem> {
        let body = serde_json::to_vec(terms).expect("it is plain data");
        parse(order(self.as_host(Method::POST, "invitations").body(body)).await?).await
    }

    pub async fn invitations(&self) -> Result<Vec<ListedInvitation>, Problem> {
        parse(send(self.as_host(Method::GET, "invitations")).await?).await
    }

    /// By its id or its code.
    pub async fn revoke(&self, invitation: &str) -> Result<(), Problem> {
        order(self.as_host(Method::DELETE, "invitations").body(invitation.to_owned())).await.map(drop)
    }

    pub async fn end(&self) -> Result<(), Problem> {
        order(self.as_host(Method::POST, "end")).await.map(drop)
    }

    /// As CSV. The filter's pairs are the route's query.
    pub async fn attendance(&self, filter: &[(&str, &str)]) -> Result<Vec<u8>, Problem> {
        let query = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(filter).finish();
        let answer = send(self.as_host(Method::GET, &format!("attendance?{query}"))).await?;
        read_body(accepted(answer).await?, MAX_ANSWER_BYTES).await
    }

    fn as_host(&self, method: Method, route: &str) -> RequestBuilder {
        self.with_token(method, route).timeout(ANSWER_LIMIT)
    }
}

/// An order that reached the server may have been stored, even if its answer never comes.
async fn order(request: RequestBuilder) -> Result<Response, Problem> {
    match request.send().await {
        Ok(answer) => accepted(answer).await,
        Err(error) if error.is_connect() => Err(crate::http::explain_request(error)),
        Err(_) => {
            Err(Problem::Lost("no answer came, so the order may or may not hold; give it again".into()))
        }
    }
}

async fn parse<T: DeserializeOwned>(answer: Response) -> Result<T, Problem> {
    let body = read_body(accepted(answer).await?, MAX_ANSWER_BYTES).await?;
    serde_json::from_slice(&body)
        .map_err(|error| Problem::Garbage(format!("its answer is not what was asked for: {error}")))
}
