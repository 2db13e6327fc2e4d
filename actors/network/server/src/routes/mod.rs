//! The routes on the room's port.

mod assets;
mod hosting;
mod imports;
mod parts;
mod scans;

use std::net::SocketAddr;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{DefaultBodyLimit, FromRequestParts, RawPathParams, Request, State};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post, put};
use axum::{Json, Router};
use bodycast_schemas::PROTOCOL_VERSION;
use hyper_util::rt::TokioIo;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use tokio_tungstenite::tungstenite::protocol::Role;
use tower_http::cors::{Any, CorsLayer};

use super::{Https, Server, session};
use crate::access::Denied;
use bodycast_protocol::check_room;
use bodycast_protocol::details::RoomDetails;
use bodycast_transport::count_rejected;
use bodycast_transport::{Connection, websocket_config};

/// For all but parts, imports and scans.
const MAX_BODY_BYTES: usize = 1024;

type Refused = (StatusCode, String);

pub fn all(server: Arc<Server>) -> Router {
    let mut on_any_node = Router::new()
        .route("/r/{room}/details", get(details))
        .route("/r/{room}/surroundings", get(assets::surroundings))
        .route("/r/{room}/parts/{part}", put(parts::upload).head(parts::look_for))
        .route("/r/{room}/avatars/{avatar}/{part}", get(parts::download));
    if server.cluster.is_some() {
        // A page whose own node has gone asks this one. These routes are public or need a key, and take no cookie.
        let methods = [Method::GET, Method::HEAD, Method::PUT];
        on_any_node = on_any_node.layer(
            CorsLayer::new().allow_origin(Any).allow_methods(methods).allow_headers([header::AUTHORIZATION]),
        );
    }
    on_any_node
        .route("/r/{room}", get(assets::page))
        .route("/app/{*path}", get(assets::file))
        .route("/r/{room}/imports", post(imports::import))
        .route("/r/{room}/scans", post(scans::scan))
        .route("/r/{room}/invited-avatar", get(imports::invited))
        .route("/r/{room}/invitations", post(hosting::invite))
        .route("/r/{room}/socket", get(socket))
        .route("/r/{room}/guests", post(hosting::redeem))
        .route("/r/{room}/people", get(hosting::people))
        .route("/r/{room}/mutes", post(hosting::mute).delete(hosting::mute))
        .route("/r/{room}/removals", post(hosting::remove))
        .fallback((StatusCode::NOT_FOUND, "A room's URL looks like http(s)://HOST:PORT/r/ROOM\n"))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .with_state(server)
}

/// What every route under a room is told.
struct Caller {
    room: String,
    /// Behind a proxy, the address that the proxy saw.
    address: SocketAddr,
    bearer: Option<String>,
}

impl FromRequestParts<Arc<Server>> for Caller {
    type Rejection = Refused;

    async fn from_request_parts(request: &mut Parts, server: &Arc<Server>) -> Result<Self, Refused> {
        let path = RawPathParams::from_request_parts(request, server).await.ok();
        let room = path.and_then(|path| Some(path.iter().next()?.1.to_owned())).unwrap_or_default();
        check_room(&room).map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
        let text = |name: &str| request.headers.get_all(name).iter().next_back()?.to_str().ok();
        let mut address: SocketAddr = *request.extensions.get().expect("the gateway adds it");
        // Only the last entry is the proxy's own word; a client can write the others.
        let forwarded = text("x-forwarded-for").and_then(|list| list.rsplit(',').next()?.trim().parse().ok());
        address.set_ip(forwarded.filter(|_| server.settings.https == Https::Proxy).unwrap_or(address.ip()));
        let bearer = text("authorization")
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        Ok(Self { room, address, bearer: bearer.map(|(_, secret)| secret.trim().to_owned()) })
    }
}

fn denied(denied: Denied) -> Refused {
    count_rejected("token");
    (StatusCode::UNAUTHORIZED, denied.to_string())
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refused> + Send + 'static,
) -> Result<T, Refused> {
    let failed = |_| Err((StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log says how".into()));
    tokio::task::spawn_blocking(work).await.unwrap_or_else(failed)
}

/// A node that is stopping names only the others, since a load balancer may be slow to learn of it.
async fn details(State(server): State<Arc<Server>>, _: Caller) -> Result<impl IntoResponse, Refused> {
    let own = Some(server.describe()).filter(|_| !*server.draining.borrow());
    let nodes: Vec<_> =
        own.into_iter().chain(server.cluster.iter().flat_map(|cluster| cluster.other_nodes())).collect();
    if nodes.is_empty() {
        return Err((StatusCode::SERVICE_UNAVAILABLE, "the server is shutting down".into()));
    }
    let details = RoomDetails {
        version: PROTOCOL_VERSION,
        nodes,
        open: server.settings.secret_file.is_none(),
        make_me: server.scans.is_some(),
    };
    Ok(([(header::CACHE_CONTROL, "no-store")], Json(details)))
}

async fn socket(
    State(server): State<Arc<Server>>,
    caller: Caller,
    request: Request,
) -> Result<impl IntoResponse, Refused> {
    let response = create_response_with_body(&request, Body::empty)
        .map_err(|_| (StatusCode::BAD_REQUEST, "this route takes a WebSocket".to_owned()))?;
    tokio::spawn(async move {
        if let Ok(stream) = hyper::upgrade::on(request).await {
            let stream = WebSocketStream::from_raw_socket(
                TokioIo::new(stream),
                Role::Server,
                Some(websocket_config()),
            )
            .await;
            let connection = Connection::over_socket(stream, caller.address, server.traffic.clone());
            session::run(server, caller.room, connection).await;
        }
    });
    Ok(response)
}
