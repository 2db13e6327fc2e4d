//! What a room's own people ask for: letting guests in, and a host's orders.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderName, Method, StatusCode, header};
use axum::response::{AppendHeaders, IntoResponse};
use bodycast_protocol::Token;
use bodycast_protocol::details::{
    Guest, InvitationRequest, Listed, ListedInvitation, ListedOrder, WARNING_HEADER,
};

use super::{Asked, Caller, Host, Refused, json};
use crate::Server;
use crate::history::{Filter, csv};
use crate::moderation::{Ordered, Refusal};

type Shared = State<Arc<Server>>;

/// The bearer, if any, is the guest's token that this browser had before.
pub async fn redeem(State(server): Shared, caller: Caller, code: String) -> Result<Json<Guest>, Refused> {
    limit_tries(&server, &caller)?;
    Ok(Json(Guest { token: server.redeem(&caller.room, Token(code), caller.bearer.map(Token)).await? }))
}

/// Whether the code that is the bearer is still worth passing on.
pub async fn check_invitation(State(server): Shared, caller: Caller) -> Result<impl IntoResponse, Refused> {
    limit_tries(&server, &caller)?;
    server
        .check_invitation(&caller.room, &Token(caller.bearer.unwrap_or_default()))
        .map_err(Refusal::from)?;
    Ok((StatusCode::NO_CONTENT, [(header::CACHE_CONTROL, "no-store")]))
}

pub async fn invite(
    State(server): Shared,
    host: Host,
    body: Bytes,
) -> Result<Json<ListedInvitation>, Refused> {
    // The first release took no notice of the body, so only an object is read as terms.
    let terms =
        if body.trim_ascii_start().starts_with(b"{") { json(&body)? } else { InvitationRequest::default() };
    Ok(Json(server.invite(&host.room, terms).await?))
}

pub async fn invitations(State(server): Shared, host: Host) -> Result<Json<Vec<ListedInvitation>>, Refused> {
    Ok(Json(server.invitations(&host.room)?))
}

pub async fn revoke(State(server): Shared, host: Host, which: String) -> Result<StatusCode, Refused> {
    server.revoke(&host.room, which.trim(), &host.sub).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn people(State(server): Shared, host: Host) -> Json<Vec<Listed>> {
    Json(server.people(&host.room))
}

pub async fn mutes(State(server): Shared, host: Host) -> Json<Vec<ListedOrder>> {
    Json(server.mutes(&host.room))
}

pub async fn removals(State(server): Shared, host: Host) -> Json<Vec<ListedOrder>> {
    Json(server.removals(&host.room))
}

/// `POST` mutes, and `DELETE` lifts that.
pub async fn mute(
    State(server): Shared,
    host: Host,
    method: Method,
    sub: String,
) -> Result<impl IntoResponse, Refused> {
    Ok(done(server.set_muted(&host.room, &sub, method == Method::POST, &host.sub).await?))
}

pub async fn remove(State(server): Shared, host: Host, sub: String) -> Result<impl IntoResponse, Refused> {
    if sub.is_empty() || host.sub == sub {
        return Err((StatusCode::BAD_REQUEST, "name someone other than yourself".into()));
    }
    Ok(done(server.remove(&host.room, &sub, &host.sub).await?))
}

pub async fn readmit(State(server): Shared, host: Host, sub: String) -> Result<impl IntoResponse, Refused> {
    Ok(done(server.readmit(&host.room, &sub, &host.sub).await?))
}

pub async fn end(State(server): Shared, host: Host) -> Result<StatusCode, Refused> {
    server.end_room(&host.room, &host.sub).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn attendance(
    State(server): Shared,
    host: Host,
    Asked(filter): Asked<Filter>,
) -> Result<impl IntoResponse, Refused> {
    let stays = server.attendance(host.room, filter).await?;
    let text = super::blocking(move || Ok(csv(&stays))).await?;
    Ok(([(header::CONTENT_TYPE, "text/csv; charset=utf-8")], text))
}

fn done(ordered: Ordered) -> impl IntoResponse {
    (
        StatusCode::NO_CONTENT,
        AppendHeaders(ordered.warning.map(|text| (HeaderName::from_static(WARNING_HEADER), text))),
    )
}

fn limit_tries(server: &Server, caller: &Caller) -> Result<(), Refused> {
    let refusal = "too many invitations have been tried from your address; wait a minute";
    if server.access.allows_try(caller.address.ip()) {
        Ok(())
    } else {
        Err((StatusCode::TOO_MANY_REQUESTS, refusal.into()))
    }
}
