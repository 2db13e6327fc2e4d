//! The page's files, and each room's surroundings.

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::parts::member;
use super::{Caller, Refused, blocking};
use crate::server::{Asset, Server};

/// Other nodes are reached by WebTransport, at addresses that the page learns later.
const PAGE_POLICY: &str = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' blob: data:; \
    connect-src 'self' https: wss: ws: blob: data:; worker-src 'self' blob:; base-uri 'none'; frame-ancestors 'self'";

pub async fn page(server: State<Arc<Server>>, _: Caller, request: HeaderMap) -> Result<Response, Refused> {
    file(server, Path("index.html".into()), request).await
}

pub async fn file(
    State(server): State<Arc<Server>>,
    Path(path): Path<String>,
    request: HeaderMap,
) -> Result<Response, Refused> {
    let kind = match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js" | "mjs") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    };
    blocking(move || {
        let asset = server
            .settings
            .site
            .page_file(&path)
            .map_err(|why| (StatusCode::NOT_FOUND, format!("{why}\n")))?;
        respond(&asset, kind, &request)
    })
    .await
}

pub async fn surroundings(
    State(server): State<Arc<Server>>,
    caller: Caller,
    request: HeaderMap,
) -> Result<Response, Refused> {
    member(&server, &caller, false)?;
    blocking(move || respond(&server.settings.site.surroundings(&caller.room), "model/gltf-binary", &request))
        .await
}

fn respond(asset: &Asset, kind: &str, request: &HeaderMap) -> Result<Response, Refused> {
    let mentions = |name: header::HeaderName, wanted: &str| {
        request.get_all(name).iter().any(|value| value.to_str().is_ok_and(|value| value.contains(wanted)))
    };
    let tag = format!("W/\"{}\"", asset.hash);
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::ETAG, &tag),
        (header::CACHE_CONTROL, "private, no-cache"),
        (header::VARY, "Accept-Encoding"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
    ];
    Ok(if mentions(header::IF_NONE_MATCH, &tag) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else if mentions(header::ACCEPT_ENCODING, "gzip") {
        (headers, [(header::CONTENT_ENCODING, "gzip")], asset.gzipped.clone()).into_response()
    } else {
        let plain =
            asset.plain().ok_or((StatusCode::INTERNAL_SERVER_ERROR, "the file is damaged".to_owned()))?;
        (headers, Bytes::from(plain)).into_response()
    })
}
