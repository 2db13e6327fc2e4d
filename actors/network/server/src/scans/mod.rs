//! Make me: a guest's pictures wait their turn in memory, and a process of their own makes an avatar of them.
//!
//! The pictures are never looked into here, and nothing of them, not even a name, is logged.

mod job;
mod queue;
mod worker;

use std::net::IpAddr;

use bytes::Bytes;
use metrics::counter;
use tokio::sync::mpsc;

use self::job::Job;
use self::queue::Queue;
use crate::admission::{Admission, Crowded, Permit};
use crate::{Launcher, ScanLimits, Settings};

/// A guest who is further behind than this misses some progress, but never the end.
const UNREAD_LINES: usize = 32;

/// As it was uploaded.
pub struct Form {
    pub content_type: String,
    pub body: Vec<u8>,
}

pub struct Scans {
    launcher: Launcher,
    limits: ScanLimits,
    guests: Admission,
    queue: Queue,
}

impl Scans {
    /// `None` if Make me is off.
    pub fn new(settings: &Settings) -> Option<Self> {
        let limits = settings.limits.scans;
        Some(Self {
            launcher: settings.scanner.clone()?,
            limits,
            guests: Admission::with_limits(limits.at_once + limits.waiting, limits.per_address),
            queue: Queue::new(limits.at_once),
        })
    }

    /// It bounds memory, so it is held from before the upload until the answer has been read.
    pub fn admit(&self, address: IpAddr) -> Result<Permit, Crowded> {
        self.guests.admit(Some(address), 0).inspect_err(|_| count("busy"))
    }

    /// Returns what to tell the guest. Dropping that ends the scan.
    pub fn start(&self, form: Form) -> mpsc::Receiver<Bytes> {
        let (guest, answer) = mpsc::channel(UNREAD_LINES);
        let job = Job { launcher: self.launcher.clone(), limits: self.limits, guest };
        tokio::spawn(job.run(self.queue.join(), form));
        answer
    }
}

fn count(outcome: &'static str) {
    counter!("bodycast_make_me_total", "outcome" => outcome).increment(1);
}
