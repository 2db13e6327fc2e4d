use bodycast_model::{ContentHash, Part};
use bodycast_protocol::PersonKey;
use bodycast_protocol::control::{Control, Hello};
use bodycast_protocol::details::RoomDetails;
use tokio::io::AsyncReadExt;
use tokio::time::timeout;
use wtransport::tls::Sha256Digest;
use wtransport::{ClientConfig, Connection, Endpoint, RecvStream, SendStream};

use super::{PATIENCE, Server, http_client};

/// A client that does only what it is told, whatever the protocol says.
pub struct Raw {
    pub connection: Connection,
    pub outgoing: SendStream,
    incoming: RecvStream,
    key: PersonKey,
    room: String,
}

impl Raw {
    pub async fn connect(server: &Server, room: &str) -> Self {
        let room = format!("{}/r/{room}", server.origin);
        let details =
            http_client().get(format!("{room}/details")).send().await.unwrap().bytes().await.unwrap();
        let details: RoomDetails = serde_json::from_slice(&details).unwrap();
        let ContentHash(pin) = details.nodes[0].certificate_hashes[0].parse().unwrap();
        let config = ClientConfig::builder()
            .with_bind_address("127.0.0.1:0".parse().unwrap())
            .with_server_certificate_hashes([Sha256Digest::new(pin)]);
        let endpoint = Endpoint::client(config.build()).unwrap();
        let connection = endpoint.connect(room.replace("http:", "https:")).await.unwrap();
        let (outgoing, incoming) = connection.open_bi().await.unwrap().await.unwrap();
        let key = PersonKey(
            *ContentHash::of(format!("{:?}", std::time::Instant::now()).as_bytes()).0.first_chunk().unwrap(),
        );
        Self { connection, outgoing, incoming, key, room }
    }

    /// Also returns the id that it was given.
    pub async fn enter(server: &Server, room: &str, sends: bool) -> (Self, u16) {
        let mut raw = Self::connect(server, room).await;
        raw.send(&raw.hello("Raw", sends)).await;
        let Control::Welcome { id, version, .. } = raw.next().await else { panic!("it was not welcomed") };
        assert_eq!(version, 1, "a newer client is answered in the server's version");
        (raw, id)
    }

    pub fn hello(&self, name: &str, sends: bool) -> Control {
        Control::Hello(Hello {
            records: false,
            resume: None,
            shown_name: None,
            echoes: false,
            version: 9,
            name: name.into(),
            sends,
            key: self.key,
            visit: 0,
            token: None,
            place: None,
        })
    }

    pub async fn send(&mut self, control: &Control) {
        drop(self.outgoing.write_all(&control.to_frame()).await);
    }

    pub async fn next(&mut self) -> Control {
        let mut body =
            vec![0; timeout(PATIENCE, self.incoming.read_u32_le()).await.unwrap().unwrap() as usize];
        self.incoming.read_exact(&mut body).await.unwrap();
        Control::parse(&body).unwrap().unwrap()
    }

    pub async fn assert_refused(&mut self, words: &str) {
        loop {
            if let Control::Refusal { reason, .. } = self.next().await {
                return assert!(reason.contains(words), "{reason:?} lacks {words:?}");
            }
        }
    }

    /// A request to a route under its room, with its key.
    pub fn request(&self, method: &str, route: &str) -> reqwest::RequestBuilder {
        let key: String = self.key.0.iter().map(|byte| format!("{byte:02x}")).collect();
        http_client().request(method.parse().unwrap(), format!("{}/{route}", self.room)).bearer_auth(key)
    }

    pub async fn upload(&self, part: &Part) -> u16 {
        self.request("PUT", &format!("parts/{}", part.hash))
            .body(part.bytes.clone())
            .send()
            .await
            .unwrap()
            .status()
            .as_u16()
    }
}
