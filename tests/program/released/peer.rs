//! A released client, played from its transcript.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Endpoint};

use super::http::{get, request, send};
use super::messages::*;
use super::program::{ROOM, room_url};
use super::release::Release;
use super::websocket;
use crate::support::{Server, until};

pub const KEEP_ALIVE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug)]
pub enum Transport {
    WebSocket,
    WebTransport,
}

type Inbox = Arc<Mutex<Vec<Message>>>;

pub struct Peer {
    /// What the released client said.
    pub script: Vec<Entry>,
    room_url: String,
    outgoing: mpsc::Sender<Message>,
    inbox: Inbox,
}

impl Peer {
    /// Says the `Hello` of the stored `sender` or `viewer`, and waits to be welcomed.
    pub fn enter(release: &Release, role: &str, server: &Server, transport: Transport) -> Self {
        let script = read_transcript(&release.text(&format!("wire/{role}.txt")), "client");
        let (outgoing, to_send) = mpsc::channel();
        let inbox = Inbox::default();
        match transport {
            Transport::WebSocket => open_websocket(server, to_send, inbox.clone()),
            Transport::WebTransport => open_webtransport(server, to_send, inbox.clone()),
        }
        let peer = Self { script, room_url: room_url(server), outgoing, inbox };
        peer.send(Message::Control(first_control(&peer.script, HELLO).clone()));
        peer.until_control(WELCOME, |_| true);
        peer
    }

    pub fn send(&self, message: Message) {
        self.outgoing.send(message).unwrap();
    }

    /// What authorises its requests.
    pub fn key(&self) -> String {
        to_hex(&first_control(&self.script, HELLO).field::<16>(3).unwrap())
    }

    pub fn avatar_hash(&self) -> String {
        to_hex(&first_control(&self.script, WEAR).field::<32>(0).unwrap())
    }

    pub fn upload_avatar(&self, release: &Release) {
        for part in release.parts() {
            let upload = request("PUT", &format!("{}/parts/{}", self.room_url, part.hash));
            assert_eq!(send(upload.bearer_auth(self.key()).body(part.bytes)).status, 204);
        }
    }

    /// Says all that followed its `Hello`, at the pace that it did.
    pub fn play(&self) {
        let began = Instant::now();
        for entry in &self.script[1..] {
            sleep_until(began + entry.time);
            self.send(entry.message.clone());
        }
    }

    pub fn until_control(&self, kind: u8, is_wanted: impl Fn(&Control) -> bool) -> Control {
        until(&format!("a control message of kind {kind} comes"), || {
            let inbox = self.inbox.lock().unwrap();
            inbox
                .iter()
                .filter_map(|message| message.control(kind))
                .find(|control| is_wanted(control))
                .cloned()
        })
    }

    /// Waits for poses and voice, which must all be as `sender` said them.
    pub fn assert_receives(&self, sender: &[Entry]) {
        let sent: Vec<Record> = sender.iter().flat_map(|entry| entry.message.records()).collect();
        for kind in [POSE, VOICE] {
            let received = until(&format!("records of kind {kind} are relayed"), || {
                let inbox = self.inbox.lock().unwrap();
                let records = inbox.iter().flat_map(Message::records).filter(|record| record.kind == kind);
                // A busy server thins and drops, so not all of them need come.
                Some(records.collect::<Vec<_>>()).filter(|records| records.len() >= 10)
            });
            assert!(received.iter().all(|record| sent.contains(record)), "a record was changed on its way");
        }
    }
}

fn open_websocket(server: &Server, to_send: mpsc::Receiver<Message>, inbox: Inbox) {
    let mut stream = websocket::connect(&server.origin);
    let handshake = format!(
        "GET /r/{ROOM}/socket HTTP/1.1\r\nconnection: Upgrade\r\nupgrade: websocket\r\n\
         sec-websocket-version: 13\r\nsec-websocket-key: {}\r\naccept: */*\r\nhost: {}\r\n\r\n",
        websocket::SAMPLE_KEY,
        stream.peer_addr().unwrap(),
    );
    stream.write_all(handshake.as_bytes()).unwrap();
    let head = websocket::read_head(&mut stream).unwrap();
    assert!(head.starts_with("HTTP/1.1 101") && head.contains(websocket::SAMPLE_ACCEPT), "{head}");

    let incoming = stream.try_clone().unwrap();
    std::thread::spawn(move || {
        websocket::read_messages(incoming, |message| inbox.lock().unwrap().push(message))
    });
    std::thread::spawn(move || {
        loop {
            let frame = match to_send.recv_timeout(KEEP_ALIVE) {
                Ok(message) => websocket::client_frame(&message),
                Err(RecvTimeoutError::Timeout) => websocket::keep_alive(true),
                Err(RecvTimeoutError::Disconnected) => break,
            };
            if stream.write_all(&frame).is_err() {
                break;
            }
        }
        drop(stream.shutdown(std::net::Shutdown::Both));
    });
}

fn open_webtransport(server: &Server, to_send: mpsc::Receiver<Message>, inbox: Inbox) {
    let details = get(&format!("{}/details", room_url(server))).json();
    let hash = from_hex(details["nodes"][0]["certificate_hashes"][0].as_str().unwrap());
    let config = ClientConfig::builder()
        .with_bind_address("127.0.0.1:0".parse().unwrap())
        .with_server_certificate_hashes([Sha256Digest::new(hash.try_into().unwrap())])
        .keep_alive_interval(Some(KEEP_ALIVE))
        .build();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let connection = runtime.block_on(async {
        Endpoint::client(config).unwrap().connect(room_url(server).replace("http:", "https:")).await.unwrap()
    });
    let (mut outgoing, mut incoming) =
        runtime.block_on(async { connection.open_bi().await.unwrap().await.unwrap() });

    let datagram_connection = connection.clone();
    let datagram_inbox = inbox.clone();
    runtime.spawn(async move {
        while let Ok(datagram) = datagram_connection.receive_datagram().await {
            datagram_inbox.lock().unwrap().push(Message::Datagram(datagram.to_vec()));
        }
    });
    runtime.spawn(async move {
        let mut stream = Vec::new();
        let mut chunk = [0; 1024];
        while let Ok(Some(length)) = incoming.read(&mut chunk).await {
            stream.extend(&chunk[..length]);
            while let Some(control) = Control::take(&mut stream) {
                inbox.lock().unwrap().push(Message::Control(control));
            }
        }
    });
    std::thread::spawn(move || {
        for message in to_send {
            match message {
                Message::Control(control) => runtime.block_on(outgoing.write_all(&control.0)).unwrap(),
                Message::Datagram(datagram) => connection.send_datagram(datagram).unwrap(),
            }
        }
    });
}
