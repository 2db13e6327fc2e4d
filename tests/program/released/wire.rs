//! The bytes of a released call, said again to today's server and to today's client.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::files::{assert_same_joints, facts_about};
use super::http::{request, send};
use super::messages::*;
use super::peer::{KEEP_ALIVE, Peer, Transport};
use super::program::{Program, ROOM, interrupt, room_url};
use super::release::{Part, Release};
use super::websocket;
use crate::support::until;

fn assert_released_clients_meet(transport: Transport) {
    for release in Release::all() {
        let program = Program::new();
        let server = program.serve("");
        let viewer = Peer::enter(&release, "viewer", &server, transport);
        let sender = Peer::enter(&release, "sender", &server, transport);
        let welcome = sender.until_control(WELCOME, |_| true);
        assert_eq!(welcome.field(0).map(u16::from_le_bytes), Some(1), "it is answered in its own version");
        assert_eq!(welcome.string(4), "Ann");

        sender.upload_avatar(&release);
        sender.play();
        let ping = first_control(&sender.script, PING);
        sender.until_control(PONG, |pong| pong.field::<8>(0) == ping.field(0));
        let member = viewer.until_control(MEMBER, |member| member.field::<32>(4).is_some());
        assert_eq!(member.string(1), "Ann");
        assert_eq!(to_hex(&member.field::<32>(4).unwrap()), sender.avatar_hash());
        viewer.assert_receives(&sender.script);
        for part in release.parts() {
            let url = format!("{}/avatars/{}/{}", room_url(&server), sender.avatar_hash(), part.hash);
            assert!(send(request("GET", &url).bearer_auth(viewer.key())).body == part.bytes);
        }
    }
}

#[test]
fn released_clients_meet_on_todays_server_over_a_websocket() {
    assert_released_clients_meet(Transport::WebSocket);
}

#[test]
fn released_clients_meet_on_todays_server_over_webtransport() {
    assert_released_clients_meet(Transport::WebTransport);
}

#[test]
fn the_avatar_store_still_holds_every_part() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let server = program.serve("--data data");
        let sender = Peer::enter(&release, "sender", &server, Transport::WebSocket);
        for part in release.parts() {
            let lookup = request("HEAD", &format!("{}/parts/{}", room_url(&server), part.hash));
            assert_eq!(send(lookup.bearer_auth(sender.key())).status, 200);
        }
    }
}

/// A released server, played from what it told the stored viewer.
struct StoredServer {
    script: Vec<Entry>,
    details: Vec<u8>,
    parts: Vec<Part>,
    /// A real server's origin. It answers the WebSocket handshake, which differs each time.
    handshaker: String,
    finished: mpsc::Sender<()>,
}

impl StoredServer {
    /// Returns its origin.
    fn start(self) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let server = Arc::new(self);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = server.clone();
                std::thread::spawn(move || server.answer(stream));
            }
        });
        origin
    }

    fn answer(&self, mut stream: TcpStream) -> Option<()> {
        loop {
            let head = websocket::read_head(&mut stream)?;
            let last_segment = head.split(' ').nth(1)?.rsplit('/').next()?;
            let body = match last_segment {
                "socket" => return self.run_session(stream, &head),
                "details" => Some(self.details.as_slice()),
                hash => self.parts.iter().find(|part| part.hash == hash).map(|part| part.bytes.as_slice()),
            };
            let status = if body.is_some() { "200 OK" } else { "404 Not Found" };
            let body = body.unwrap_or_default();
            write!(stream, "HTTP/1.1 {status}\r\ncontent-length: {}\r\n\r\n", body.len()).ok()?;
            stream.write_all(body).ok()?;
        }
    }

    fn run_session(&self, mut stream: TcpStream, head: &str) -> Option<()> {
        let mut handshaker = websocket::connect(&self.handshaker);
        handshaker.write_all(head.as_bytes()).ok()?;
        stream.set_nodelay(true).ok()?;
        stream.write_all(websocket::read_head(&mut handshaker)?.as_bytes()).ok()?;
        let (heard, from_client) = mpsc::channel();
        let incoming = stream.try_clone().ok()?;
        std::thread::spawn(move || websocket::read_messages(incoming, |message| drop(heard.send(message))));
        from_client.recv().ok()?.control(HELLO)?;

        let began = Instant::now();
        let welcomed_at = self.script[0].time;
        let room_time_us = i64::from_le_bytes(first_control(&self.script, WELCOME).field(2).unwrap());
        // The sender stays, so that a slow client has time to fetch her avatar. Pongs answer today's pings.
        let until_left = self.script.iter().take_while(|entry| entry.message.control(LEFT).is_none());
        let mut script = until_left.filter(|entry| entry.message.control(PONG).is_none()).peekable();
        loop {
            while let Some(entry) = script.next_if(|entry| entry.time - welcomed_at <= began.elapsed()) {
                stream.write_all(&websocket::server_frame(&entry.message)).ok()?;
            }
            let pause = match script.peek() {
                Some(next) => (next.time - welcomed_at).saturating_sub(began.elapsed()).min(KEEP_ALIVE),
                None => self.finished.send(()).ok().map(|()| KEEP_ALIVE)?,
            };
            let message = from_client.recv_timeout(pause).ok();
            let frame = match message.as_ref().and_then(|message| message.control(PING)) {
                Some(ping) => {
                    let mut pong = first_control(&self.script, PONG).clone();
                    pong.set_field(0, &ping.field::<8>(0).unwrap_or_default());
                    pong.set_field(1, &(room_time_us + began.elapsed().as_micros() as i64).to_le_bytes());
                    websocket::server_frame(&Message::Control(pong))
                }
                None => websocket::keep_alive(false),
            };
            stream.write_all(&frame).ok()?;
        }
    }
}

/// `parts` are those that the server has. The rest must be in the cache.
fn assert_todays_client_follows(release: &Release, parts: Vec<Part>, cache_flag: &str) {
    let program = Program::with_files_of(release);
    let handshaker = program.serve("");
    let (finished, has_finished) = mpsc::channel();
    let server = StoredServer {
        script: read_transcript(&release.text("wire/viewer.txt"), "server"),
        details: release.bytes("wire/details.json"),
        parts,
        handshaker: handshaker.origin.clone(),
        finished,
    };
    let outputs = "--save-avatars saved --record today.mcap --report today.json";
    let viewer = program
        .start(&format!("join {}/r/{ROOM} --transport websocket {cache_flag} {outputs}", server.start()));
    until("all has been said", || has_finished.try_recv().ok());
    until("the avatar is whole", || {
        program.path("saved/Ann.glb").exists().then_some(())?;
        (facts_about(&program, "saved/Ann.glb").contains(&release.text("wire/avatar-mesh.txt"))).then_some(())
    });
    interrupt(viewer);

    assert!(program.sandbox.json("today.json")["voice_bytes_received"].as_u64().unwrap() > 1000);
    program.output("convert today.mcap -o today.csv --no-physics");
    assert_same_joints(&release.text("recording.csv"), &program.text("today.csv"));
}

#[test]
fn todays_client_follows_a_released_server() {
    for release in Release::all() {
        assert_todays_client_follows(&release, release.parts(), "--no-cache");
    }
}

#[test]
fn todays_client_finds_an_avatar_in_a_released_cache() {
    for release in Release::all() {
        assert_todays_client_follows(&release, Vec::new(), "--cache cache");
    }
}
