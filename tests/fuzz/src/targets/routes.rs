//! Each route's body or query, through a real server.

use std::sync::Once;
use std::time::Duration;

use bodycast_model::{ContentHash, clock};
use bodycast_protocol::Role;
use reqwest::{Method, StatusCode};

use self::Caller::{Host, Member, Operator, Stranger};
use super::Target;
use crate::node::{MEMBERS_KEY, NODE, RUNTIME, SECRETS, api_token, token};
use crate::samples::texts;
use crate::seeds::gltf;

#[derive(Clone, Copy)]
enum Caller {
    Stranger,
    Host,
    /// Someone in the room, known by their key.
    Member,
    /// With a token for the API.
    Operator,
}

/// Given the room.
type Seeds = fn(&str) -> Vec<Vec<u8>>;

/// A name, methods, a path, who calls it, and seeds.
///
/// Each has a room of its name, so that one route's orders cannot shut another out. The input is the body, unless
/// the path has `{input}`. `{hash}` is the input's.
type Route = (&'static str, &'static [Method], &'static str, Caller, Seeds);

const GET: Method = Method::GET;
const POST: Method = Method::POST;
const DELETE: Method = Method::DELETE;

const ROUTES: &[Route] = &[
    ("guests", &[POST], "/r/{room}/guests", Stranger, code),
    ("invitations", &[POST], "/r/{room}/invitations", Host, terms),
    ("revocations", &[DELETE], "/r/{room}/invitations", Host, code),
    ("mutes", &[POST, DELETE], "/r/{room}/mutes", Host, subjects),
    ("removals", &[POST, DELETE], "/r/{room}/removals", Host, subjects),
    ("attendance", &[GET], "/r/{room}/attendance?{input}", Host, filters),
    ("feedback", &[POST], "/r/{room}/feedback", Member, |_| texts(&[FEEDBACK])),
    ("parts", &[Method::PUT], "/r/{room}/parts/{hash}", Member, |_| texts(&["a part"])),
    ("imports", &[POST], "/r/{room}/imports", Host, |_| gltf::containers()),
    ("scans", &[POST], "/r/{room}/scans", Host, |_| texts(&[SCANNERS_ANSWER])),
    ("api-rooms", &[POST], "/api/v1/rooms", Operator, |_| texts(&[ROOM])),
    ("api-invitations", &[POST], "/api/v1/rooms/{room}/invitations", Operator, terms),
    ("api-revocations", &[DELETE], "/api/v1/rooms/{room}/invitations/{input}", Operator, code),
    ("api-tokens", &[POST], "/api/v1/rooms/{room}/tokens", Operator, |_| texts(&[TOKEN])),
    ("api-mutes", &[POST], "/api/v1/rooms/{room}/mutes", Operator, |_| texts(&[WHOM])),
    ("api-unmutes", &[DELETE], "/api/v1/rooms/{room}/mutes?{input}", Operator, |_| texts(&["sub=Ann"])),
    ("api-removals", &[POST], "/api/v1/rooms/{room}/removals", Operator, |_| texts(&[WHOM])),
    ("api-readmits", &[DELETE], "/api/v1/rooms/{room}/removals?{input}", Operator, |_| texts(&["sub=Ann"])),
    ("api-attendance", &[GET], "/api/v1/rooms/{room}/attendance?{input}", Operator, filters),
    ("api-history", &[DELETE], "/api/v1/history?{input}", Operator, |_| texts(&["sub=Max", "name=Zo%C3%AB"])),
];

const FEEDBACK: &str = r#"{"rating":4,"answers":{"a":-3,"b":2}}"#;
const ROOM: &str = r#"{"name":"booked","max_people":12,"metadata":"a"}"#;
const TOKEN: &str = r#"{"sub":"max","name":"Max","role":"host","expires_in":60}"#;
const WHOM: &str = r#"{"sub":"Ann"}"#;
/// This server's scanner answers with the form that it is given.
const SCANNERS_ANSWER: &str = r#"{"type":"working","step":"fit"}
{"type":"made","bundle_bytes":2,"glb_bytes":3,"advice":["a"]}
12345"#;

fn code(room: &str) -> Vec<Vec<u8>> {
    texts(&[&SECRETS.invite(room, Role::Participate, clock::unix_now(), Duration::from_secs(86_400)).0])
}

fn terms(_: &str) -> Vec<Vec<u8>> {
    texts(&["", r#"{"role":"watch","uses":3,"expires_in":60,"label":"Class 4"}"#])
}

fn subjects(_: &str) -> Vec<Vec<u8>> {
    texts(&["Ann", "invited/29974363-20/2c0feabf3c19"])
}

fn filters(_: &str) -> Vec<Vec<u8>> {
    let call = "0123456789abcdef0123";
    texts(&[
        "person=A%25_&from=2020-01-31&to=2999-01-31T09:30:00Z&limit=5",
        &format!("call={call}&before={call}"),
    ])
}

pub fn all() -> Vec<Target> {
    let target = |&(room, methods, path, caller, seeds): &Route| {
        let seated = Once::new();
        let run = move |input: &[u8]| {
            seated.call_once(|| RUNTIME.block_on(NODE.seat(room, MEMBERS_KEY)));
            let answers =
                methods.iter().map(|method| RUNTIME.block_on(send(room, method, path, caller, input)));
            answers.filter(StatusCode::is_success).count() == methods.len()
        };
        Target::new(&format!("route-{room}"), move || seeds(room), run)
    };
    ROUTES.iter().map(target).collect()
}

async fn send(room: &str, method: &Method, path: &str, caller: Caller, input: &[u8]) -> StatusCode {
    let body = if path.contains("{input}") { &[] } else { input };
    let path = path
        .replace("{room}", room)
        .replace("{hash}", &ContentHash::of(input).to_string())
        .replace("{input}", &String::from_utf8_lossy(input));
    let request = || {
        let request = NODE.request(method.clone(), &path);
        let request = match caller {
            Stranger => request,
            Host => request.bearer_auth(token(room, "Hana", Role::Host).0),
            Member => request.bearer_auth(hex::encode(MEMBERS_KEY.0)),
            Operator => request.bearer_auth(api_token().0),
        };
        // Only the route for scans looks at this.
        request.header("content-type", "multipart/form-data; boundary=edge").body(body.to_vec()).send()
    };
    // The server may have closed a kept connection just as it was used again.
    let answer = match request().await {
        Ok(answer) => answer,
        Err(_) => request().await.expect("the server answers"),
    };
    let status = answer.status();
    let text = answer.text().await.unwrap();
    assert_ne!(status, StatusCode::INTERNAL_SERVER_ERROR, "{text}");
    NODE.assert_sound();
    status
}
