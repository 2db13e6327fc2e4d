//! What other nodes say, delivered to a real node by just enough of a NATS server.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

use bodycast_server::Nats;
use parking_lot::Mutex;
use reqwest::Method;
use serde_json::json;

use super::Target;
use crate::node::{MEMBERS_KEY, Node, RUNTIME};
use crate::samples::pieces;
use crate::seeds::wire;

const NEWS: &str = "bodycast.1.news";
const POSES: &str = "bodycast.1.poses.";
const PATIENCE: Duration = Duration::from_secs(120);
/// An input can fill the node's table of nodes, which forgets them after a few seconds.
const REPEAT: Duration = Duration::from_millis(200);

pub fn all() -> Vec<Target> {
    vec![Target::new("cluster", wire::cluster_messages, hear)]
}

/// The node's present connection.
#[derive(Default)]
struct Link {
    stream: Option<TcpStream>,
    /// Subjects, with the ids that the node gave them.
    subscriptions: Vec<(String, String)>,
}

impl Link {
    fn write(&mut self, bytes: &[u8]) {
        drop(self.stream.as_mut().map(|stream| stream.write_all(bytes)));
    }

    fn deliver(&mut self, prefix: &str, payload: &[u8]) {
        if let Some((subject, id)) =
            self.subscriptions.iter().find(|(subject, _)| subject.starts_with(prefix))
        {
            let head = format!("MSG {subject} {id} {}\r\n", payload.len());
            self.write(&[head.as_bytes(), payload, b"\r\n"].concat());
        }
    }
}

fn serve(listener: &TcpListener, link: &Mutex<Link>) {
    for stream in listener.incoming().flatten() {
        stream.set_nodelay(true).unwrap();
        *link.lock() = Link { stream: stream.try_clone().ok(), subscriptions: Vec::new() };
        link.lock().write(b"INFO {\"max_payload\":1048576,\"proto\":1,\"headers\":true}\r\n");
        for line in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
            match String::from_utf8_lossy(&line).split_whitespace().collect::<Vec<_>>()[..] {
                ["PING"] => link.lock().write(b"PONG\r\n"),
                ["SUB", subject, id] => link.lock().subscriptions.push((subject.into(), id.into())),
                _ => {}
            }
        }
    }
}

static CLUSTER: LazyLock<(Node, Arc<Mutex<Link>>)> = LazyLock::new(|| {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let nats = Nats {
        urls: format!("nats://{}", listener.local_addr().unwrap()),
        credentials_file: None,
        token_file: None,
        authority: None,
        client_certificate: None,
        replicas: 1,
    };
    let node = Node::start(|settings| settings.nats = Some(nats)).unwrap();
    let link = Arc::<Mutex<Link>>::default();
    let served = link.clone();
    thread::spawn(move || serve(&listener, &served));
    RUNTIME.block_on(node.seat("hall", MEMBERS_KEY));
    (node, link)
});

/// A piece that begins like JSON is news, and any other is a batch of records.
fn hear(input: &[u8]) -> bool {
    let (node, link) = &*CLUSTER;
    for piece in pieces(input) {
        link.lock().deliver(if piece.starts_with(b"{") { NEWS } else { POSES }, piece);
    }
    until_heard(node, link);
    node.assert_sound();
    true
}

/// News is taken in order, so once a last heartbeat shows in a room's details, all before it has been taken.
fn until_heard(node: &Node, link: &Mutex<Link>) {
    let began = Instant::now();
    let mark = format!("{began:?}");
    let details = json!({"udp": mark, "certificate_hashes": []});
    let heartbeat =
        json!({"heartbeat": {"node": 1, "sent": 0, "details": details, "removals_digest": 0, "echoes": []}});
    let ask = async || node.request(Method::GET, "/r/hall/details").send().await?.text().await;
    let mut next_beat = began;
    loop {
        if Instant::now() >= next_beat {
            link.lock().deliver(NEWS, heartbeat.to_string().as_bytes());
            next_beat += REPEAT;
        }
        if RUNTIME.block_on(ask()).is_ok_and(|details| details.contains(&mark)) {
            return;
        }
        assert!(began.elapsed() < PATIENCE, "the node has stopped listening");
        thread::sleep(Duration::from_millis(1));
    }
}
