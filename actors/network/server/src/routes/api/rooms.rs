//! The API's routes for rooms, their invitations and their attendance.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use bodycast_protocol::details::{InvitationRequest, ListedInvitation};

use super::Operator;
use crate::Server;
use crate::access::Role;
use crate::history::{Attendance, Filter};
use crate::moderation::RoomDescription;
use crate::routes::{Asked, Caller, Refused, json, json_or_default};

type Shared = State<Arc<Server>>;

pub async fn list(State(server): Shared, _: Operator) -> Json<Vec<RoomDescription>> {
    Json(server.list_rooms())
}

pub async fn make(
    State(server): Shared,
    operator: Operator,
    body: Bytes,
) -> Result<Json<RoomDescription>, Refused> {
    Ok(Json(server.make_room(json(&body)?, &operator.sub).await?))
}

pub async fn describe(
    State(server): Shared,
    _: Operator,
    caller: Caller,
) -> Result<Json<RoomDescription>, Refused> {
    let unknown = (StatusCode::NOT_FOUND, "no room of that name has been made, and nobody is in one".into());
    server.find_room(&caller.room).map(Json).ok_or(unknown)
}

pub async fn end(State(server): Shared, operator: Operator, caller: Caller) -> Result<StatusCode, Refused> {
    server.end_room(&caller.room, &operator.sub).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn invitations(
    State(server): Shared,
    _: Operator,
    caller: Caller,
) -> Result<Json<Vec<ListedInvitation>>, Refused> {
    Ok(Json(server.invitations(&caller.room)?))
}

/// Always a new one, which only the removal of its own guest can close.
pub async fn invite(
    State(server): Shared,
    _: Operator,
    caller: Caller,
    body: Bytes,
) -> Result<Json<ListedInvitation>, Refused> {
    let request: InvitationRequest = json_or_default(&body)?;
    let request = InvitationRequest { role: request.role.or(Some(Role::Participate)), ..request };
    Ok(Json(server.invite(&caller.room, request).await?))
}

pub async fn revoke(
    State(server): Shared,
    operator: Operator,
    caller: Caller,
    Path((_, id)): Path<(String, String)>,
) -> Result<StatusCode, Refused> {
    server.revoke(&caller.room, &id, &operator.sub).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub async fn attendance(
    State(server): Shared,
    _: Operator,
    caller: Caller,
    Asked(filter): Asked<Filter>,
) -> Result<Json<Vec<Attendance>>, Refused> {
    Ok(Json(server.attendance(caller.room, filter).await?))
}
