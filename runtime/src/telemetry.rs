//! The metrics, in Prometheus's text format.

use std::collections::BTreeMap;
use std::time::Duration;

use bodycast_supervisor::Supervisor;
use metrics::{describe_counter, describe_gauge, describe_histogram, gauge};
use metrics_exporter_prometheus::{Matcher, PrometheusBuilder, PrometheusHandle};
use parking_lot::Mutex;
use prometheus::core::Collector;

/// From a stage's microseconds up to a failed call, finest where a conversation's latency lies.
const LATENCY_BUCKETS: [f64; 21] = [
    0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1,
    0.125, 0.15, 0.2, 0.3, 0.5, 1.0,
];
const CPU_SECONDS: &str = "process_cpu_seconds_total";
const CORRECTION_BUCKETS: [f64; 8] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5];
const SCAN_BUCKETS: [f64; 8] = [1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 60.0];
const MAKE_ME_BUCKETS: [f64; 9] = [1.0, 3.0, 6.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0];
/// Histogram samples pile up until they are folded into buckets, scraped or not.
const UPKEEP: Duration = Duration::from_secs(2);

pub struct Metrics {
    recorded: PrometheusHandle,
    /// By kind of actor. A kind stays, at zero, after its last actor has gone.
    mailbox_depths: Mutex<BTreeMap<&'static str, usize>>,
}

impl Metrics {
    /// Call it once, inside tokio.
    pub fn start() -> anyhow::Result<Self> {
        let builder = PrometheusBuilder::new().set_buckets(&LATENCY_BUCKETS)?;
        let recorded = builder
            .set_buckets_for_metric(Matcher::Full("bodycast_scan_seconds".into()), &SCAN_BUCKETS)?
            .set_buckets_for_metric(Matcher::Full("bodycast_make_me_seconds".into()), &MAKE_ME_BUCKETS)?
            .set_buckets_for_metric(Matcher::Suffix("_meters".into()), &CORRECTION_BUCKETS)?
            .install_recorder()?;
        let kept = recorded.clone();
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(UPKEEP).await;
                kept.run_upkeep();
            }
        });
        describe();
        Ok(Self { recorded, mailbox_depths: Mutex::default() })
    }

    pub fn render(&self, supervisor: &Supervisor) -> String {
        let mut depths = self.mailbox_depths.lock();
        depths.values_mut().for_each(|depth| *depth = 0);
        supervisor
            .reports()
            .iter()
            .for_each(|actor| *depths.entry(actor.kind).or_default() += actor.mailbox_depth);
        depths
            .iter()
            .for_each(|(&kind, &depth)| gauge!("bodycast_mailbox_depth", "actor" => kind).set(depth as f64));
        // The default registry holds the process's CPU, memory and descriptors, on Linux.
        let mut process = prometheus::gather();
        // Its CPU time is in whole seconds, which makes a quiet process's rate read zero.
        process.retain(|family| family.name() != CPU_SECONDS);
        if let (Ok(used), Ok(counter)) = (
            cpu_time::ProcessTime::try_now(),
            prometheus::Counter::new(CPU_SECONDS, "User and system CPU time."),
        ) {
            counter.inc_by(used.as_duration().as_secs_f64());
            process.extend(counter.collect());
        }
        self.recorded.render()
            + &prometheus::TextEncoder::new().encode_to_string(&process).unwrap_or_default()
    }
}

