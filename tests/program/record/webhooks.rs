//! Webhooks, as the standard's own library receives them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

use reqwest::header::{HeaderMap, HeaderName};
use standardwebhooks::Webhook;

use super::api::Description;
use super::*;

struct Delivery {
    stream: TcpStream,
    headers: HeaderMap,
    body: Vec<u8>,
}

impl Delivery {
    fn answer(mut self, status: u16, secret: &Webhook) -> (String, Value) {
        write!(self.stream, "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: 0\r\n\r\n").unwrap();
        secret.verify(&self.body, &self.headers).unwrap();
        (self.headers["webhook-id"].to_str().unwrap().to_owned(), serde_json::from_slice(&self.body).unwrap())
    }
}

fn receiver() -> (String, Receiver<Delivery>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/hook", listener.local_addr().unwrap());
    let (deliver, deliveries) = channel();
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let mut reader = BufReader::new(stream.unwrap());
            let lines = reader.by_ref().lines().skip(1).map_while(Result::ok);
            let pairs = lines.map_while(|line| {
                let (name, value) = line.split_once(": ")?;
                Some((name.parse::<HeaderName>().ok()?, value.parse().ok()?))
            });
            let headers: HeaderMap = pairs.collect();
            let Some(length) = headers.get("content-length") else { continue };
            let mut body = vec![0; length.to_str().unwrap().parse().unwrap()];
            if reader.read_exact(&mut body).is_ok() {
                drop(deliver.send(Delivery { stream: reader.into_inner(), headers, body }));
            }
        }
    });
    (url, deliveries)
}

/// Answers until each of these has come, and returns them in that order. Any other is a failure.
fn receive(deliveries: &Receiver<Delivery>, secret: &Webhook, wanted: &[&str]) -> Vec<Value> {
    let mut events: HashMap<String, Value> = HashMap::new();
    let title = |event: &Value| {
        let name = event["data"]["participant"]["name"].as_str().unwrap_or("");
        format!("{} {name}", event["type"].as_str().unwrap()).trim().to_owned()
    };
    while events.len() < wanted.len() {
        let (id, event) = deliveries.recv_timeout(PATIENCE).unwrap().answer(204, secret);
        assert!(wanted.contains(&title(&event).as_str()), "{event}");
        events.insert(id, event);
    }
    wanted.iter().map(|&one| events.values().find(|event| title(event) == one).expect(one).clone()).collect()
}

#[test]
fn webhooks_are_signed_are_tried_again_and_never_hold_a_room_up() {
    let sandbox = Sandbox::new();
    let ann = sandbox.token("--room hall --name Ann");
    let (url, deliveries) = receiver();
    let server = Server::start(&sandbox, &format!("{GUARDED} --webhook {url}"));
    let secret = Webhook::from_bytes(b"a secret for a test".to_vec()).unwrap();
    // Nothing is answered until she has come and gone.
    visit(&sandbox, &server, &ann).assert_success();
    let (_, refused) = deliveries.recv_timeout(PATIENCE).unwrap().answer(500, &secret);

    let events = receive(
        &deliveries,
        &secret,
        &["room.started", "participant.joined Ann", "participant.left Ann", "room.finished"],
    );
    assert_eq!(events[0], refused);
    assert_eq!(events[2]["data"]["ending"], "left");
    let description = Description::of(&server);
    for event in &events {
        assert!(description.fits(&description.0["components"]["schemas"]["Event"], event), "{event}");
        assert_eq!(event["data"]["call"], refused["data"]["call"]);
    }
}

#[test]
fn a_room_across_two_nodes_starts_and_finishes_once() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let [ann, bob] = ["Ann", "Bob"].map(|name| sandbox.token(&format!("--room hall --name {name}")));
    let Some(nats) = Nats::start(&sandbox, "nats", "") else { return };
    let key = "whsec_c2lnbnMgb25seSB0aGUgd2ViaG9va3Mgb2YgYSB0ZXN0";
    std::fs::write(
        sandbox.path("hooks"),
        format!("whsec_dGhlIG5ld2VyIHNlY3JldCwgb24gaXRzIHdheSBpbg==\n{key}\n"),
    )
    .unwrap();
    let secret = Webhook::new(key).unwrap();
    let (url, deliveries) = receiver();
    let flags =
        format!("--secret-file secret --nats {} --webhook {url} --webhook-secret-file hooks", nats.url());
    let [near, far] = ["near", "far"].map(|name| Server::start(&sandbox, &format!("{flags} --data {name}")));
    let _ann = stay(&sandbox, &near, &ann, "");
    let started = receive(&deliveries, &secret, &["room.started", "participant.joined Ann"]);
    until_listed(&far, &host, "the other node knows of her", |one| one["name"] == "Ann");
    let _bob = stay(&sandbox, &far, &bob, "");
    receive(&deliveries, &secret, &["participant.joined Bob"]);
    until_in_step(&far);
    assert_eq!(ask(&far, &host, "POST", "end", "").status, 204);
    let ended =
        receive(&deliveries, &secret, &["participant.left Ann", "participant.left Bob", "room.finished"]);
    assert_eq!(ended[2]["data"]["call"], started[0]["data"]["call"]);
}

#[test]
fn a_webhook_that_could_not_be_signed_or_sent_is_refused_at_the_start() {
    let sandbox = Sandbox::new();
    let serve = |url: &str| {
        sandbox.run(&format!("serve --listen 127.0.0.1:0 --ops 127.0.0.1:0 --webhook {url}"), &[])
    };
    serve("http://127.0.0.1:1/hook").assert_error(&["--webhook-secret-file"]);
    serve("127.0.0.1:1").assert_error(&["takes a URL"]);
}
