//! The routes on the room's port.

mod api;
mod assets;
mod callers;
mod feedback;
mod hosting;
mod imports;
mod parts;
mod scans;
mod uploads;

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{DefaultBodyLimit, Request, State};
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

use self::callers::{Asked, Caller, Host, Refused, denied, json, json_or_default};
use super::{Server, session};
use bodycast_protocol::details::RoomDetails;
use bodycast_transport::{Connection, websocket_config};

/// For all but parts, imports, scans, feedback and the API.
const MAX_BODY_BYTES: usize = 1024;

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
        .route(
            "/r/{room}/invitations",
            get(hosting::invitations).post(hosting::invite).delete(hosting::revoke),
        )
        .route("/r/{room}/invitation", get(hosting::check_invitation))
        .route("/r/{room}/socket", get(socket))
        .route("/r/{room}/guests", post(hosting::redeem))
        .route("/r/{room}/people", get(hosting::people))
        .route("/r/{room}/mutes", get(hosting::mutes).post(hosting::mute).delete(hosting::mute))
        .route("/r/{room}/removals", get(hosting::removals).post(hosting::remove).delete(hosting::readmit))
        .route("/r/{room}/end", post(hosting::end))
        .route("/r/{room}/attendance", get(hosting::attendance))
        .route("/r/{room}/questionnaire", get(feedback::questionnaire))
        .route(
            "/r/{room}/feedback",
            post(feedback::give).layer(DefaultBodyLimit::max(feedback::MAX_BODY_BYTES)),
        )
        .nest("/api/v1", api::all())
        .fallback((StatusCode::NOT_FOUND, "A room's URL looks like http(s)://HOST:PORT/r/ROOM\n"))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .with_state(server)
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refused> + Send + 'static,
) -> Result<T, Refused> {
    let failed = |_| Err((StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log says how".into()));
    tokio::task::spawn_blocking(work).await.unwrap_or_else(failed)
}

/// A node that is stopping names only the others, since a load balancer may be slow to learn of it.
async fn details(State(server): State<Arc<Server>>, caller: Caller) -> Result<impl IntoResponse, Refused> {
    let own = Some(server.describe()).filter(|_| !*server.draining.borrow());
    let nodes: Vec<_> =
        own.into_iter().chain(server.cluster.iter().flat_map(|cluster| cluster.other_nodes())).collect();
    if nodes.is_empty() {
        return Err((StatusCode::SERVICE_UNAVAILABLE, "the server is shutting down".into()));
    }
    let history = &server.settings.history;
    let details = RoomDetails {
        version: PROTOCOL_VERSION,
        nodes,
        open: server.settings.secret_file.is_none(),
        make_me: server.scans.is_some(),
        history_seconds: history.kept_for.map(|period| period.as_secs()),
        asks_rating: history.asks_rating && history.kept_for.is_some(),
        has_questionnaire: history.questionnaire_for(&caller.room).is_some(),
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
    let is_browser = request.headers().contains_key(header::ORIGIN);
    tokio::spawn(async move {
        if let Ok(stream) = hyper::upgrade::on(request).await {
            let stream = WebSocketStream::from_raw_socket(
                TokioIo::new(stream),
                Role::Server,
                Some(websocket_config()),
            )
            .await;
            let connection = Connection::over_socket(stream, caller.address, server.traffic.clone());
            session::run(server, caller.room, connection, is_browser).await;
        }
    });
    Ok(response)
}
