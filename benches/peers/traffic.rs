//! The load that every server gets: who sends when, and the tally of what arrives.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::ensure;
use bytes::Bytes;
use hdrhistogram::Histogram;
use tokio::task::yield_now;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};

use crate::relay::Pinned;

pub const ROOM_SIZE: usize = 20;
/// How long a server may take to start and admit everyone.
pub const JOIN_LIMIT: Duration = Duration::from_secs(60);

const MESSAGE_BYTES: usize = 35;
const MESSAGES_A_SECOND: u64 = 30;
const WARM_UP_SECONDS: u64 = 2;
/// How long after the last message is due it may still arrive.
const GRACE: Duration = Duration::from_secs(1);
/// The byte after the send time, which is 1 in the messages that count and 0 in the warm-up's.
const COUNTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// Of the deliveries that the schedule calls for, so a load that falls behind lowers it too.
    pub delivered_share: f64,
    pub delay_p50_ms: f64,
    pub delay_p99_ms: f64,
    pub cpu_us_a_delivery: f64,
    pub memory_mb: f64,
}

/// The others in `person`'s room. The last room may not be full.
pub fn room_mates(person: usize, people: usize) -> impl Iterator<Item = usize> {
    let first: usize = person - person % ROOM_SIZE;
    let room: Range<usize> = first..people.min(first + ROOM_SIZE);
    room.filter(move |&other| other != person)
}

/// What has arrived. Clones share one tally and one clock.
#[derive(Clone)]
pub struct Tally {
    epoch: Instant,
    arrivals: Arc<Mutex<Arrivals>>,
}

struct Arrivals {
    /// Includes late warm-up messages, because they cost the server as much as any other.
    all: u64,
    delays_us: Histogram<u64>,
}

impl Default for Tally {
    fn default() -> Self {
        let delays_us: Histogram<u64> = Histogram::new(3).expect("three digits are in range");
        Self { epoch: Instant::now(), arrivals: Arc::new(Mutex::new(Arrivals { all: 0, delays_us })) }
    }
}

impl Tally {
    /// Notes that one person has just received `message`.
    pub fn record(&self, message: &[u8]) {
        let (Some(sent), MESSAGE_BYTES) = (message.first_chunk::<8>(), message.len()) else { return };
        let mut arrivals: MutexGuard<Arrivals> = self.arrivals();
        arrivals.all += 1;
        if message[COUNTS] == 1 {
            arrivals.delays_us += self.now_us().saturating_sub(u64::from_le_bytes(*sent));
        }
    }

    /// Runs the load, calling `send` with each sender and message as it falls due.
    pub async fn measure(
        &self,
        relay: &Pinned,
        people: usize,
        seconds: u64,
        send: impl AsyncFnMut(usize, Bytes),
    ) -> anyhow::Result<Figures> {
        ensure!(people >= 2 && seconds >= 1, "the load needs at least two people and one second");
        let start: Instant = Instant::now();
        let from: Instant = start + Duration::from_secs(WARM_UP_SECONDS);
        let until: Instant = from + Duration::from_secs(seconds);
        let cost = async {
            sleep_until(from).await;
            let (cpu, arrived): (f64, u64) = (relay.cpu_seconds(), self.arrivals().all);
            sleep_until(until).await;
            let cost: f64 = (relay.cpu_seconds() - cpu) * 1e6 / (self.arrivals().all - arrived) as f64;
            sleep(GRACE).await;
            cost
        };
        // The deadline ends the sending even if a saturated server holds a sender up.
        let sending = timeout_at(until + GRACE, self.pace(start, people, seconds, send));
        let (cpu_us_a_delivery, _) = tokio::join!(cost, sending);

        let memory_mb: f64 = relay.peak_memory_mb();
        ensure!(memory_mb.is_finite(), "the server ended during the run");
        let pairs: usize = (0..people).map(|person| room_mates(person, people).count()).sum();
        let delays: &Histogram<u64> = &self.arrivals().delays_us;
        let delay_ms = |quantile: f64| -> f64 {
            if delays.is_empty() { f64::NAN } else { delays.value_at_quantile(quantile) as f64 / 1e3 }
        };
        Ok(Figures {
            delivered_share: delays.len() as f64 / (pairs as u64 * MESSAGES_A_SECOND * seconds) as f64,
            delay_p50_ms: delay_ms(0.5),
            delay_p99_ms: delay_ms(0.99),
            cpu_us_a_delivery,
            memory_mb,
        })
    }

    async fn pace(
        &self,
        start: Instant,
        people: usize,
        seconds: u64,
        mut send: impl AsyncFnMut(usize, Bytes),
    ) {
        let rate: u64 = people as u64 * MESSAGES_A_SECOND;
        let rooms: usize = people.div_ceil(ROOM_SIZE);
        // Rooms take turns, so that a room's senders are spread over the whole period. In index order
        // they would bunch, and the server could batch what independent people would not send together.
        let order: Vec<usize> = (0..ROOM_SIZE)
            .flat_map(|seat| (0..rooms).map(move |room| room * ROOM_SIZE + seat))
            .filter(|&person| person < people)
            .collect();
        for (turn, &person) in (0..rate * (WARM_UP_SECONDS + seconds)).zip(order.iter().cycle()) {
            let due: Instant = start + Duration::from_nanos(turn * 1_000_000_000 / rate);
            if due > Instant::now() {
                sleep_until(due).await;
            } else if turn % 64 == 0 {
                // A load that has fallen behind must still let its receivers and its deadline run.
                yield_now().await;
            }
            let mut message: Vec<u8> = vec![0; MESSAGE_BYTES];
            message[..8].copy_from_slice(&self.now_us().to_le_bytes());
            message[COUNTS] = u8::from(turn >= rate * WARM_UP_SECONDS);
            send(person, message.into()).await;
        }
    }

    fn now_us(&self) -> u64 {
        self.epoch.elapsed().as_micros() as u64
    }

    fn arrivals(&self) -> MutexGuard<'_, Arrivals> {
        self.arrivals.lock().expect("no holder panics")
    }
}
