//! What a server finds in its data folder, which is also what other nodes write through NATS.

use std::fs;
use std::sync::LazyLock;

use bodycast_model::{ContentHash, clock};
use bodycast_protocol::Role;
use reqwest::Method;
use rusqlite::{Connection, params};

use super::Target;
use crate::node::{Node, RUNTIME, api_token, token};
use crate::samples::{Folder, SEPARATOR, pieces, released};

const RECORD: &str = "rooms-1.sqlite";
const HISTORY: &str = "history-1.sqlite";
const FACTS: [&str; 6] = [
    r#"{"room":"hall","settings":{"made":1.8e9,"ended":null,"max_people":4,"metadata":"a"}}"#,
    r#"{"room":"hall","mute":{"sub":"ann","name":"Ann","by":"hana","at":1.8e9}}"#,
    r#"{"room":"hall","removal":{"sub":"max","closes":["66000000-3"]}}"#,
    r#"{"room":"hall","invitation":{"id":"66000000-3","role":"watch","expires":3.96e9,"uses":2,"used":1}}"#,
    r#"{"room":"hall","guest":{"sub":"invited/66000000-3/ab","invitation":"66000000-3","until":3.96e9}}"#,
    r#"{"room":"hall","visitor":{"sub":"ann","shown_name":"Ann (2)"}}"#,
];
const STAY: &str = r#"{"stay":"a","room":"hall","name":"Ann","sub":"ann","call":"0123456789abcdef0123",
    "person":"9d3b446f9577667ed81098aaab44a6d6","role":"host","sends":true,"node":"a:1","began":1.8e9,"seen":1.9e9,
    "ending":"left","link":{"transport":"quic","rtt_ms":20,"uplink_loss":0.1,"bad_uplink_seconds":9}}"#;
const FEEDBACK: &str = r#"{"stay":"a","room":"hall","name":"Ann","sub":"ann","rating":4,
    "questionnaire":{"id":"study","answers":{"a":1},"scores":{"space":1.5}}}"#;

pub fn all() -> Vec<Target> {
    let seeds = |values: &'static [&str]| {
        move || vec![values.iter().map(|value| value.as_bytes()).collect::<Vec<_>>().join(SEPARATOR)]
    };
    vec![
        Target::new("removed-json", || vec![released("data/removed.json")], first_format),
        Target::new("record-facts", seeds(&FACTS), |input| entries(RECORD, input, "Ann")),
        Target::new("history-entries", seeds(&[STAY, FEEDBACK]), |input| entries(HISTORY, input, "space")),
    ]
}

fn first_format(input: &[u8]) -> bool {
    listings(&Folder::with([("removed.json", input)])).is_some_and(|text| text.contains("Max"))
}

/// Each piece is an entry's value. It counts as accepted if the server then shows `word`.
fn entries(file: &str, input: &[u8], word: &str) -> bool {
    static EMPTY: LazyLock<Folder> = LazyLock::new(|| {
        let folder = Folder::with([]);
        listings(&folder).expect("it starts");
        folder
    });
    let folder = Folder::with([(file, &fs::read(EMPTY.path(file)).unwrap()[..])]);
    let database = Connection::open(folder.path(file)).unwrap();
    let version = ((clock::unix_now() * 1e3) as i64) << 16;
    // What is not JSON never gets past an entry's envelope.
    let values = pieces(input).filter(|value| serde_json::from_slice::<serde_json::Value>(value).is_ok());
    for value in values {
        let sql = "INSERT OR IGNORE INTO entries (key, version, value) VALUES (?, ?, ?)";
        let hash = ContentHash::of(value);
        let row = params![&hash.0[..16], version, str::from_utf8(value).unwrap()];
        database.execute(sql, row).expect("whatever another node has written can be stored");
    }
    drop(database);
    listings(&folder).expect("no entry keeps a server from starting").contains(word)
}

/// All that a server on that folder says of the room `hall`. `None` if it will not start.
fn listings(folder: &Folder) -> Option<String> {
    let node = Node::start(|settings| settings.data = Some(folder.path(""))).ok()?;
    let api = ["", "/hall/invitations", "/hall/mutes", "/hall/removals", "/hall/attendance"];
    let api = api.map(|route| (format!("/api/v1/rooms{route}"), api_token()));
    let csv = ("/r/hall/attendance".to_owned(), token("hall", "Hana", Role::Host));
    RUNTIME.block_on(async {
        let mut said = String::new();
        for (path, token) in api.into_iter().chain([csv]) {
            let answer = node.request(Method::GET, &path).bearer_auth(token.0).send().await.unwrap();
            let status = answer.status();
            said += &answer.text().await.unwrap();
            assert!(!status.is_server_error(), "{path}: {status}: {said}");
        }
        node.server.calls(Default::default()).await.expect("one bad entry hides no other");
        node.stop().await;
        Some(said)
    })
}
