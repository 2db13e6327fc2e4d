//! The demo's table of latency and bandwidth.

use std::convert::Infallible;
use std::io::IsTerminal;
use std::time::Duration;

use bodycast_transport::{Direction, PayloadKind};

use crate::console::{note, say};
use crate::report::pose_bytes_mean;
use crate::trees::Participant;

/// What one sender has sent so far.
#[derive(Clone, Default)]
struct Counts {
    seconds: f64,
    poses: u64,
    bytes: u64,
}

pub struct Table<'a> {
    pub senders: &'a [Participant],
    pub viewer: &'a Participant,
}

impl Table<'_> {
    /// Redraws in place on a terminal. Elsewhere it is progress, and is printed afresh less often.
    pub async fn show_live(&self) -> Infallible {
        let redraws = std::io::stdout().is_terminal();
        let mut drawn = 0;
        let mut before = self.counts();
        loop {
            tokio::time::sleep(Duration::from_millis(if redraws { 1000 } else { 3000 })).await;
            let now = self.counts();
            let rows = self.rows(&std::mem::replace(&mut before, now.clone()), &now);
            if redraws {
                let erase = if drawn > 0 { format!("\x1b[{drawn}F\x1b[J") } else { String::new() };
                // Wrapping is off meanwhile, or a narrow terminal would leave debris.
                say(format_args!("{erase}\x1b[?7l\n{}\x1b[?7h", rows.join("\n")));
                drawn = rows.len() + 1;
            } else {
                note(format_args!("\n{}", rows.join("\n")));
            }
        }
    }

    pub fn summary(&self) -> String {
        let seconds = self.viewer.seconds_in_room();
        let traffic = self.viewer.link.traffic();
        let sent: u64 = self.senders.iter().map(|sender| sender.link.traffic().poses(Direction::Sent)).sum();
        let mut lines = vec![format!("Summary of {seconds:.1} s")];
        if !std::io::stdout().is_terminal() {
            lines.extend(self.rows(&vec![Counts::default(); self.senders.len()], &self.counts()));
        }
        lines.push(format!(
            "Avatars: {} kB, fetched once",
            traffic.bytes(Direction::Received, PayloadKind::Avatar) / 1000
        ));
        lines.push(format!(
            "Poses:   {} of {sent} reached the viewer, {:.0} bytes each, {:.0} kbit/s on the wire",
            traffic.poses(Direction::Received),
            pose_bytes_mean(self.senders.iter()).unwrap_or(0.0),
            self.viewer.link.quic_bytes(Direction::Received) as f64 / 125.0 / seconds,
        ));
        lines.extend(self.viewer.shown.load().latencies.summary().map(|latency| {
            format!(
                "Latency: {:.0} ms from capture to display, {:.0} ms at the 99th percentile",
                latency.median_ms, latency.p99_ms
            )
        }));
        lines.join("\n")
    }

    fn counts(&self) -> Vec<Counts> {
        let counts = |sender: &Participant| Counts {
            seconds: sender.seconds_in_room(),
            poses: sender.link.traffic().poses(Direction::Sent),
            bytes: sender.link.quic_bytes(Direction::Sent),
        };
        self.senders.iter().map(counts).collect()
    }

    /// Rates are over the time between the two counts; latencies are over the whole run.
    fn rows(&self, before: &[Counts], now: &[Counts]) -> Vec<String> {
        let line = |[name, avatar, rate, bytes, upload, median, worst]: [&str; 7]| {
            format!("{name:<14.14} {avatar:>9} {rate:>8} {bytes:>10} {upload:>9} {median:>10} {worst:>7}")
        };
        let view = self.viewer.shown.load();
        let row = |(sender, (before, now)): (&Participant, (&Counts, &Counts))| {
            let latency = view
                .people()
                .find(|seen| *seen.shown.name == sender.name)
                .and_then(|seen| seen.latencies.summary());
            let seconds = now.seconds - before.seconds;
            let stats = [
                sender.avatar_wire_bytes.map(|bytes| bytes as f64 / 1000.0),
                Some((now.poses - before.poses) as f64 / seconds),
                pose_bytes_mean([sender].into_iter()),
                Some((now.bytes - before.bytes) as f64 / 125.0 / seconds),
                latency.map(|latency| latency.median_ms),
                latency.map(|latency| latency.p99_ms),
            ];
            let [avatar, rate, bytes, upload, median, worst] =
                stats.map(|stat| stat.map_or("-".to_owned(), |stat| format!("{stat:.1}")));
            line([&sender.name, &avatar, &rate, &bytes, &upload, &median, &worst])
        };
        let heading =
            line(["Person", "Avatar kB", "Poses/s", "Pose bytes", "Up kbit/s", "Latency ms", "p99 ms"]);
        [heading].into_iter().chain(self.senders.iter().zip(before.iter().zip(now)).map(row)).collect()
    }
}
