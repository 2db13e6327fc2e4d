//! What nodes say to each other over NATS.

use std::net::TcpStream;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use tokio::runtime::Runtime;

use super::facts::{Facts, json_fields, metrics_and_actors};
use super::http::{request, send};
use super::messages::{MEMBER, from_hex, read_transcript, sleep_until, to_hex};
use super::monitoring::watch;
use super::peer::{Peer, Transport};
use super::program::{Program, room_url};
use super::release::Release;
use crate::support::{Running, Server, free_port, metric, provided, until};

const NEWS: &str = "bodycast.1.news";
/// An object's description is published under this and its name.
const AVATAR_OBJECTS: &str = "$O.bodycast-avatars-1.M.*";

struct Nats {
    url: String,
    client: async_nats::Client,
    runtime: Runtime,
    _process: Running,
}

struct Published {
    time: Duration,
    subject: String,
    payload: Vec<u8>,
}

impl Nats {
    fn start(program: &Program) -> Option<Self> {
        let port = free_port();
        let mut command = Command::new(provided("BODYCAST_NATS_SERVER")?);
        command.args(["-a", "127.0.0.1", "-p", &port.to_string(), "-js", "-sd"]).arg(program.path("nats"));
        let process = Running::start(&mut command);
        until("NATS listens", || TcpStream::connect(("127.0.0.1", port)).ok());
        let url = format!("nats://127.0.0.1:{port}");
        let runtime = Runtime::new().unwrap();
        let client = until("NATS answers", || runtime.block_on(async_nats::connect(&url)).ok());
        Some(Self { url, client, runtime, _process: process })
    }

    fn listen(&self) -> Arc<Mutex<Vec<Published>>> {
        let heard: Arc<Mutex<Vec<Published>>> = Arc::default();
        let began = Instant::now();
        for subject in ["bodycast.>", AVATAR_OBJECTS] {
            let mut messages = self.runtime.block_on(self.client.subscribe(subject)).unwrap();
            let heard = heard.clone();
            self.runtime.spawn(async move {
                while let Some(message) = messages.next().await {
                    let subject = message.subject.to_string();
                    heard.lock().unwrap().push(Published {
                        time: began.elapsed(),
                        subject,
                        payload: message.payload.into(),
                    });
                }
            });
        }
        self.runtime.block_on(self.client.flush()).unwrap();
        heard
    }
}

fn until_it_hears(node: &Server, nodes: u32) {
    until("the nodes have met", || {
        metric(&node.ops, "bodycast_cluster_nodes", &[]).filter(|&heard| heard >= f64::from(nodes))
    });
}

pub struct Observed {
    pub facts: Facts,
    /// Lines of `MILLISECONDS SUBJECT PAYLOAD`: news as JSON, and poses in hexadecimal.
    pub transcript: String,
}

/// The stored call across two nodes, while a third has removals to share and a host who mutes.
pub fn observe(release: &Release, wanted: Option<&Facts>) -> Option<Observed> {
    let program = Program::with_files_of(release);
    let nats = Nats::start(&program)?;
    let heard = nats.listen();
    let [near, far, guarded] = ["", "", "--secret-file secret --data data"]
        .map(|flags| program.serve(&format!("--nats {} {flags}", nats.url)));
    until_it_hears(&near, 3);
    until_it_hears(&guarded, 3);
    let viewer = Peer::enter(release, "viewer", &far, Transport::WebSocket);
    let sender = Peer::enter(release, "sender", &near, Transport::WebSocket);
    viewer.until_control(MEMBER, |_| true);
    sender.upload_avatar(release);
    sender.play();
    viewer.assert_receives(&sender.script);
    let mute = request("POST", &format!("{}/mutes", room_url(&guarded)));
    assert_eq!(send(mute.bearer_auth(release.token("Hana")).body("Max")).status, 204);
    until("the mute is told", || {
        heard.lock().unwrap().iter().any(|message| message.payload.starts_with(b"{\"mute\"")).then_some(())
    });
    let transcript = heard.lock().unwrap().iter().filter_map(transcribe).collect();

    let facts = watch(wanted, || {
        let mut facts = metrics_and_actors("node", &near.ops);
        facts.retain(|fact| fact.contains("cluster") || fact.contains("actor \"bridge\""));
        for message in heard.lock().unwrap().iter() {
            facts.insert(format!("subject {}", message.subject));
            if message.subject == NEWS {
                facts.extend(json_fields("news", &serde_json::from_slice(&message.payload).unwrap()));
            }
        }
        facts
    });
    Some(Observed { facts, transcript })
}

fn transcribe(message: &Published) -> Option<String> {
    let payload = match message.subject.as_str() {
        NEWS => String::from_utf8(message.payload.clone()).unwrap(),
        subject if subject.starts_with("bodycast.") => to_hex(&message.payload),
        _ => return None,
    };
    // The viewer enters today's node itself.
    let is_viewers = payload.starts_with("{\"presence\"") && !payload.contains("\"Ann\"");
    (!is_viewers).then(|| format!("{} {} {payload}\n", message.time.as_millis(), message.subject))
}

#[test]
fn todays_nodes_still_use_every_subject_and_field() {
    for release in Release::all() {
        let Some(today) = observe(&release, Some(&release.facts("cluster"))) else { return };
        release.assert_still_offered("cluster", &today.facts);
    }
}

#[test]
fn todays_node_understands_released_nodes() {
    for release in Release::all() {
        let program = Program::new();
        let Some(nats) = Nats::start(&program) else { return };
        let node = program.serve(&format!("--nats {} --data data", nats.url));
        let viewer = Peer::enter(&release, "viewer", &node, Transport::WebSocket);
        until("it has NATS", || metric(&node.ops, "bodycast_cluster_connected", &[]).filter(|&up| up == 1.0));

        let began = Instant::now();
        for line in release.text("wire/nats.txt").lines() {
            let words: Vec<&str> = line.splitn(3, ' ').collect();
            let payload = if words[1] == NEWS { words[2].into() } else { from_hex(words[2]) };
            sleep_until(began + Duration::from_millis(words[0].parse().unwrap()));
            nats.runtime.block_on(nats.client.publish(words[1].to_owned(), payload.into())).unwrap();
        }
        viewer.until_control(MEMBER, |member| member.string(1) == "Ann" && member.field::<32>(4).is_some());
        viewer.assert_receives(&read_transcript(&release.text("wire/sender.txt"), "client"));
        until("it has stored their removals and their mute", || {
            let stored = String::from_utf8_lossy(&std::fs::read(program.path("data/rooms-1.sqlite")).ok()?)
                .into_owned();
            ["removal", "mute"]
                .iter()
                .all(|kind| stored.contains(&format!(r#""{kind}":{{"sub":"Max""#)))
                .then_some(())
        });
        assert_eq!(metric(&node.ops, "bodycast_rejected_total", &["\"cluster\""]).unwrap_or_default(), 0.0);
    }
}
