//! `bodycast demo`: the whole system in one process, over real loopback sockets.

use std::io::IsTerminal;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use bodycast_display::conversation::Framing;
use bodycast_display::{MainThread, ViewSettings};
use bodycast_figure::PEOPLE;
use bodycast_formats::{check_writable, write_png};
use bodycast_mesh::Picks;
use bodycast_protocol::{RoomUrl, check_name};
use bodycast_sensor::Clip;
use bodycast_server::Server;
use bodycast_supervisor::Outlet;
use futures_util::future::join_all;
use serde_json::{Value, json};

use super::demo_table::Table;
use crate::cameras::{open_frames, simulate};
use crate::console::{note, say};
use crate::inputs::open_view;
use crate::motion_sources::{MotionSettings, Trackers, open_motion};
use crate::ops::Ops;
use crate::outputs::check_outputs;
use crate::process::Process;
use crate::site::StaticAssets;
use crate::trees::{Participant, ParticipantConfig, Scanned, Sending, Tracker, Viewing, Voice};
use crate::{cli, report, trees};

const UNATTENDED_STAY: Duration = Duration::from_secs(10);
const DEFAULT_PICTURE: &str = "bodycast-demo.png";

pub async fn run(options: cli::Demo, process: &Process, main_thread: &MainThread) -> Result<()> {
    let is_attended = std::io::stdout().is_terminal();
    let picture = options.snapshot.clone().unwrap_or_else(default_picture);
    check_outputs(
        &[Some(&picture), options.report.as_ref()],
        &[options.motion.first(), options.motion.get(1)],
    )?;
    let settings = MotionSettings { repeats: true, avatar: None, texture_budget: 0 };
    let Trackers { mut bodies, mut face } = open_motion(&options.motion, settings, process).await?;
    if bodies.is_empty() && face.is_some() {
        bodies.push(Tracker::Recorded(Clip::standing()));
    }
    let mut trackers = bodies.into_iter();
    let view = options.view.unwrap_or(if is_attended { cli::ViewMode::Window } else { cli::ViewMode::None });
    let device = open_view(view, true, "Demo", main_thread).unwrap_or_else(|error| {
        note(format_args!("Going on without a view, since {error}"));
        None
    });
    let scans = scan_people(options.capture.as_deref(), process).await?;

    let [listen, metrics]: [SocketAddr; 2] = [cli::DEFAULT_LISTEN.parse()?, cli::DEFAULT_OPS.parse()?];
    let serve = |address: SocketAddr| {
        anyhow::Ok(Server::start(
            trees::server_settings(address, StaticAssets::open(&[], None)?),
            &process.supervisor,
        )?)
    };
    let server = serve(listen).or_else(|_| serve((listen.ip(), 0).into()))?;
    let ops = match Ops::serve(metrics, false, process).await {
        Ok(ops) => ops,
        Err(_) => Ops::serve((metrics.ip(), 0).into(), false, process).await?,
    };
    let room: RoomUrl = format!("http://{}/r/demo", server.address()).parse()?;
    let enter = |name: &str, sending: Option<Sending>, viewing: Option<Viewing>| {
        let config = ParticipantConfig {
            name: name.to_owned(),
            prefix: format!("{name}."),
            sending,
            voice: Voice { wants_speakers: viewing.is_some(), ..Voice::default() },
            viewing,
            with_physics: true,
            tracked_faces_only: options.tracked_faces_only,
            ..ParticipantConfig::default()
        };
        Participant::enter(&room, config, process)
    };
    // Someone who only watches comes first, and so misses no pose. Someone who walks comes last, and takes no one's place.
    let is_shown = device.is_some();
    let mut senders = Vec::new();
    let watcher = if is_shown { None } else { Some(enter("Viewer", None, None).await?) };
    for ((name, scanned), person) in scans.iter().zip(&PEOPLE) {
        let tracker = trackers.next().unwrap_or_else(|| Tracker::Recorded(Clip::simulated(person, true)));
        let sending =
            Sending { face_tracker: face.take(), ..Sending::new(&scanned.packed, None, Some(tracker)) };
        senders.push(enter(name, Some(sending), None).await?);
    }
    let viewer = match watcher {
        Some(watcher) => watcher,
        None => {
            let body = Sending::new(&scans[0].1.packed, None, None);
            // Whole bodies are what there is to see here.
            let settings = ViewSettings {
                is_seated: false,
                framing: Framing::Room,
                is_tracked_only: options.tracked_faces_only,
                marks_corrections: false,
            };
            enter("Viewer", Some(body), device.map(|device| Viewing { device, settings, starts_apart: true }))
                .await?
        }
    };
    ops.server.get_or_init(|| server.clone());
    ops.set_ready(true);

    let stay = options.seconds.or((!is_attended && !is_shown).then_some(UNATTENDED_STAY));
    say(format_args!(
        "Room:    {room} (open it in a browser to join in)\nStatus:  http://{0}/\nMetrics: http://{0}/metrics",
        ops.address
    ));
    note(stay.map_or("Running until Ctrl-C".to_owned(), |stay| format!("Running for {stay:?}")));
    let table = Table { senders: &senders, viewer: &viewer };
    let outcome = tokio::select! {
        outcome = process.run_for(stay) => outcome,
        never = table.show_live() => match never {},
    };

    // Taken at once, so that everyone is pictured mid-gesture and nothing counts the leaving.
    let view = viewer.shown.load();
    let summary = table.summary();
    let listed: Value =
        scans.iter().map(|(name, scanned)| json!({"name": name, "scan": report::scan(scanned)})).collect();
    let stats = [report::sending(&senders), report::viewing(&viewer), json!({"scans": listed})];
    process.supervisor.shutdown().await;
    join_all(senders.iter().chain([&viewer]).map(|person| person.link.leave())).await;
    server.close().await;
    outcome?;
    write_png(&picture, view.snapshot())?;
    report::write(options.report.as_deref(), stats)?;
    say(format_args!("\n{summary}\nPicture: {}", picture.display()));
    Ok(())
}

async fn scan_people(capture: Option<&Path>, process: &Process) -> Result<Vec<(String, Scanned)>> {
    let mut scans = Vec::new();
    for person in &PEOPLE[..if capture.is_some() { 1 } else { PEOPLE.len() }] {
        let name = capture.map_or(person.name.to_owned(), name_of);
        let capture = capture.map(Path::to_owned);
        let source = process
            .compute(move || capture.map_or_else(|| Ok(simulate(person)), |folder| open_frames(&folder)))
            .await?;
        note(format_args!("Scanning {name}..."));
        let scanned = trees::scan(source, Picks::default(), process, Outlet::new(drop)).await?;
        let triangles = scanned.packed.avatar.triangle_count();
        let kilobytes = scanned.packed.wire.wire_bytes() / 1000;
        say(format_args!(
            "Scanned {name} in {:.1} s: {triangles} triangles, {kilobytes} kB",
            scanned.seconds
        ));
        scans.push((name, scanned));
    }
    Ok(scans)
}

fn name_of(capture: &Path) -> String {
    let name = capture.file_name().unwrap_or_default().to_string_lossy();
    if check_name(&name).is_ok() { name.into_owned() } else { "Guest".to_owned() }
}

fn default_picture() -> PathBuf {
    let here = PathBuf::from(DEFAULT_PICTURE);
    if check_writable(&here).is_ok() { here } else { std::env::temp_dir().join(DEFAULT_PICTURE) }
}
