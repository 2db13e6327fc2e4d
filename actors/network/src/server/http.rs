//! The routes on the room's port.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{Method, StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use bodycast_model::{ContentHash, MAX_AVATAR_BYTES, Part, clock};
use bodycast_schemas::PROTOCOL_VERSION;

use super::Server;
use crate::wire::details::{Node, RoomDetails};
use crate::{Cargo, Direction, check_name};

type Refused = (StatusCode, String);

pub fn routes(server: Arc<Server>) -> Router {
    Router::new()
        .route("/r/{room}", get("This is a Bodycast room. Enter it with: bodycast join URL\n"))
        .route("/r/{room}/details", get(details))
        .route("/r/{room}/parts/{hash}", get(get_part).put(put_part))
        .fallback((StatusCode::NOT_FOUND, "A room's URL looks like http://HOST:PORT/r/ROOM\n"))
        .layer(DefaultBodyLimit::max(MAX_AVATAR_BYTES))
        .with_state(server)
}

async fn details(
    State(server): State<Arc<Server>>,
    Path(room): Path<String>,
) -> Result<impl IntoResponse, Refused> {
    check_name(&room).map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
    let node = Node { udp: None, certificate_hashes: server.certificates.lock().hashes() };
    Ok((
        [(header::CACHE_CONTROL, "no-store")],
        Json(RoomDetails { version: PROTOCOL_VERSION, nodes: vec![node] }),
    ))
}

async fn get_part(
    State(server): State<Arc<Server>>,
    Path((_room, hash)): Path<(String, String)>,
    method: Method,
) -> Result<impl IntoResponse, Refused> {
    let bytes = server.store.lock().get(clock::now(), parse_hash(&hash)?);
    let bytes = bytes.ok_or((StatusCode::NOT_FOUND, "there is no such part".to_owned()))?;
    if method == Method::GET {
        server.traffic.count(Direction::Sent, Cargo::Avatar, bytes.len());
    }
    // Anyone can upload a part, so a browser must never take one for a page.
    Ok((
        [
            (header::CACHE_CONTROL, "private, max-age=31536000, immutable"),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ],
        bytes,
    ))
}

async fn put_part(
    State(server): State<Arc<Server>>,
    Path((_room, hash)): Path<(String, String)>,
    body: Bytes,
) -> Result<StatusCode, Refused> {
    let claimed = parse_hash(&hash)?;
    server.traffic.count(Direction::Received, Cargo::Avatar, body.len());
    // The copy lets go of the connection's buffer, and hashing megabytes here would hold poses up.
    let part =
        tokio::task::spawn_blocking(move || Part::new(body.to_vec())).await.expect("hashing cannot fail");
    if part.hash != claimed {
        return Err((StatusCode::BAD_REQUEST, "the part does not match its hash".to_owned()));
    }
    let stored = server.store.lock().put(clock::now(), part);
    stored
        .map(|()| StatusCode::NO_CONTENT)
        .map_err(|error| (StatusCode::INSUFFICIENT_STORAGE, error.to_string()))
}

fn parse_hash(text: &str) -> Result<ContentHash, Refused> {
    text.parse()
        .map_err(|_| (StatusCode::BAD_REQUEST, "a part's address is 64 hexadecimal digits".to_owned()))
}
