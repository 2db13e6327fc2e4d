//! Who is asking, and how they are refused.

use std::error::Error;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::rejection::QueryRejection;
use axum::extract::{FromRequestParts, Query, RawPathParams};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use bodycast_protocol::{Token, check_room};
use bodycast_transport::count_rejected;
use serde::de::DeserializeOwned;

use crate::access::Denied;
use crate::ledger::OrderError;
use crate::moderation::Refusal;
use crate::{Https, Server};

pub type Refused = (StatusCode, String);

/// What every route under a room is told.
pub struct Caller {
    pub room: String,
    /// Behind a proxy, the address that the proxy saw.
    pub address: SocketAddr,
    pub bearer: Option<String>,
}

impl FromRequestParts<Arc<Server>> for Caller {
    type Rejection = Refused;

    async fn from_request_parts(request: &mut Parts, server: &Arc<Server>) -> Result<Self, Refused> {
        let path = RawPathParams::from_request_parts(request, server).await.ok();
        let room = path.and_then(|path| Some(path.iter().next()?.1.to_owned())).unwrap_or_default();
        check_room(&room).map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
        let mut address: SocketAddr = *request.extensions.get().expect("the gateway adds it");
        // Only the last entry is the proxy's own word; a client can write the others.
        let forwarded = last_header(&request.headers, "x-forwarded-for")
            .and_then(|list| list.rsplit(',').next()?.trim().parse().ok());
        address.set_ip(forwarded.filter(|_| server.settings.https == Https::Proxy).unwrap_or(address.ip()));
        Ok(Self { room, address, bearer: bearer_in(&request.headers) })
    }
}

/// A caller who hosts the room.
pub struct Host {
    pub room: String,
    pub sub: String,
}

impl FromRequestParts<Arc<Server>> for Host {
    type Rejection = Refused;

    async fn from_request_parts(request: &mut Parts, server: &Arc<Server>) -> Result<Self, Refused> {
        let Caller { room, bearer, .. } = Caller::from_request_parts(request, server).await?;
        let is_seated =
            |identity: &_| server.find_attendee(&room, |attendee| attendee.identity == *identity).is_some();
        let sub = server.access.admit_host(&room, bearer.map(Token).as_ref(), is_seated).map_err(denied)?;
        Ok(Self { room, sub })
    }
}

/// A query string, whose refusal is only its cause.
pub struct Asked<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<Arc<Server>> for Asked<T> {
    type Rejection = Refused;

    async fn from_request_parts(request: &mut Parts, _: &Arc<Server>) -> Result<Self, Refused> {
        let cause =
            |rejection: QueryRejection| rejection.source().map_or(rejection.body_text(), ToString::to_string);
        let Query(asked) = Query::try_from_uri(&request.uri)
            .map_err(|rejection| (StatusCode::BAD_REQUEST, cause(rejection)))?;
        Ok(Self(asked))
    }
}

pub fn bearer_in(headers: &HeaderMap) -> Option<String> {
    let (scheme, secret) = last_header(headers, "authorization")?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| secret.trim().to_owned())
}

fn last_header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get_all(name).iter().next_back()?.to_str().ok()
}

/// Whatever the `Content-Type`, since no route takes a cookie that another site's form could borrow.
pub fn json<T: DeserializeOwned>(body: &[u8]) -> Result<T, Refused> {
    serde_json::from_slice(body)
        .map_err(|error| (StatusCode::BAD_REQUEST, format!("the body's JSON will not do: {error}")))
}

pub fn json_or_default<T: DeserializeOwned + Default>(body: &[u8]) -> Result<T, Refused> {
    if body.trim_ascii().is_empty() { Ok(T::default()) } else { json(body) }
}

pub fn denied(denied: Denied) -> Refused {
    count_rejected("token");
    (StatusCode::UNAUTHORIZED, denied.to_string())
}

impl From<Refusal> for Refused {
    fn from(refusal: Refusal) -> Self {
        let status = match refusal {
            Refusal::Denied(why) => return denied(why),
            Refusal::Invalid(_) => StatusCode::BAD_REQUEST,
            Refusal::NotFound(_) => StatusCode::NOT_FOUND,
            Refusal::Full | Refusal::Incomplete(_) | Refusal::Order(OrderError::Disk(_)) => {
                StatusCode::INSUFFICIENT_STORAGE
            }
            Refusal::Order(OrderError::Unreachable(_)) => StatusCode::SERVICE_UNAVAILABLE,
            Refusal::Order(OrderError::InDoubt(_)) => StatusCode::GATEWAY_TIMEOUT,
            Refusal::Unreadable => StatusCode::INTERNAL_SERVER_ERROR,
        };
        (status, refusal.to_string())
    }
}
