//! `bodycast load`: real clients on real connections, with their motion coded beforehand.

mod faces;
mod talk;
mod tally;
mod walk;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use bodycast_client::{Connector, Deliveries, JoinOptions, Link, LinkError, LinkWiring};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{PackedAvatar, RigidExt, TimedPose, Vec2};
use bodycast_protocol::RoomUrl;
use bodycast_protocol::record::{Kind, Record, wrap_time};
use bodycast_server::access::{Claims, Role, Secrets};
use bodycast_supervisor::{Outlet, Supervisor};
use bytes::Bytes;
use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, TryStreamExt, stream};
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::time::{MissedTickBehavior, sleep};

use self::tally::{Inbox, Tally};
use self::walk::Walk;
use crate::console::{note, say};
use crate::inputs::open_avatar;
use crate::outputs::check_outputs;
use crate::process::Process;
use crate::{cli, report, trees};

/// Clients share UDP sockets, or the load would saturate long before the server.
const CLIENTS_PER_SOCKET: usize = 100;
const ENTERING_AT_ONCE: usize = 16;
/// Time for clocks and budgets to settle, and for the last poses to arrive.
const WARM_UP: Seconds = 2.0;
const LAST_CALL: Seconds = 0.5;
/// Senders take turns in this many groups, so that their poses are spread through each interval.
const GROUPS: usize = 16;

pub struct Client {
    link: Arc<Link>,
    inbox: Arc<Mutex<Inbox>>,
    /// Where in the room they were last said to be.
    spot: Mutex<Vec2>,
}

pub async fn run(options: cli::Load, process: &Process) -> Result<()> {
    check_outputs(&[options.report.as_ref()], &[options.motion.as_ref(), options.secret_file.as_ref()])?;
    let secrets = options.secret_file.as_deref().map(Secrets::read).transpose()?;
    let motion = options.motion.clone();
    let preparing = move || {
        open_avatar(None)
            .and_then(|avatar| Ok((Walk::several(&avatar.rig.skeleton, motion.as_deref())?, avatar)))
    };
    let (walks, avatar) = process.compute(preparing).await?;
    let avatar = trees::pack(avatar, process).await?.wire;

    note(format_args!("Entering {} rooms of {}...", options.rooms, options.size));
    let tally = Arc::new(Tally::default());
    let clients =
        process.finish(enter_all(&options, secrets.as_ref(), &avatar, &tally, &process.supervisor)).await?;
    let (clients, walks): (Arc<[Client]>, Arc<[Walk]>) = (clients.into(), walks.into());
    let sending = tokio::spawn(send_all(clients.clone(), walks, tally.clone()));
    let talking = options.talk.then(|| tokio::spawn(talk::talk(clients.clone())));
    let emoting = options.faces.then(|| tokio::spawn(faces::send_faces(clients.clone())));
    let stats = process.finish(measure(&clients, &options, &tally)).await;
    talking.iter().chain(&emoting).chain([&sending]).for_each(|task| task.abort());
    join_all(clients.iter().map(|client| client.link.leave())).await;
    let stats = stats?;
    for (name, value) in stats.as_object().into_iter().flatten() {
        say(format_args!("{name:<24}{value}"));
    }
    report::write(options.report.as_deref(), [stats])
}

async fn enter_all(
    options: &cli::Load,
    secrets: Option<&Secrets>,
    avatar: &PackedAvatar,
    tally: &Arc<Tally>,
    supervisor: &Supervisor,
) -> Result<Vec<Client>> {
    let people = options.rooms * options.size;
    let connectors: Result<Vec<Connector>, _> =
        (0..people.div_ceil(CLIENTS_PER_SOCKET)).map(|_| Connector::new(&options.url)).collect();
    let connectors = &connectors?;
    let enter = async |number: usize| {
        // Two runs at once must not share rooms.
        let room = format!("load-{}-{}", std::process::id(), number / options.size);
        let name = number.to_string();
        let mut url = RoomUrl::on_server(&options.url.link(), &room)?;
        let expires = clock::unix_now() + options.seconds.as_secs_f64() + 3600.0;
        url.token = secrets
            .map(|secrets| secrets.sign(&Claims::new(&room, Some(name.clone()), Role::Participate, expires)));
        let inbox = Arc::new(Mutex::new(Inbox::default()));
        let filled = inbox.clone();
        let tally = tally.clone();
        let deliveries = Deliveries::Datagrams(Outlet::new(move |(at, datagram): (Seconds, Bytes)| {
            filled.lock().handle_datagram(at, &datagram, &tally)
        }));
        let wiring = LinkWiring { supervisor, actor_name: format!("{name}.link"), deliveries };
        let joining =
            JoinOptions { name, sends: true, transport: options.transport.into(), ..JoinOptions::default() };
        let link = Link::enter(&connectors[number % connectors.len()], &url, joining, wiring).await?;
        link.wear(0, avatar).await.map_err(|problem| LinkError::new(&url, problem))?;
        anyhow::Ok(Client { link, inbox, spot: Mutex::default() })
    };
    stream::iter(0..people).map(enter).buffered(ENTERING_AT_ONCE).try_collect().await
}