fn describe() {
    #[cfg(feature = "server")]
    for (name, help) in bodycast_server::TALLIES {
        describe_counter!(format!("bodycast_viewer_{name}_total"), help);
    }
    describe_gauge!("bodycast_people_by_verdict", "People connected, by what makes their call worse.");
    describe_histogram!("bodycast_viewer_latency_seconds", "From capture to display, as viewers report it.");
    describe_histogram!("bodycast_viewer_stage_latency_seconds", "The same, by stage.");
    describe_histogram!(
        "bodycast_voice_latency_seconds",
        "From a voice's capture until it is handed to the speakers."
    );
    describe_counter!(
        "bodycast_voice_concealed_frames_total",
        "Frames of voice that were late or lost, and were made up."
    );
    describe_histogram!(
        "bodycast_physics_correction_meters",
        "The furthest that physics moved a joint of each pose shown."
    );
    describe_histogram!(
        "bodycast_pose_latency_seconds",
        "From a pose's capture until its display or its relay."
    );
    describe_histogram!(
        "bodycast_stage_latency_seconds",
        "The time a pose spends in one stage, waiting included."
    );
    describe_histogram!(
        "bodycast_scan_seconds",
        "From asking for the first frame until the avatar is built."
    );
    describe_counter!(
        "bodycast_network_bytes_total",
        "Bytes of poses, faces, voice, avatars and control messages, without transport headers."
    );
    describe_counter!(
        "bodycast_quic_bytes_total",
        "UDP payload bytes, with QUIC's headers and acknowledgements."
    );
    describe_counter!(
        "bodycast_display_frames_total",
        "Frames that the window or the headset has asked for."
    );
    describe_counter!(
        "bodycast_display_stereo_frames_total",
        "Frames submitted to the headset with both eyes drawn."
    );
    describe_counter!("bodycast_camera_frames_total", "Frames from a camera's driver.");
    describe_counter!("bodycast_camera_restarts_total", "Restarts of a camera's driver, by cause.");
    describe_counter!(
        "bodycast_avatar_changes_total",
        "Swaps of this client's avatar, and patches to its texture."
    );
    describe_counter!("bodycast_poses_total", "Poses that crossed the network.");
    describe_counter!(
        "bodycast_poses_thinned_total",
        "Deliveries left out, to fit a viewer's budget or under overload."
    );
    describe_counter!("bodycast_faces_total", "Faces that crossed the network.");
    describe_counter!(
        "bodycast_faces_thinned_total",
        "Deliveries of faces left out, for distance or a viewer's budget, or under overload."
    );
    describe_counter!("bodycast_reconnections_total", "Times that this client got back into its room.");
    describe_counter!("bodycast_cluster_bytes_total", "Bytes of poses that crossed NATS.");
    describe_gauge!("bodycast_cluster_nodes", "Nodes that this one hears, itself included.");
    describe_gauge!("bodycast_cluster_bucket_current", "1 while this node has all that a bucket holds.");
    describe_counter!("bodycast_notes_dropped_total", "Stays and guests that a full disk has lost.");
    describe_counter!("bodycast_webhooks_total", "Attempts to send a webhook, by outcome.");
    describe_gauge!("bodycast_webhooks_waiting", "Webhooks that have yet to be delivered.");
    describe_gauge!("bodycast_cluster_connected", "1 while this node is connected to NATS.");
    describe_gauge!(
        "bodycast_overload_level",
        "0 normally; 1 and 2 while everyone is held to 15 and 5 poses a second."
    );
    describe_gauge!(
        "bodycast_network_busy_ratio",
        "The share of their time that the network's threads are busy."
    );
    describe_gauge!("bodycast_certificate_expiry_timestamp_seconds", "When the HTTPS certificate expires.");
    describe_counter!("bodycast_rejected_total", "Malformed or refused input.");
    describe_counter!("bodycast_actor_restarts_total", "Restarts after a panic.");
    describe_counter!("bodycast_mailbox_drops_total", "Messages dropped or refused by a full mailbox.");
    describe_gauge!("bodycast_mailbox_depth", "Messages waiting.");
    describe_gauge!(
        "bodycast_participants",
        "On a server, people connected; on a client, the other senders in its room."
    );
    describe_counter!("bodycast_make_me_total", "Guests' requests for an avatar from pictures, by outcome.");
    describe_histogram!("bodycast_make_me_seconds", "The time that each waited, and then took to scan.");
    describe_gauge!("bodycast_make_me_waiting", "Guests in Make me's queue.");
    describe_gauge!("bodycast_make_me_running", "Guests whose pictures are being scanned.");
    describe_gauge!("bodycast_rooms", "Rooms with anyone in them.");
    describe_gauge!("bodycast_avatar_store_bytes", "Disk or memory that avatar parts take on the server.");
}
