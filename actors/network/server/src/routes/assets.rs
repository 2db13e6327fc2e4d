//! The page's files, and each room's surroundings.

use std::sync::Arc;

use axum::Extension;
use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use fly_accept_encoding::{Encoding, encodings_iter};

use super::parts::member;
use super::{Caller, Refused, blocking};
use crate::connections::Pass;
use crate::{Asset, Server};

/// Other nodes are reached at addresses that the page learns later.
const PAGE_POLICY: &str = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' blob: data:; \
    connect-src 'self' https: http: wss: ws: blob: data:; worker-src 'self' blob:; base-uri 'none'; frame-ancestors 'self'";

/// The glue of MediaPipe Face Mesh builds functions from strings. Only its workers may, which have no document and can
/// reach no other host.
const FACE_WORKERS: [&str; 2] = ["face-worker.js", "selfie-worker.js"];
const FACE_WORKER_POLICY: &str = "default-src 'none'; script-src 'self' 'unsafe-eval'; connect-src 'self'";

pub async fn page(server: State<Arc<Server>>, _: Caller, request: HeaderMap) -> Result<Response, Refused> {
    file(server, Path("index.html".into()), request).await
}

pub async fn file(
    State(server): State<Arc<Server>>,
    Path(path): Path<String>,
    request: HeaderMap,
) -> Result<Response, Refused> {
    let kind = mime_guess::from_path(&path).first_or_octet_stream();
    let kind = if kind.type_() == mime_guess::mime::TEXT {
        format!("{kind}; charset=utf-8")
    } else {
        kind.to_string()
    };
    blocking(move || {
        let asset = server
            .settings
            .site
            .page_file(&path)
            .map_err(|why| (StatusCode::NOT_FOUND, format!("{why}\n")))?;
        let policy = if FACE_WORKERS.contains(&path.as_str()) { FACE_WORKER_POLICY } else { PAGE_POLICY };
        respond(&asset, &kind, policy, &request)
    })
    .await
}

pub async fn surroundings(
    State(server): State<Arc<Server>>,
    Extension(pass): Extension<Pass>,
    caller: Caller,
    request: HeaderMap,
) -> Result<Response, Refused> {
    member(&server, &caller, false)?;
    pass.trust();
    blocking(move || {
        respond(&server.settings.site.surroundings(&caller.room), "model/gltf-binary", PAGE_POLICY, &request)
    })
    .await
}

fn respond(asset: &Asset, kind: &str, policy: &str, request: &HeaderMap) -> Result<Response, Refused> {
    let tag = format!("W/\"{}\"", asset.hash);
    let is_cached = request
        .get_all(header::IF_NONE_MATCH)
        .iter()
        .any(|tags| tags.to_str().is_ok_and(|tags| tags.contains(&tag)));
    let takes_gzip = encodings_iter(request)
        .flatten()
        .any(|(encoding, quality)| encoding == Some(Encoding::Gzip) && quality > 0.0);
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::ETAG, &tag),
        (header::CACHE_CONTROL, "private, no-cache"),
        (header::VARY, "Accept-Encoding"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CONTENT_SECURITY_POLICY, policy),
    ];
    Ok(if is_cached {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else if takes_gzip {
        (headers, [(header::CONTENT_ENCODING, "gzip")], asset.gzipped.clone()).into_response()
    } else {
        let plain = asset
            .plain()
            .map_err(|_| (StatusCode::INTERNAL_SERVER_ERROR, "the file is damaged".to_owned()))?;
        (headers, Bytes::from(plain)).into_response()
    })
}
