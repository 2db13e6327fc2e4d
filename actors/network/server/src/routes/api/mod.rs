//! The HTTP API for a booking system, as `openapi.json` describes it.

mod people;
mod rooms;

use std::sync::Arc;

use axum::body::to_bytes;
use axum::extract::{DefaultBodyLimit, FromRequestParts};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::{delete, get, post};
use axum::{Json, Router};
use bodycast_protocol::Token;
use serde_json::json;

use super::callers::bearer_in;
use super::{Refused, denied};
use crate::Server;

const MAX_BODY_BYTES: usize = 64 << 10;
const DESCRIPTION: &str = include_str!("openapi.json");

pub fn all() -> Router<Arc<Server>> {
    Router::new()
        .route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], DESCRIPTION)))
        .route("/rooms", get(rooms::list).post(rooms::make))
        .route("/rooms/{room}", get(rooms::describe).delete(rooms::end))
        .route("/rooms/{room}/invitations", get(rooms::invitations).post(rooms::invite))
        .route("/rooms/{room}/invitations/{id}", delete(rooms::revoke))
        .route("/rooms/{room}/attendance", get(rooms::attendance))
        .route("/rooms/{room}/tokens", post(people::token))
        .route("/rooms/{room}/people", get(people::list))
        .route("/rooms/{room}/mutes", get(people::mutes).post(people::mute).delete(people::unmute))
        .route("/rooms/{room}/removals", get(people::removals).post(people::remove).delete(people::readmit))
        .route("/history", delete(people::erase))
        .fallback((StatusCode::NOT_FOUND, "there is no such route; see /api/v1/openapi.json"))
        .method_not_allowed_fallback((
            StatusCode::METHOD_NOT_ALLOWED,
            "that route takes another method; see /api/v1/openapi.json",
        ))
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(map_response(as_problem))
}

/// A caller with a token for the API.
struct Operator {
    sub: String,
}

impl FromRequestParts<Arc<Server>> for Operator {
    type Rejection = Refused;

    async fn from_request_parts(request: &mut Parts, server: &Arc<Server>) -> Result<Self, Refused> {
        let Some(secrets) = server.access.secrets() else {
            return Err((StatusCode::UNAUTHORIZED, "the API needs a server that has --secret-file".into()));
        };
        let token = Token(bearer_in(&request.headers).unwrap_or_default());
        let claims = secrets.verify_for_api(&token, bodycast_model::clock::unix_now()).map_err(denied)?;
        Ok(Self { sub: claims.sub })
    }
}

/// Every refusal, the framework's own included, takes the form of RFC 9457.
async fn as_problem(response: Response) -> Response {
    let status = response.status();
    if status.is_success() {
        return response;
    }
    let (mut head, body) = response.into_parts();
    let words = to_bytes(body, 2 * MAX_BODY_BYTES).await.unwrap_or_default();
    let problem = json!({"status": status.as_u16(), "title": status.canonical_reason(), "detail": String::from_utf8_lossy(&words)});
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.insert(header::CONTENT_TYPE, header::HeaderValue::from_static("application/problem+json"));
    (head, Json(problem)).into_response()
}
