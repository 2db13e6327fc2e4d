//! Long bodies, which count against memory only as they arrive, so that a slow one holds nobody up.

use axum::body::{Body, HttpBody};
use axum::http::StatusCode;
use bodycast_transport::count_rejected;
use futures_util::StreamExt;

use super::Refused;
use crate::paced_body::STALLED;
use crate::transfers::Reservation;

pub fn busy() -> Refused {
    count_rejected("transfer");
    (StatusCode::SERVICE_UNAVAILABLE, "the server is busy with other avatars; try again".into())
}

/// What it says that it has, or else the most that it may.
pub fn length_of(body: &Body, longest: usize) -> usize {
    body.size_hint().upper().map_or(longest, |length| length.try_into().unwrap_or(usize::MAX))
}

/// `memory` is resized to what has come.
pub async fn read_body(
    body: Body,
    longest: usize,
    too_large: fn() -> Refused,
    mut memory: Option<&mut Reservation>,
) -> Result<Vec<u8>, Refused> {
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    while memory.as_mut().is_none_or(|memory| memory.resize(bytes.len())) {
        match chunks.next().await {
            None => return Ok(bytes),
            Some(Ok(chunk)) if bytes.len() + chunk.len() <= longest => bytes.extend_from_slice(&chunk),
            Some(Ok(_)) => return Err(too_large()),
            Some(Err(_)) => return Err((StatusCode::REQUEST_TIMEOUT, STALLED.into())),
        }
    }
    Err(busy())
}
