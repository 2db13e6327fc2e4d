//! The ops port's page and routes for looking back, and for erasing someone.

use std::sync::Arc;

use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use bodycast_server::history::{Filter, csv};
use bodycast_server::{Erasure, Server};
use serde_json::{Value, json};

use super::{Ops, page_file};

/// Excel takes a file without it for its own country's old encoding.
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Each with its path and its type.
const PAGE_FILES: [(&str, &str, &str); 7] = [
    ("/history", "text/html", include_str!("history.html")),
    ("/history.css", "text/css", include_str!("history.css")),
    ("/history.js", "text/javascript", include_str!("history.js")),
    ("/history-calls.js", "text/javascript", include_str!("history-calls.js")),
    ("/history-search.js", "text/javascript", include_str!("history-search.js")),
    ("/history-stays.js", "text/javascript", include_str!("history-stays.js")),
    ("/history-words.js", "text/javascript", include_str!("history-words.js")),
];

type Refused = (StatusCode, String);

pub fn routes() -> Router<Arc<Ops>> {
    let mut page = Router::new();
    for (path, kind, text) in PAGE_FILES {
        page = page.route(path, get(move || async move { page_file(kind, text) }));
    }
    page.route("/history/calls", get(calls))
        .route("/history/stays", get(stays).delete(erase))
        .route("/history/stays.csv", get(export))
}

async fn calls(State(ops): State<Arc<Ops>>, Query(filter): Query<Filter>) -> Result<Json<Value>, Refused> {
    let server = server_of(&ops)?;
    let kept_seconds = server.history().kept_for().map(|period| period.as_secs());
    Ok(Json(json!({"version": 1, "kept_seconds": kept_seconds, "calls": server.calls(filter).await?})))
}

async fn stays(State(ops): State<Arc<Ops>>, Query(filter): Query<Filter>) -> Result<Json<Value>, Refused> {
    Ok(Json(json!({"version": 1, "stays": server_of(&ops)?.stays(filter).await?})))
}

async fn export(
    State(ops): State<Arc<Ops>>,
    Query(filter): Query<Filter>,
) -> Result<impl IntoResponse, Refused> {
    let stays = server_of(&ops)?.stays(filter).await?;
    let text = tokio::task::spawn_blocking(move || [BYTE_ORDER_MARK, &csv(&stays)].concat()).await;
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"stays.csv\""),
    ];
    Ok((headers, text.map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?))
}

/// A browser lets no other site send `DELETE` without asking first, and this port never agrees.
async fn erase(State(ops): State<Arc<Ops>>, Query(whom): Query<Erasure>) -> Result<Json<Value>, Refused> {
    Ok(Json(json!({"stays": server_of(&ops)?.erase(whom).await?})))
}

fn server_of(ops: &Ops) -> Result<&Server, Refused> {
    ops.server.get().map(Arc::as_ref).ok_or((StatusCode::NOT_FOUND, "only a server keeps a history".into()))
}
