//! Avatars for a page's lobby, made from files that a browser cannot read by itself.

use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::uploads::{busy, length_of, read_body};
use super::{Caller, Refused, blocking, denied};
use crate::Server;
use crate::access::Role;
use crate::connections::Pass;
use crate::shares::Payer;
use bodycast_protocol::Token;

const MOST_MB: usize = 64;
/// Each keeps a core busy for a second or two. A file takes its turn only once all of it is here.
static DROPPED_TURNS: Semaphore = Semaphore::const_new(2);
/// The operator's own files never wait for a guest's.
static INVITED_TURNS: Semaphore = Semaphore::const_new(2);
const LONGEST_WAIT: Duration = Duration::from_secs(20);

pub async fn import(
    State(server): State<Arc<Server>>,
    Extension(pass): Extension<Pass>,
    caller: Caller,
    body: Body,
) -> Result<Vec<u8>, Refused> {
    let payer = admit(&server, &caller, &pass)?;
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("the file is larger than the limit of {MOST_MB} MB"));
    let length = length_of(&body, usize::MAX).min(MOST_MB << 20);
    let mut memory = server.avatars.transfers.reserve_file(payer, length).ok_or_else(busy)?;
    let file = read_body(body, length, too_large, Some(&mut memory)).await?;
    let turn = take_turn(&DROPPED_TURNS).await?;
    blocking(move || {
        let _held = (turn, memory);
        server.settings.site.import(&file).map_err(unusable)
    })
    .await
}

pub async fn invited(
    State(server): State<Arc<Server>>,
    Extension(pass): Extension<Pass>,
    caller: Caller,
) -> Result<Vec<u8>, Refused> {
    admit(&server, &caller, &pass)?;
    let missing = || (StatusCode::NOT_FOUND, "the server has no avatar for this invitation".to_owned());
    let name = caller.bearer.and_then(|token| server.access.avatar_named_by(&caller.room, &Token(token)));
    let name = name.ok_or_else(missing)?;
    let turn = take_turn(&INVITED_TURNS).await?;
    blocking(move || {
        let _turn = turn;
        server.settings.site.invited_avatar(&name).ok_or_else(missing)?.map_err(unusable)
    })
    .await
}

fn admit(server: &Server, caller: &Caller, pass: &Pass) -> Result<Payer, Refused> {
    let token = caller.bearer.clone().map(Token);
    let (identity, _) =
        server.access.admit(&caller.room, token.as_ref(), Role::Participate).map_err(denied)?;
    if !server.access.allows_try(caller.address.ip()) {
        return Err((
            StatusCode::TOO_MANY_REQUESTS,
            "too many files have come from your address; wait a minute".into(),
        ));
    }
    pass.trust();
    Ok(Payer::new(&caller.room, identity.sub.as_deref(), None, caller.address.ip()))
}

async fn take_turn(turns: &'static Semaphore) -> Result<SemaphorePermit<'static>, Refused> {
    tokio::time::timeout(LONGEST_WAIT, turns.acquire()).await.ok().and_then(Result::ok).ok_or_else(busy)
}

fn unusable(problem: String) -> Refused {
    (StatusCode::UNPROCESSABLE_ENTITY, problem)
}
