//! The actor that holds this node's connection to NATS.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::{Client, Event, Subject};
use bodycast_model::clock;
use bodycast_supervisor::{Actor, Context};
use bytes::Bytes;
use metrics::{Counter, counter, gauge};
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::avatar_sync::share_avatars;
use super::connection::{explain, options_for};
use super::message::{ClusterMessage, Heartbeat, SUBJECT};
use super::room_sync::{publish, receive_poses, tell, tell_presence};
use super::{cluster_of, poses_subject};
use crate::Server;
use crate::record::first_format::{Removal, digest_of};
use crate::room::Room;
use bodycast_transport::count_rejected;

pub const HEARTBEAT: Duration = Duration::from_secs(1);

const RECONNECT_PAUSE: Duration = Duration::from_millis(500);
/// Keeps a message well under NATS's usual limit of 1 MB.
const REMOVALS_PER_MESSAGE: usize = 1000;
const SUBSCRIPTION_QUEUE: usize = 2048;

pub struct Bridge {
    server: Arc<Server>,
    client: Option<Client>,
    /// The tasks that serve each open room. They end when they are dropped.
    room_tasks: HashMap<String, (Room, JoinSet<()>)>,
    /// Tells them to say who is present.
    beat: watch::Sender<()>,
    are_removals_wanted: bool,
    removals_digest: u64,
    published: Counter,
}

impl Bridge {
    pub fn new(server: Arc<Server>) -> Self {
        cluster_of(&server).objects.close();
        let published = counter!("bodycast_cluster_bytes_total", "direction" => "sent");
        Self {
            server,
            client: None,
            room_tasks: HashMap::new(),
            beat: watch::Sender::new(()),
            are_removals_wanted: false,
            removals_digest: 0,
            published,
        }
    }

    fn handle_client(&mut self, client: Client, context: &mut Context<'_, Self>) {
        self.client = Some(client.clone());
        cluster_of(&self.server).client.send_replace(Some(client.clone()));
        context.every(HEARTBEAT, |bridge, _| bridge.beat());
        context.watch(self.server.draining.subscribe(), |bridge, _, _| bridge.beat());
        context.watch(self.server.rooms.subscribe(), |bridge, rooms, _| bridge.handle_rooms(rooms));
        context.spawn(share_avatars(self.server.clone(), client.clone()), |_, never, _| match never {});
        context.spawn(async move { client.subscribe(SUBJECT).await }, |_, news, context| {
            context.listen(news.expect("the client runs while it is held"), |bridge, message, _| {
                match serde_json::from_slice(&message.payload) {
                    Ok(news) => bridge.handle_news(news),
                    Err(_) => count_rejected("cluster"),
                }
            });
        });
    }

    fn beat(&mut self) {
        let server = &self.server;
        let now = clock::now();
        let Some(client) = &self.client else { return };
        let cluster = cluster_of(server);
        cluster.nodes.lock().handle_time(now);
        let details = Some(server.describe()).filter(|_| !*server.draining.borrow());
        let echoes = cluster.nodes.lock().echoes(now);
        gauge!("bodycast_cluster_nodes").set(1.0 + echoes.len() as f64);
        gauge!("bodycast_cluster_connected").set(u8::from(client.connection_state() == State::Connected));
        let has_first_release = !cluster.nodes.lock().all_keep_record();
        let removals =
            (has_first_release || self.are_removals_wanted).then(|| Removal::all_in(&server.record.view()));
        self.removals_digest = removals.as_ref().filter(|_| has_first_release).map_or(0, digest_of);
        tell(
            client,
            &ClusterMessage::Heartbeat(Heartbeat {
                node: cluster.id,
                sent: now,
                details,
                removals_digest: self.removals_digest,
                keeps_record: true,
                echoes,
            }),
        );
        if std::mem::take(&mut self.are_removals_wanted) {
            let removals: Vec<_> = removals.into_iter().flatten().collect();
            removals
                .chunks(REMOVALS_PER_MESSAGE)
                .for_each(|some| tell(client, &ClusterMessage::Removals(some.to_vec())));
        }
        self.room_tasks.iter().for_each(|(name, (room, _))| room.refresh_others(server, name));
        self.beat.send_replace(());
    }

