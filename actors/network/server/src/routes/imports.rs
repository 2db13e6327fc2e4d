//! Avatars for a page's lobby, made from files that a browser cannot read by itself.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::parts::read_body;
use super::{Caller, Refused, blocking, denied};
use crate::Server;
use crate::access::Role;
use bodycast_protocol::Token;

const MOST_MB: usize = 64;
/// Each holds a whole file in memory, and keeps a core busy for a second or two.
static TURNS: Semaphore = Semaphore::const_new(2);
const LONGEST_WAIT: Duration = Duration::from_secs(20);

pub async fn import(
    State(server): State<Arc<Server>>,
    caller: Caller,
    body: Body,
) -> Result<Vec<u8>, Refused> {
    let turn = take_turn(&server, &caller).await?;
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("the file is larger than the limit of {MOST_MB} MB"));
    let file = read_body(body, MOST_MB << 20, too_large).await?;
    blocking(move || {
        let _turn = turn;
        server.settings.site.import(&file).map_err(unusable)
    })
    .await
}

pub async fn invited(State(server): State<Arc<Server>>, caller: Caller) -> Result<Vec<u8>, Refused> {
    let turn = take_turn(&server, &caller).await?;
    let name = caller.bearer.and_then(|token| server.access.avatar_named_by(&caller.room, &Token(token)));
    blocking(move || {
        let _turn = turn;
        let found = name.and_then(|name| server.settings.site.invited_avatar(&name));
        found
            .ok_or((StatusCode::NOT_FOUND, "the server has no avatar for this invitation".to_owned()))?
            .map_err(unusable)
    })
    .await
}

async fn take_turn(server: &Server, caller: &Caller) -> Result<SemaphorePermit<'static>, Refused> {
    server
        .access
        .admit(&caller.room, caller.bearer.clone().map(Token).as_ref(), Role::Participate)
        .map_err(denied)?;
    if !server.access.allows_try(caller.address.ip()) {
        return Err((
            StatusCode::TOO_MANY_REQUESTS,
            "too many files have come from your address; wait a minute".into(),
        ));
    }
    let turn = tokio::time::timeout(LONGEST_WAIT, TURNS.acquire()).await.ok().and_then(Result::ok);
    turn.ok_or((StatusCode::SERVICE_UNAVAILABLE, "the server is busy with other avatars; try again".into()))
}

fn unusable(problem: String) -> Refused {
    (StatusCode::UNPROCESSABLE_ENTITY, problem)
}
