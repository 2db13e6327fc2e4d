//! Asking people how it was.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::Json;
use axum::body::Bytes;
use axum::extract::State;
use axum::http::StatusCode;
use bodycast_protocol::PersonKey;
use serde::Deserialize;

use super::{Caller, Refused, json};
use crate::Server;
use crate::history::{Opinion, Questionnaire};

/// Room for the answers to the longest questionnaire.
pub const MAX_BODY_BYTES: usize = 64 << 10;

#[derive(Deserialize)]
struct Given {
    rating: Option<u8>,
    answers: Option<BTreeMap<String, i32>>,
}

/// It is no secret: a study's items are shown to everyone who takes part.
pub async fn questionnaire(
    State(server): State<Arc<Server>>,
    caller: Caller,
) -> Result<Json<Questionnaire>, Refused> {
    Ok(Json(questionnaire_of(&server, &caller)?.clone()))
}

/// The bearer is the key that they were in the room with.
pub async fn give(
    State(server): State<Arc<Server>>,
    caller: Caller,
    body: Bytes,
) -> Result<StatusCode, Refused> {
    let key = caller.bearer.as_ref().and_then(|key| hex::FromHex::from_hex(key).ok());
    let key = key
        .map(PersonKey)
        .ok_or((StatusCode::UNAUTHORIZED, "this route needs your session's key".to_owned()))?;
    if !server.access.allows_try(caller.address.ip()) {
        return Err((
            StatusCode::TOO_MANY_REQUESTS,
            "too much has come from your address; wait a minute".into(),
        ));
    }
    let invalid = |why: String| (StatusCode::BAD_REQUEST, why);
    let Given { rating, answers } = json(&body)?;
    if rating.is_some_and(|rating| !(1..=5).contains(&rating)) {
        return Err(invalid("a rating is from 1 to 5".into()));
    } else if rating.is_none() && answers.is_none() {
        return Err(invalid("give a `rating`, `answers` or both".into()));
    }
    let score = |answers| questionnaire_of(&server, &caller)?.score(answers).map_err(invalid);
    let opinion = Opinion { rating, questionnaire: answers.map(score).transpose()? };
    server.history.give_feedback(&caller.room, key.person(), opinion).await?;
    Ok(StatusCode::NO_CONTENT)
}

fn questionnaire_of<'a>(server: &'a Server, caller: &Caller) -> Result<&'a Questionnaire, Refused> {
    let questionnaire = server.settings.history.questionnaire_for(&caller.room);
    questionnaire.ok_or((StatusCode::NOT_FOUND, "this room has no questionnaire".into()))
}
