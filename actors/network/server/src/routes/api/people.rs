//! The API's routes for people.

use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use bodycast_model::clock;
use bodycast_protocol::check_name;
use bodycast_protocol::details::{Listed, ListedOrder};
use serde::Deserialize;
use serde_json::{Value, json};

use super::Operator;
use crate::Server;
use crate::access::{Claims, Denied, LONGEST_SUBJECT, Role};
use crate::history::rfc3339;
use crate::moderation::{Erasure, Ordered};
use crate::routes::{Asked, Caller, Refused, denied, json, json_or_default};

type Shared = State<Arc<Server>>;
type Answer = Result<Json<Ordered>, Refused>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Whom {
    sub: String,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct TokenRequest {
    sub: Option<String>,
    name: Option<String>,
    role: Option<Role>,
    expires_in: Option<u32>,
}

pub async fn token(
    State(server): Shared,
    _: Operator,
    caller: Caller,
    body: Bytes,
) -> Result<Json<Value>, Refused> {
    let TokenRequest { sub, name, role, expires_in } = json_or_default(&body)?;
    let invalid = |why: String| Err((StatusCode::BAD_REQUEST, why));
    if let Some(Err(error)) = name.as_deref().map(check_name) {
        return invalid(error.to_string());
    } else if sub.as_ref().is_some_and(|sub| !(1..=LONGEST_SUBJECT).contains(&sub.len())) {
        return invalid(format!("a subject has 1 to {LONGEST_SUBJECT} bytes"));
    } else if expires_in == Some(0) {
        return invalid("a token lasts a second at least".into());
    }
    let expires = (clock::unix_now() + f64::from(expires_in.unwrap_or(86_400))).ceil();
    // Two bookings may well be in one name, so the name is not the subject.
    let nameless = Claims::new(&caller.room, None, role.unwrap_or(Role::Participate), expires);
    let claims = Claims { name, sub: sub.unwrap_or(nameless.sub), ..nameless };
    let token = server.access.secrets().ok_or_else(|| denied(Denied::NotApi))?.sign(&claims);
    Ok(Json(json!({"token": token, "sub": claims.sub, "expires": rfc3339(expires)})))
}

pub async fn list(State(server): Shared, _: Operator, caller: Caller) -> Json<Vec<Listed>> {
    Json(server.people(&caller.room))
}

pub async fn mutes(State(server): Shared, _: Operator, caller: Caller) -> Json<Vec<ListedOrder>> {
    Json(server.mutes(&caller.room))
}

pub async fn mute(State(server): Shared, operator: Operator, caller: Caller, body: Bytes) -> Answer {
    Ok(Json(server.set_muted(&caller.room, &json::<Whom>(&body)?.sub, true, &operator.sub).await?))
}

pub async fn unmute(
    State(server): Shared,
    operator: Operator,
    caller: Caller,
    Asked(whom): Asked<Whom>,
) -> Answer {
    Ok(Json(server.set_muted(&caller.room, &whom.sub, false, &operator.sub).await?))
}

pub async fn removals(State(server): Shared, _: Operator, caller: Caller) -> Json<Vec<ListedOrder>> {
    Json(server.removals(&caller.room))
}

pub async fn remove(State(server): Shared, operator: Operator, caller: Caller, body: Bytes) -> Answer {
    Ok(Json(server.remove(&caller.room, &json::<Whom>(&body)?.sub, &operator.sub).await?))
}

pub async fn readmit(
    State(server): Shared,
    operator: Operator,
    caller: Caller,
    Asked(whom): Asked<Whom>,
) -> Answer {
    Ok(Json(server.readmit(&caller.room, &whom.sub, &operator.sub).await?))
}

pub async fn erase(
    State(server): Shared,
    _: Operator,
    Asked(whom): Asked<Erasure>,
) -> Result<Json<Value>, Refused> {
    Ok(Json(json!({"stays": server.erase(whom).await?})))
}
