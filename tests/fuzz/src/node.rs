//! A real server in this process, on loopback and in memory, and the clients that the targets reach it with.

use std::net::Ipv6Addr;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use bodycast_formats::gltf;
use bodycast_protocol::control::{Control, Hello};
use bodycast_protocol::{PersonKey, Role, Token};
use bodycast_server::access::{ApiClaims, Claims, Secrets};
use bodycast_server::{Asset, Https, Questionnaire, ServeError, Server, Settings, Site};
use bodycast_supervisor::Supervisor;
use futures_util::{SinkExt, StreamExt};
use reqwest::{Client, Method, RequestBuilder};
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::{WebSocketStream, client_async};

use crate::samples::{Folder, as_file};
use crate::seeds::wire::sent;

pub const SECRET: &[u8] = b"a secret that protects nothing";
pub static SECRETS: LazyLock<Secrets> = LazyLock::new(|| as_file("secret", SECRET, Secrets::read).unwrap());
pub static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());
pub static NODE: LazyLock<Node> = LazyLock::new(|| Node::start(|_| {}).unwrap());
pub const MEMBERS_KEY: PersonKey = PersonKey([7; 16]);
pub const QUESTIONNAIRE: &str = r#"version = 1
id = "study"
title = "Being there"
min = -3
max = 3
items = [
    { id = "a", text = "A", subscale = "space", low = "never" },
    { id = "b", text = "B", subscale = "space", reversed = true },
]"#;

/// The first byte of a WebSocket's message.
pub const CONTROL: u8 = 0;
pub const DATAGRAM: u8 = 1;

/// It reads a dropped file in this process, where the fuzzer can see it.
struct BareSite;

impl Site for BareSite {
    fn page_file(&self, _: &str) -> Result<Asset, &'static str> {
        Ok(Asset::new(b"a page"))
    }

    fn surroundings(&self, _: &str) -> Asset {
        Asset::new(b"a scene")
    }

    fn import(&self, file: &[u8]) -> Result<Vec<u8>, String> {
        gltf::parse(file, None).map(|avatar| gltf::to_glb(&avatar))
    }

    fn invited_avatar(&self, _: &str) -> Option<Result<Vec<u8>, String>> {
        None
    }
}

pub struct Node {
    pub server: Arc<Server>,
    supervisor: Supervisor,
    client: Client,
    requests: AtomicU32,
    _secret: Folder,
}

impl Node {
    pub fn start(adjust: impl FnOnce(&mut Settings)) -> Result<Self, ServeError> {
        let _inside = RUNTIME.enter();
        let folder = Folder::with([("secret", SECRET)]);
        let inspector =
            Arc::new(|avatar: &_| bodycast_codec::check(avatar).map_err(|error| error.to_string()));
        let mut settings = Settings::new(([127, 0, 0, 1], 0).into(), inspector, Arc::new(BareSite));
        settings.secret_file = Some(folder.path("secret"));
        settings.history.questionnaires =
            vec![(None, Questionnaire::parse(QUESTIONNAIRE.as_bytes()).unwrap())];
        // Each request can then say that it is from another address, and none is turned away for its rate.
        settings.https = Https::Proxy;
        settings.limits.avatars_kept_for = Duration::from_secs(2);
        // A scanner that answers with the form itself, so that the input is also the scanner's answer.
        settings.scanner = Some(Arc::new(|| {
            let mut command = Command::new("tail");
            command.args(["-n", "+2"]);
            Ok(command)
        }));
        adjust(&mut settings);
        let supervisor = Supervisor::start();
        #[expect(deprecated, reason = "it is the provider that the program uses")]
        drop(rustls::crypto::ring::default_provider().install_default());
        Ok(Self {
            server: Server::start(settings, &supervisor)
                .inspect_err(|_| RUNTIME.block_on(supervisor.shutdown()))?,
            supervisor,
            client: Client::builder().no_proxy().tls_danger_accept_invalid_certs(true).build().unwrap(),
            requests: AtomicU32::new(0),
            _secret: folder,
        })
    }

    pub async fn stop(self) {
        self.assert_sound();
        self.supervisor.shutdown().await;
        self.server.close().await;
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let number = u128::from(self.requests.fetch_add(1, Ordering::Relaxed));
        // In 2001:db8::/32, which is for documentation.
        let claimed = Ipv6Addr::from_bits(0x2001_0db8 << 96 | number << 64);
        let request = self.client.request(method, format!("http://{}{path}", self.server.address()));
        request.header("x-forwarded-for", claimed.to_string())
    }

    pub async fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.server.address()).await.unwrap();
        stream.set_nodelay(true).unwrap();
        stream
    }

    pub async fn open_socket(&self, room: &str) -> WebSocketStream<TcpStream> {
        client_async(format!("ws://localhost/r/{room}/socket"), self.connect().await).await.unwrap().0
    }

    /// Seats a sender who stays, and returns once they are welcomed.
    pub async fn seat(&self, room: &str, key: PersonKey) {
        let mut socket = self.open_socket(room).await;
        socket.send(hello(room, key)).await.unwrap();
        while !socket.next().await.unwrap().unwrap().is_binary() {}
        // Reading answers the server's pings.
        tokio::spawn(socket.count());
    }

    /// The supervisor would hide an actor's panic.
    pub fn assert_sound(&self) {
        assert!(self.supervisor.reports().iter().all(|actor| actor.restarts == 0), "an actor has crashed");
    }
}

pub fn token(room: &str, name: &str, role: Role) -> Token {
    SECRETS.sign(&Claims::new(room, Some(name.into()), role, 4e9))
}

pub fn api_token() -> Token {
    SECRETS.sign(&ApiClaims::new("booking".into(), 4e9))
}

pub fn hello(room: &str, key: PersonKey) -> Message {
    let Ok(Some(Control::Hello(released))) = Control::parse(&sent("control")[0][size_of::<u32>()..]) else {
        panic!("a call begins with a hello");
    };
    let hello = Control::Hello(Hello { key, token: Some(token(room, "Ann", Role::Participate)), ..released });
    Message::binary([vec![CONTROL], hello.to_frame()].concat())
}
