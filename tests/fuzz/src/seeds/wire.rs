//! Messages, from the stored vectors and from a released call.

use serde_json::Value;

use crate::node::{CONTROL, DATAGRAM};
use crate::samples::{SEPARATOR, from_hex, released, vector};

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

/// Each line of a released call is a time, and then these words.
fn said(file: &str, words: &str) -> Vec<String> {
    let text = String::from_utf8(released(file)).unwrap();
    text.lines().filter_map(|line| Some(line.split_once(' ')?.1.strip_prefix(words)?.to_owned())).collect()
}

/// By a released client: each `control` or each `datagram`.
pub fn sent(kind: &str) -> Vec<Vec<u8>> {
    said("wire/sender.txt", &format!("client {kind} "))
        .iter()
        .map(|text| hex::decode(text).unwrap())
        .collect()
}

pub fn controls() -> Vec<Vec<u8>> {
    items(&vector("wire-1.json")["controls"]).map(|control| from_hex(&control["frame"])).collect()
}

pub fn datagrams() -> Vec<Vec<u8>> {
    sent("datagram").chunks(3).take(12).map(<[_]>::concat).collect()
}

fn stream<'a>(frames: impl Iterator<Item = &'a Value>) -> Vec<u8> {
    let coded =
        |frame: &Value| Some([vec![frame["sequence"].as_u64()? as u8], from_hex(&frame["payload"])].concat());
    frames.filter_map(coded).collect::<Vec<_>>().join(SEPARATOR)
}

pub fn pose_streams() -> Vec<Vec<u8>> {
    items(&vector("pose-1.json")).map(|case| stream(items(&case["poses"]))).collect()
}

pub fn face_streams() -> Vec<Vec<u8>> {
    items(&vector("face-1.json"))
        .map(|case| stream(items(&case["faces"]).map(|face| &face["sent"])))
        .collect()
}

/// A control message of each kind, among datagrams.
pub fn sessions() -> Vec<Vec<u8>> {
    let datagram = [vec![DATAGRAM], sent("datagram").swap_remove(0)].concat();
    let session =
        |frame| [datagram.clone(), [vec![CONTROL], frame].concat(), datagram.clone()].join(SEPARATOR);
    controls().into_iter().map(session).collect()
}

pub fn cluster_messages() -> Vec<Vec<u8>> {
    let news = said("wire/nats.txt", "bodycast.1.news ");
    let first = |kind: &str| news.iter().find(|line| line.starts_with(kind)).unwrap().clone().into_bytes();
    let node = 6_471_873_707_518_907_288_u64.to_be_bytes();
    let batch = [&node[..], &sent("datagram")[0]].concat();
    vec![
        [first("{\"heartbeat\""), first("{\"presence\""), batch].join(SEPARATOR),
        br#"{"mute":{"room":"hall","sub":"Ann","is_muted":true}}"#.to_vec(),
        br#"{"removals":[{"person":{"room":"a","sub":"b"}},{"invitation":{"room":"a","name":"1-2"}}]}"#
            .to_vec(),
    ]
}
