//! Each route's body, the rest of a request, and a session's messages, all through a real server.

use std::sync::{LazyLock, Once};
use std::time::Duration;

use bodycast_model::{ContentHash, clock};
use bodycast_protocol::{PersonKey, Role};
use futures_util::{SinkExt, StreamExt};
use reqwest::{Method, StatusCode};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_tungstenite::tungstenite::Message;

use super::Target;
use crate::node::{Node, RUNTIME, SECRETS, hello, token};
use crate::samples::{pieces, texts};
use crate::seeds::{gltf, wire};

static NODE: LazyLock<Node> = LazyLock::new(|| Node::start(None));
const MEMBERS_KEY: PersonKey = PersonKey([7; 16]);

#[derive(Clone, Copy)]
enum Caller {
    Stranger,
    Host,
    /// Someone in the room, known by their key.
    Member,
}

struct Route {
    /// Also its room, so that one route's orders cannot shut another out.
    name: &'static str,
    methods: &'static [&'static str],
    /// `{room}` is replaced, and so is `{hash}`, by the body's.
    path: &'static str,
    caller: Caller,
    content_type: &'static str,
    seeds: fn() -> Vec<Vec<u8>>,
}

const TEXT: &str = "text/plain";
const BYTES: &str = "application/octet-stream";

/// Every route that reads a body.
const ROUTES: &[Route] = &[
    Route {
        name: "route-guests",
        methods: &["POST"],
        path: "/r/{room}/guests",
        caller: Caller::Stranger,
        content_type: TEXT,
        seeds: || {
            let day = Duration::from_secs(86_400);
            texts(&[&SECRETS.invite("route-guests", Role::Participate, clock::unix_now(), day).0])
        },
    },
    Route {
        name: "route-invitations",
        methods: &["POST"],
        path: "/r/{room}/invitations",
        caller: Caller::Host,
        content_type: TEXT,
        seeds: || texts(&[""]),
    },
    Route {
        name: "route-mutes",
        methods: &["POST", "DELETE"],
        path: "/r/{room}/mutes",
        caller: Caller::Host,
        content_type: TEXT,
        seeds: || texts(&["Ann"]),
    },
    Route {
        name: "route-removals",
        methods: &["POST"],
        path: "/r/{room}/removals",
        caller: Caller::Host,
        content_type: TEXT,
        seeds: || texts(&["Max", "invited/29974363-20/2c0feabf3c19"]),
    },
    Route {
        name: "route-parts",
        methods: &["PUT"],
        path: "/r/{room}/parts/{hash}",
        caller: Caller::Member,
        content_type: BYTES,
        seeds: || texts(&["a part"]),
    },
    Route {
        name: "route-imports",
        methods: &["POST"],
        path: "/r/{room}/imports",
        caller: Caller::Host,
        content_type: BYTES,
        seeds: gltf::containers,
    },
    Route {
        name: "route-scans",
        methods: &["POST"],
        path: "/r/{room}/scans",
        caller: Caller::Host,
        content_type: "multipart/form-data; boundary=edge",
        seeds: || {
            let working = r#"{"type":"working","step":"fit"}"#;
            let made = r#"{"type":"made","bundle_bytes":2,"glb_bytes":3,"advice":["a"]}"#;
            texts(&[&format!("{working}\n{made}\n12345")])
        },
    },
];

pub fn all() -> Vec<Target> {
    let bodies = ROUTES.iter().map(|route| {
        let seated = Once::new();
        Target::new(route.name, route.seeds, move |body| {
            seated.call_once(|| RUNTIME.block_on(NODE.seat(route.name, MEMBERS_KEY)));
            let answers = route.methods.iter().map(|method| RUNTIME.block_on(send(route, method, body)));
            answers.filter(StatusCode::is_success).count() == route.methods.len()
        })
    });
    let others =
        [Target::new("http-request", requests, request), Target::new("session", wire::sessions, session)];
    bodies.chain(others).collect()
}

async fn send(route: &Route, method: &str, body: &[u8]) -> StatusCode {
    let path = route.path.replace("{room}", route.name).replace("{hash}", &ContentHash::of(body).to_string());
    let request = || {
        let request = NODE.request(Method::from_bytes(method.as_bytes()).unwrap(), &path);
        let request = match route.caller {
            Caller::Stranger => request,
            Caller::Host => request.bearer_auth(token(route.name, "Hana", Role::Host).0),
            Caller::Member => request.bearer_auth(hex::encode(MEMBERS_KEY.0)),
        };
        request.header("content-type", route.content_type).body(body.to_vec()).send()
    };
    // The server may have closed a kept connection just as it was used again.
    let answer = match request().await {
        Ok(answer) => answer,
        Err(_) => request().await.expect("the server answers"),
    };
    let status = answer.status();
    let text = answer.text().await.unwrap();
    assert_ne!(status, StatusCode::INTERNAL_SERVER_ERROR, "{text}");
    assert!(status.is_success() || !text.is_empty(), "{status} gives no reason");
    NODE.assert_sound();
    status
}

fn requests() -> Vec<Vec<u8>> {
    let host = token("hall", "Hana", Role::Host).0;
    let head =
        format!("HTTP/1.1\r\nAuthorization: Bearer {host}\r\nX-Forwarded-For: 192.0.2.1, 192.0.2.2\r\n");
    texts(&[
        &format!("GET /r/hall/people {head}\r\n"),
        &format!("GET /r/B%C3%BCro/details?a=b {head}\r\n"),
        &format!("GET /app/a/b.js {head}Accept-Encoding: gzip;q=0.5, *\r\nIf-None-Match: W/\"1\"\r\n\r\n"),
        &format!("POST /r/hall/mutes {head}Transfer-Encoding: chunked\r\n\r\n3\r\nAnn\r\n0\r\n\r\n"),
    ])
}

/// The input is all that is sent on a connection: paths, queries, headers and a body's framing.
fn request(input: &[u8]) -> bool {
    /// An input that is cut off would otherwise be waited for. It ends any head or chunk, and is no request itself.
    const ENDING: &[u8] = b"\0\r\n\r\n";
    /// Past this the server is waiting for more of a body.
    const QUIET: Duration = Duration::from_secs(10);
    let node = &*NODE;
    let answer = RUNTIME.block_on(async {
        let mut stream = node.connect().await;
        drop(stream.write_all(&[input, ENDING, &[0; 1024]].concat()).await);
        let mut answer = [0; 12];
        drop(tokio::time::timeout(QUIET, stream.read_exact(&mut answer)).await);
        answer
    });
    assert!(!answer.ends_with(b" 500"));
    node.assert_sound();
    answer.starts_with(b"HTTP/1.1 2")
}

/// Each piece is a WebSocket's message from someone who has been let in.
fn session(input: &[u8]) -> bool {
    let node = &*NODE;
    let is_welcomed = RUNTIME.block_on(async {
        let mut socket = node.open_socket("session").await;
        socket.send(hello("session", MEMBERS_KEY)).await.unwrap();
        let mut is_welcomed = false;
        while !is_welcomed && let Some(Ok(message)) = socket.next().await {
            is_welcomed = message.is_binary();
        }
        for piece in pieces(input) {
            drop(socket.feed(Message::binary(piece.to_vec())).await);
        }
        drop(socket.close(None).await);
        socket.count().await;
        is_welcomed
    });
    node.assert_sound();
    is_welcomed
}
