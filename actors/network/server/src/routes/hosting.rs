//! Letting guests in, muting people, and putting them out.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{Method, StatusCode};

use super::{Caller, Refused, denied};
use crate::Server;
use crate::access::{Removal, Role, invitation_of};
use crate::seats::Attendee;
use bodycast_protocol::Token;
use bodycast_protocol::details::{Guest, Listed};

pub async fn redeem(
    State(server): State<Arc<Server>>,
    caller: Caller,
    code: String,
) -> Result<Json<Guest>, Refused> {
    if !server.access.allows_try(caller.address.ip()) {
        return Err((
            StatusCode::TOO_MANY_REQUESTS,
            "too many invitations have been tried from your address; wait a minute".into(),
        ));
    }
    Ok(Json(Guest { token: server.access.redeem(&caller.room, Token(code)).map_err(denied)? }))
}

pub async fn invite(State(server): State<Arc<Server>>, caller: Caller) -> Result<Json<Guest>, Refused> {
    Ok(Json(Guest {
        token: server.access.invite(&caller.room, caller.bearer.map(Token).as_ref()).map_err(denied)?,
    }))
}

pub async fn people(State(server): State<Arc<Server>>, caller: Caller) -> Result<Json<Vec<Listed>>, Refused> {
    server.access.admit(&caller.room, caller.bearer.map(Token).as_ref(), Role::Host).map_err(denied)?;
    let list = |Attendee { name, identity, is_muted, .. }| Listed {
        muted: is_muted,
        name,
        sub: identity.sub.unwrap_or_default(),
        role: identity.role,
    };
    Ok(Json(server.attendees(&caller.room).into_iter().map(list).collect()))
}

/// `POST` mutes, and `DELETE` lifts that.
pub async fn mute(
    State(server): State<Arc<Server>>,
    Caller { room, bearer, .. }: Caller,
    method: Method,
    sub: String,
) -> Result<StatusCode, Refused> {
    let (host, _) = server.access.admit(&room, bearer.map(Token).as_ref(), Role::Host).map_err(denied)?;
    let is_muted = method == Method::POST;
    tracing::info!(room, sub, host = host.sub, is_muted, "mute");
    server.set_muted(&room, &sub, is_muted);
    if let Some(cluster) = &server.cluster {
        cluster.tell_of_mute(room, sub, is_muted);
    }
    Ok(StatusCode::NO_CONTENT)
}

pub async fn remove(
    State(server): State<Arc<Server>>,
    Caller { room, bearer, .. }: Caller,
    sub: String,
) -> Result<StatusCode, Refused> {
    let (host, _) = server.access.admit(&room, bearer.map(Token).as_ref(), Role::Host).map_err(denied)?;
    if sub.is_empty() || host.sub.as_ref() == Some(&sub) {
        return Err((StatusCode::BAD_REQUEST, "name someone other than yourself".into()));
    }
    let invitation =
        invitation_of(&sub).map(|name| Removal::Invitation { room: room.clone(), name: name.to_owned() });
    tracing::info!(room, sub, host = host.sub, "removed");
    let removals = [Removal::Person { room, sub }].into_iter().chain(invitation).collect();
    let stored = tokio::task::spawn_blocking(move || server.access.removals.add(removals))
        .await
        .map_err(std::io::Error::other);
    stored.flatten().map(|()| StatusCode::NO_CONTENT).map_err(|error| {
        (StatusCode::INSUFFICIENT_STORAGE, format!("the removal could not be stored: {error}"))
    })
}
