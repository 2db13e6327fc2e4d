//! Tells another service of rooms and people coming and going, signed as <https://www.standardwebhooks.com> describes.

mod queue;

use std::convert::Infallible;
use std::sync::Arc;

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bodycast_model::clock;
use bodycast_protocol::RoomUrl;
use bodycast_supervisor::{Actor, Context};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use metrics::{counter, gauge};
use parking_lot::Mutex;
use reqwest::{Client, Url, header};
use ring::hmac;
use serde_json::json;
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use self::queue::{Message, Queue};
use crate::access::{SecretFile, Secrets};
use crate::history::{Stay, rfc3339};
use crate::{ServeError, Server, Settings};

const ANSWER_LIMIT: Duration = Duration::from_secs(15);
const SECRET_PREFIX: &[u8] = b"whsec_";

#[derive(Clone, Copy, Debug)]
pub enum Event {
    RoomStarted,
    RoomFinished,
    ParticipantJoined,
    ParticipantLeft,
}

/// What outlives the actor that sends them.
pub struct Webhooks {
    url: Url,
    client: Client,
    pub secrets: SecretFile,
    queue: Mutex<Queue>,
    has_news: Notify,
}

impl Webhooks {
    /// `None` if none are wanted.
    pub fn open(settings: &Settings) -> Result<Option<Self>, ServeError> {
        let Some(wanted) = &settings.webhook else { return Ok(None) };
        let url = Url::parse(&wanted.url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or(ServeError::WebhookUrl)?;
        let file = wanted
            .secret_file
            .as_ref()
            .or(settings.secret_file.as_ref())
            .ok_or(ServeError::UnsignedWebhook)?;
        let secrets = SecretFile::open(file.clone())?;
        if secrets.read().all().any(|secret| key_of(secret).is_none()) {
            return Err(ServeError::File(file.clone(), "what follows whsec_ is not Base64".into()));
        }
        let client = client_for(&url).map_err(|error| ServeError::WebhookClient(error.to_string()))?;

        Ok(Some(Self { url, client, secrets, queue: Mutex::default(), has_news: Notify::new() }))
    }

    /// It never waits.
    pub fn announce(&self, event: Event, stay: &Stay) {
        let mut data = json!({"room": stay.owner.room, "call": stay.call});
        let (kind, about, time) = match event {
            Event::RoomStarted => ("room.started", stay.call.to_string(), stay.began),
            Event::RoomFinished => ("room.finished", stay.call.to_string(), stay.seen),
            Event::ParticipantJoined => ("participant.joined", stay.owner.stay.clone(), stay.began),
            Event::ParticipantLeft => ("participant.left", stay.owner.stay.clone(), stay.seen),
        };
        if matches!(event, Event::ParticipantJoined | Event::ParticipantLeft) {
            data["participant"] = json!({
                "id": stay.person,
                "name": stay.owner.name,
                "sub": stay.owner.sub,
                "role": stay.role,
                "sends": stay.sends,
            });
        }
        if matches!(event, Event::ParticipantLeft) {
            data["ending"] = json!(stay.ending);
        }
        let body = json!({"version": 1, "type": kind, "timestamp": rfc3339(time), "data": data});
        // An id may hold no full stop, which the signature uses to part it from the time.
        let id = format!("msg_{}_{about}", kind.replace('.', "_"));
        if self.queue.lock().handle_message(now(), id, stay.owner.room.clone(), body.to_string()) {
            count("dropped");
        }
        self.has_news.notify_one();
    }

    /// Until all that are due have been tried.
    pub async fn until_sent(&self) {
        while !self.queue.lock().is_idle(now()) {
            sleep(Duration::from_millis(20)).await;
        }
    }

    async fn deliver(&self) -> Infallible {
        let mut is_failing = false;
        let mut sending = FuturesUnordered::new();
        self.queue.lock().handle_restart();
        loop {
            let due = {
                let mut queue = self.queue.lock();
                while let Some(message) = queue.poll_message(now()) {
                    sending.push(async move { (self.send(&message).await, message) });
                }
                gauge!("bodycast_webhooks_waiting").set((queue.len() + sending.len()) as f64);
                queue.poll_timeout()
            };
            let pause = due.map_or(Duration::MAX, |due| due.saturating_sub(now()));
            let (sent, message) = tokio::select! {
                Some(answered) = sending.next() => answered,
                _ = timeout(pause, self.has_news.notified()) => continue,
            };
            // The rest of the URL may hold a password.
            let host = self.url.host_str().unwrap_or_default();
            match &sent {
                Ok(()) if is_failing => tracing::info!("webhooks reach {host} again"),
                Err(cause) if !is_failing => {
                    tracing::warn!("a webhook to {host} failed ({cause}); it will be tried again")
                }
                _ => {}
            }
            is_failing = sent.is_err();
            count(match sent {
                Ok(()) => {
                    self.queue.lock().handle_delivery(&message);
                    "delivered"
                }
                Err(_) if self.queue.lock().handle_failure(now(), message) => "retried",
                Err(_) => "dropped",
            });
        }
    }

    async fn send(&self, Message { id, body, .. }: &Message) -> Result<(), String> {
        let timestamp = clock::unix_now() as u64;
        let signatures = signatures(&self.secrets.read(), &format!("{id}.{timestamp}.{body}"));
        let request = (self.client.post(self.url.clone()))
            .header(header::CONTENT_TYPE, "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signatures);
        let answer =
            request.body(body.clone()).send().await.map_err(|error| root_cause(&error.without_url()))?;
        if answer.status().is_success() { Ok(()) } else { Err(format!("it answered {}", answer.status())) }
    }
}

/// One for each secret, so that a receiver may hold either while they are rotated.
fn signatures(secrets: &Secrets, signed: &str) -> String {
    let sign = |key: hmac::Key| format!("v1,{}", STANDARD.encode(hmac::sign(&key, signed.as_bytes())));
    secrets.all().filter_map(key_of).map(sign).collect::<Vec<_>>().join(" ")
}

fn key_of(secret: &[u8]) -> Option<hmac::Key> {
    let key =
        secret.strip_prefix(SECRET_PREFIX).map_or_else(|| Ok(secret.to_vec()), |key| STANDARD.decode(key));
    Some(hmac::Key::new(hmac::HMAC_SHA256, &key.ok()?))
}

fn client_for(url: &Url) -> Result<Client, Box<dyn std::error::Error>> {
    let tls = bodycast_transport::tls::config_for(&RoomUrl::on_server(
        &url.origin().ascii_serialization(),
        "any",
    )?)?;
    let builder = Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
    let user_agent = concat!("bodycast/", env!("CARGO_PKG_VERSION"));
    Ok(builder.tls_backend_preconfigured(tls).user_agent(user_agent).timeout(ANSWER_LIMIT).build()?)
}

fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}

fn now() -> Duration {
    Duration::from_secs_f64(clock::now())
}

fn count(outcome: &'static str) {
    counter!("bodycast_webhooks_total", "outcome" => outcome).increment(1);
}

pub struct WebhookSender(pub Arc<Server>);

impl Actor for WebhookSender {
    const KIND: &'static str = "webhooks";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let server = self.0.clone();
        let delivering =
            async move { server.webhooks.as_ref().expect("they were asked for").deliver().await };
        context.spawn(delivering, |_, never, _| match never {});
    }
}
