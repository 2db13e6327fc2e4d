//! All that is sent on a connection to a real server: a whole request, or a session's messages.

use std::time::Duration;

use bodycast_protocol::Role;
use futures_util::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_tungstenite::tungstenite::Message;

use super::Target;
use crate::node::{MEMBERS_KEY, NODE, RUNTIME, hello, token};
use crate::samples::{pieces, texts};
use crate::seeds::wire;

pub fn all() -> Vec<Target> {
    vec![Target::new("http-request", requests, request), Target::new("session", wire::sessions, session)]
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
