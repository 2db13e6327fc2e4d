//! Make me's route. All of a scan is one request, so it does not matter which node a load balancer picks.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bodycast_protocol::Token;
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::uploads::read_body;
use super::{Caller, Refused, denied};
use crate::Server;
use crate::access::Role;
use crate::admission::{Crowded, Permit};
use crate::connections::Pass;
use crate::scans::{Form, Scans};

const MOST_MB: usize = 32;
/// A proxy gives up on an answer that is silent for long.
const HEARTBEAT: Duration = Duration::from_secs(5);

pub async fn scan(
    State(server): State<Arc<Server>>,
    Extension(pass): Extension<Pass>,
    caller: Caller,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Refused> {
    let longest_upload = server.settings.limits.scans.longest_upload;
    let admitted = admit(&server, caller).and_then(|admitted| Ok((admitted, content_type(&headers)?)));
    let ((scans, permit), content_type) = match admitted {
        Ok(admitted) => admitted,
        Err(refused) => {
            // A browser that is cut off while it sends never reads why.
            tokio::spawn(timeout(longest_upload, discard(body)));
            return Err(refused);
        }
    };
    pass.trust();
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("the pictures are larger than the limit of {MOST_MB} MB"));
    let too_slow = |_| (StatusCode::REQUEST_TIMEOUT, "the upload took too long; send fewer pictures".into());
    let body = timeout(longest_upload, read_body(body, MOST_MB << 20, too_large, None))
        .await
        .map_err(too_slow)??;
    let headers = [
        ("content-type", "application/octet-stream"),
        ("cache-control", "no-store, no-transform"),
        // nginx would hold the progress back, and might put the avatar on its disk.
        ("x-accel-buffering", "no"),
    ];
    Ok((headers, with_heartbeat(scans.start(Form { content_type, body }), permit)).into_response())
}

fn admit(server: &Server, Caller { room, address, bearer }: Caller) -> Result<(&Scans, Permit), Refused> {
    let refused = |status, why: &str| (status, why.to_owned());
    let scans = server.scans.as_ref();
    let scans = scans.ok_or_else(|| refused(StatusCode::NOT_FOUND, "this server does not offer Make me"))?;
    server.access.admit(&room, bearer.map(Token).as_ref(), Role::Participate).map_err(denied)?;
    if *server.draining.borrow() {
        return Err(refused(StatusCode::SERVICE_UNAVAILABLE, "the server is shutting down; try again"));
    }
    let too_many = || {
        let why = "too many avatars are being made from your address; try again in a minute";
        refused(StatusCode::TOO_MANY_REQUESTS, why)
    };
    if !server.access.allows_try(address.ip()) {
        return Err(too_many());
    }
    let permit = scans.admit(address.ip()).map_err(|crowded| match crowded {
        Crowded::Address(_) => too_many(),
        Crowded::Server(_) => {
            refused(StatusCode::SERVICE_UNAVAILABLE, "the queue is full; try again in a minute")
        }
    })?;
    Ok((scans, permit))
}

fn content_type(headers: &HeaderMap) -> Result<String, Refused> {
    let stated = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let form = stated.filter(|kind| kind.to_ascii_lowercase().starts_with("multipart/form-data"));
    form.map(str::to_owned).ok_or_else(|| {
        (StatusCode::UNSUPPORTED_MEDIA_TYPE, "send the pictures as multipart/form-data".into())
    })
}

async fn discard(body: Body) {
    let mut chunks = body.into_data_stream();
    let mut bytes = 0;
    while bytes <= MOST_MB << 20
        && let Some(Ok(chunk)) = chunks.next().await
    {
        bytes += chunk.len();
    }
}

fn with_heartbeat(answer: mpsc::Receiver<Bytes>, permit: Permit) -> Body {
    Body::from_stream(stream::unfold((answer, permit), |(mut answer, permit)| async {
        let bytes = timeout(HEARTBEAT, answer.recv()).await.unwrap_or(Some(Bytes::from_static(b"\n")))?;
        Some((Ok::<_, Infallible>(bytes), (answer, permit)))
    }))
}