async fn send_all(clients: Arc<[Client]>, walks: Arc<[Walk]>, tally: Arc<Tally>) {
    let mut ticks = tokio::time::interval(Duration::from_secs_f64(TimedPose::INTERVAL / GROUPS as f64));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Burst);
    let mut datagram = Vec::new();
    for turn in 0.. {
        ticks.tick().await;
        for (number, client) in clients.iter().enumerate().skip(turn % GROUPS).step_by(GROUPS) {
            let now = clock::now();
            let frame = turn / GROUPS + 7 * number;
            let (pose, hips) = walks[number % walks.len()].pose(frame);
            *client.spot.lock() =
                client.link.place().unwrap_or_default().room_from_person().apply(*hips).xz();
            datagram.clear();
            Record {
                sequence: frame as u8,
                time: wrap_time(now - client.link.motion_began),
                ..Record::of_pose(pose)
            }
            .write(&mut datagram);
            client.link.send_datagram(Kind::Pose, &datagram);
            tally.handle_sent(now, datagram.len());
        }
    }
}

async fn measure(clients: &[Client], options: &cli::Load, tally: &Tally) -> Result<Value> {
    let pause = |seconds: Seconds| sleep(Duration::from_secs_f64(seconds.max(0.0)));
    let refresh =
        || clients.iter().for_each(|client| client.inbox.lock().handle_senders(&client.link, clients));
    for _ in 0..2 {
        pause(WARM_UP / 2.0).await;
        refresh();
    }
    note(format_args!("Measuring for {:?}...", options.seconds));
    let from = clock::now();
    let seconds = options.seconds.as_secs_f64();
    tally.open(from..from + seconds);
    let before: Vec<f64> = clients.iter().map(|client| tally::bytes_received(&client.link)).collect();
    let voice = |client: &Client| client.inbox.lock().voice_bytes;
    let voice_before: Vec<usize> = clients.iter().map(voice).collect();
    while clock::now() < from + seconds {
        // One at a time, so that this work does not itself delay poses.
        let began = clock::now();
        for (number, client) in clients.iter().enumerate().take_while(|_| clock::now() < from + seconds) {
            client.inbox.lock().handle_second(client, clients, tally);
            if let Some(wait) = Some(began + (number + 1) as f64 / clients.len() as f64 - clock::now())
                .filter(|&wait| wait > 0.0)
            {
                pause(wait).await;
            }
        }
    }
    let rates = clients.iter().zip(before).map(|(client, before)| {
        (tally::bytes_received(&client.link) - before) / 125.0 / (clock::now() - from)
    });
    let most_kilobits = rates.fold(0.0, f64::max);
    let most_voice = clients.iter().zip(voice_before).map(|(client, before)| voice(client) - before).max();
    let most_voice = most_voice.unwrap_or(0) as f64 / 125.0 / (clock::now() - from);
    pause(LAST_CALL).await;
    if let Some(error) = clients.iter().find_map(|client| client.link.ended().now_or_never()?.err()) {
        return Err(anyhow!(error));
    }
    let mut stats = tally.stats(options.size - 1);
    stats["people"] = json!(clients.len());
    stats["viewer_kbit_s_max"] = json!(most_kilobits.round());
    stats["voice_kbit_s_max"] = json!(most_voice.round());
    stats["reconnections"] = json!(clients.iter().map(|client| client.link.generation()).sum::<u32>());
    Ok(stats)
}