    fn handle_news(&mut self, news: ClusterMessage) {
        let server = self.server.clone();
        let now = clock::now();
        match news {
            ClusterMessage::Heartbeat(heartbeat) => {
                self.are_removals_wanted |=
                    !heartbeat.keeps_record && heartbeat.removals_digest != self.removals_digest;
                if cluster_of(&server).nodes.lock().handle_heartbeat(now, heartbeat) {
                    self.are_removals_wanted = true;
                    self.beat();
                }
            }
            ClusterMessage::Presence { node, room, people } => {
                cluster_of(&server).nodes.lock().handle_presence(now, node, room.clone(), people);
                let open = server.rooms.borrow().get(&room).cloned();
                if let Some(open) = open {
                    open.refresh_others(&server, &room);
                }
            }
            ClusterMessage::Mute { is_recorded: true, .. } => {}
            ClusterMessage::Mute { room, sub, is_muted, .. } => {
                server.record.adopt_mute(&room, sub, is_muted)
            }
            ClusterMessage::Removals(_) if cluster_of(&server).nodes.lock().all_keep_record() => {}
            ClusterMessage::Removals(removals) => server.record.adopt(removals),
        }
    }

    fn handle_rooms(&mut self, rooms: HashMap<String, Room>) {
        let Some(client) = &self.client else { return };
        let is_open = |name: &str, room: &Room| {
            rooms.get(name).is_some_and(|open| open.seats.same_channel(&room.seats))
        };
        for (room, _) in self.room_tasks.extract_if(|name, (room, _)| !is_open(name, room)) {
            tell(
                client,
                &ClusterMessage::Presence { node: cluster_of(&self.server).id, room, people: Vec::new() },
            );
        }
        for (name, room) in rooms {
            self.room_tasks.entry(name.clone()).or_insert_with(|| {
                let mut tasks = JoinSet::new();
                tasks.spawn(receive_poses(client.clone(), poses_subject(&name), room.clone()));
                tasks.spawn(tell_presence(
                    self.server.clone(),
                    client.clone(),
                    name,
                    room.clone(),
                    self.beat.subscribe(),
                ));
                (room, tasks)
            });
        }
    }
}

impl Actor for Bridge {
    const KIND: &'static str = "bridge";
    type Command = Infallible;
    type Sample = (Subject, Bytes);

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let server = self.server.clone();
        let servers = cluster_of(&self.server).servers.clone();
        let nats = server.settings.nats.as_ref().expect("a lone server has no bridge");
        let options = options_for(nats, &servers).unwrap_or_else(|error| bodycast_supervisor::restart(error));
        let options = options
            .name("bodycast")
            .no_echo()
            .retry_on_initial_connect()
            .max_reconnects(None)
            .ping_interval(HEARTBEAT);
        let options = options
            .subscription_capacity(SUBSCRIPTION_QUEUE)
            .reconnect_delay_callback(|tries| if tries > 1 { RECONNECT_PAUSE } else { Duration::ZERO });
        let options = options.event_callback(move |event| {
            match event {
                Event::Disconnected => cluster_of(&server).objects.close(),
                Event::ClientError(error) => *cluster_of(&server).last_error.lock() = explain(&error),
                Event::ServerError(error) => *cluster_of(&server).last_error.lock() = error.to_string(),
                _ => {}
            }
            async {}
        });
        context.spawn(options.connect(servers), |bridge, client, context| {
            bridge.handle_client(client.expect("connecting goes on in the background"), context);
        });
    }

    fn handle_sample(&mut self, (subject, poses): (Subject, Bytes)) {
        if let Some(client) = &self.client {
            self.published.increment(poses.len() as u64);
            publish(client, subject, poses);
        }
    }
}
