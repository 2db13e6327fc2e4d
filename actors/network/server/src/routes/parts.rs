//! Avatars' parts, for those who are in the room.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES, Part};
use futures_util::StreamExt;
use tokio::time::{Instant, timeout_at};

use super::{Caller, Refused};
use crate::Server;
use crate::transfers::Reservation;
use bodycast_protocol::manifest::parts_of;
use bodycast_protocol::{PersonId, PersonKey};
use bodycast_transport::count_rejected;
use bodycast_transport::{Direction, PayloadKind};

/// An upload may pause for this long, and fall this far behind so many bytes a second.
const UPLOAD_GRACE: Duration = Duration::from_secs(15);
const SLOWEST_UPLOAD: usize = 16 * 1024;

fn refused(status: StatusCode, reason: impl ToString) -> Refused {
    (status, reason.to_string())
}

/// Also says whether their session is on this node.
pub fn member(server: &Server, caller: &Caller, must_send: bool) -> Result<(PersonId, bool), Refused> {
    let key = caller.bearer.as_ref().and_then(|key| hex::FromHex::from_hex(key).ok());
    let found = key
        .map(|key| PersonKey(key).person())
        .and_then(|person| server.find_attendee(&caller.room, |attendee| attendee.person == person));
    let found = found.filter(|(attendee, _)| !must_send || attendee.place.is_some());
    found
        .map(|(attendee, is_here)| (attendee.person, is_here))
        .ok_or_else(|| refused(StatusCode::FORBIDDEN, "that is only for the people in the room"))
}

fn parse_hash(text: &str) -> Result<ContentHash, Refused> {
    text.parse().map_err(|_| refused(StatusCode::BAD_REQUEST, "a part's address is 64 hexadecimal digits"))
}

fn reserve(server: &Server, person: PersonId, bytes: usize) -> Result<Reservation, Refused> {
    server.avatars.transfers.reserve(person, bytes).ok_or_else(|| {
        count_rejected("transfer");
        refused(StatusCode::SERVICE_UNAVAILABLE, "the server is busy with other avatars")
    })
}

fn too_large() -> Refused {
    count_rejected("avatar");
    refused(StatusCode::PAYLOAD_TOO_LARGE, format!("an avatar may be {} MB at most", MAX_AVATAR_BYTES >> 20))
}

/// It must keep coming, so that a stalled upload soon gives its memory back.
pub async fn read_body(body: Body, longest: usize, too_large: fn() -> Refused) -> Result<Vec<u8>, Refused> {
    let began = Instant::now();
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    loop {
        let deadline = began + UPLOAD_GRACE + Duration::from_secs((bytes.len() / SLOWEST_UPLOAD) as u64);
        match timeout_at(deadline.min(Instant::now() + UPLOAD_GRACE), chunks.next()).await {
            Ok(None) => return Ok(bytes),
            Ok(Some(Ok(chunk))) if bytes.len() + chunk.len() <= longest => bytes.extend_from_slice(&chunk),
            Ok(Some(Ok(_))) => return Err(too_large()),
            _ => return Err(refused(StatusCode::REQUEST_TIMEOUT, "the upload has stalled")),
        }
    }
}

pub async fn look_for(
    State(server): State<Arc<Server>>,
    caller: Caller,
    Path((_, hash)): Path<(String, String)>,
) -> Result<StatusCode, Refused> {
    let (person, _) = member(&server, &caller, true)?;
    let Some(part) = server.get_part(&caller.room, parse_hash(&hash)?).await else {
        return Ok(StatusCode::NOT_FOUND);
    };
    // It is about to be worn, so it must not expire first.
    Ok(server.put_part(&caller.room, part, person).await.map_or(StatusCode::NOT_FOUND, |_| StatusCode::OK))
}

pub async fn upload(
    State(server): State<Arc<Server>>,
    caller: Caller,
    Path((_, hash)): Path<(String, String)>,
    body: Body,
) -> Result<StatusCode, Refused> {
    let (person, is_here) = member(&server, &caller, true)?;
    let claimed = parse_hash(&hash)?;

    let length = body.size_hint().upper().map_or(MAX_AVATAR_BYTES, |length| length as usize);
    let _room_in_memory = reserve(
        &server,
        person,
        Some(length).filter(|&length| length <= MAX_AVATAR_BYTES).ok_or_else(too_large)?,
    )?;
    let body = read_body(body, length, too_large).await?;
    server.traffic.count(Direction::Received, PayloadKind::Avatar, body.len());
    // Hashing megabytes here would hold poses up.
    let part =
        tokio::task::spawn_blocking(move || Part::new(body)).await.ok().filter(|part| part.hash == claimed);
    let part = part.ok_or_else(|| refused(StatusCode::BAD_REQUEST, "the part does not match its hash"))?;
    match server.put_part(&caller.room, part, person).await {
        Ok(is_shared) if is_shared || is_here => Ok(StatusCode::NO_CONTENT),
        Ok(_) => Err(refused(StatusCode::SERVICE_UNAVAILABLE, "this node cannot pass the part on to yours")),
        Err(error) => {
            count_rejected("capacity");
            Err(refused(StatusCode::INSUFFICIENT_STORAGE, error))
        }
    }
}

/// Counts against the memory for transfers until the last of it has been sent.
struct Reserved {
    bytes: Bytes,
    _room_in_memory: Reservation,
}

impl AsRef<[u8]> for Reserved {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

pub async fn download(
    State(server): State<Arc<Server>>,
    caller: Caller,
    Path((_, avatar, hash)): Path<(String, String, String)>,
) -> Result<impl IntoResponse, Refused> {
    let (person, _) = member(&server, &caller, false)?;
    let avatar = parse_hash(&avatar)?;
    let hash = parse_hash(&hash)?;
    server
        .find_attendee(&caller.room, |attendee| attendee.avatar == Some(avatar))
        .ok_or_else(|| refused(StatusCode::FORBIDDEN, "nobody in the room wears that avatar"))?;
    let unreachable = || refused(StatusCode::SERVICE_UNAVAILABLE, "this node cannot reach that avatar");
    let manifest = server.get_part(&caller.room, avatar).await.ok_or_else(unreachable)?;
    let mut listed = parts_of(&manifest.bytes).into_iter().flatten().chain([(avatar, manifest.bytes.len())]);
    let (_, length) = listed
        .find(|&(listed, _)| listed == hash)
        .ok_or_else(|| refused(StatusCode::NOT_FOUND, "the avatar has no such part"))?;
    let _room_in_memory = reserve(&server, person, length)?;
    let bytes = server.get_part(&caller.room, hash).await.ok_or_else(unreachable)?.bytes;
    server.traffic.count(Direction::Sent, PayloadKind::Avatar, bytes.len());
    // Its bytes are a stranger's, so a browser must never take them for a page.
    let headers = [
        (header::CACHE_CONTROL, "private, max-age=2592000, immutable"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, Bytes::from_owner(Reserved { bytes, _room_in_memory })))
}
