//! Avatars' parts, for those who are in the room.

use std::sync::Arc;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES, Part};

use super::uploads::{busy, length_of, read_body};
use super::{Caller, Refused};
use crate::Server;
use crate::connections::Pass;
use crate::shares::Payer;
use crate::transfers::Reservation;
use bodycast_protocol::PersonKey;
use bodycast_protocol::manifest::parts_of;
use bodycast_transport::count_rejected;
use bodycast_transport::{Direction, PayloadKind};

fn refused(status: StatusCode, reason: impl ToString) -> Refused {
    (status, reason.to_string())
}

pub struct Member {
    payer: Payer,
    wears: Option<ContentHash>,
    /// Whether their session is on this node.
    is_here: bool,
}

pub fn member(server: &Server, caller: &Caller, must_send: bool) -> Result<Member, Refused> {
    let key = caller.bearer.as_ref().and_then(|key| hex::FromHex::from_hex(key).ok());
    let found = key
        .map(|key| PersonKey(key).person())
        .and_then(|person| server.find_attendee(&caller.room, |attendee| attendee.person == person));
    let found = found.filter(|(attendee, _)| !must_send || attendee.place.is_some());
    let (attendee, is_here) =
        found.ok_or_else(|| refused(StatusCode::FORBIDDEN, "that is only for the people in the room"))?;
    let sub = attendee.identity.sub.as_deref();
    let payer = Payer::new(&caller.room, sub, Some(attendee.person), caller.address.ip());
    Ok(Member { payer, wears: attendee.avatar, is_here })
}

fn parse_hash(text: &str) -> Result<ContentHash, Refused> {
    text.parse().map_err(|_| refused(StatusCode::BAD_REQUEST, "a part's address is 64 hexadecimal digits"))
}

fn too_large() -> Refused {
    count_rejected("avatar");
    refused(StatusCode::PAYLOAD_TOO_LARGE, format!("an avatar may be {} MB at most", MAX_AVATAR_BYTES >> 20))
}

/// The manifest that the caller is wearing counts as there only while all its parts are, so that one request tells
/// a wearer whether to upload again.
pub async fn look_for(
    State(server): State<Arc<Server>>,
    caller: Caller,
    Path((_, hash)): Path<(String, String)>,
) -> Result<StatusCode, Refused> {
    let Member { payer, wears, .. } = member(&server, &caller, true)?;
    let hash = parse_hash(&hash)?;
    let is_there = (wears != Some(hash) || server.has_whole_avatar(&caller.room, hash).await)
        && server.claim_part(&caller.room, hash, payer).await;
    Ok(if is_there { StatusCode::OK } else { StatusCode::NOT_FOUND })
}

pub async fn upload(
    State(server): State<Arc<Server>>,
    Extension(pass): Extension<Pass>,
    caller: Caller,
    Path((_, hash)): Path<(String, String)>,
    body: Body,
) -> Result<StatusCode, Refused> {
    let Member { payer, is_here, .. } = member(&server, &caller, true)?;
    let claimed = parse_hash(&hash)?;
    pass.trust();

    let length = length_of(&body, MAX_AVATAR_BYTES);
    if length > MAX_AVATAR_BYTES {
        return Err(too_large());
    }
    let mut memory = server.avatars.transfers.reserve_part(payer, length).ok_or_else(busy)?;
    let body = read_body(body, length, too_large, Some(&mut memory)).await?;
    server.traffic.count(Direction::Received, PayloadKind::Avatar, body.len());
    // Hashing megabytes here would hold poses up.
    let part =
        tokio::task::spawn_blocking(move || Part::new(body)).await.ok().filter(|part| part.hash == claimed);
    let part = part.ok_or_else(|| refused(StatusCode::BAD_REQUEST, "the part does not match its hash"))?;
    match server.put_part(&caller.room, part, payer).await {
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
    Extension(pass): Extension<Pass>,
    caller: Caller,
    Path((_, avatar, hash)): Path<(String, String, String)>,
) -> Result<impl IntoResponse, Refused> {
    let Member { payer, .. } = member(&server, &caller, false)?;
    pass.trust();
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
    let _room_in_memory = server.avatars.transfers.reserve_part(payer, length).ok_or_else(busy)?;
    let bytes = server.get_part(&caller.room, hash).await.ok_or_else(unreachable)?.bytes;
    server.traffic.count(Direction::Sent, PayloadKind::Avatar, bytes.len());
    // Its bytes are a stranger's, so a browser must never take them for a page.
    let headers = [
        (header::CACHE_CONTROL, "private, max-age=2592000, immutable"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, Bytes::from_owner(Reserved { bytes, _room_in_memory })))
}
