//! Times a scan's steps, and tells of them.

use bodycast_model::clock::{self, Seconds};
use bodycast_supervisor::Outlet;

use crate::{Scan, ScanError, ScanEvent};

pub struct Steps {
    pub events: Outlet<ScanEvent>,
    /// Each with the time at which it began.
    begun: Vec<(&'static str, Seconds)>,
}

impl Steps {
    pub fn new(events: Outlet<ScanEvent>) -> Self {
        Self { events, begun: Vec::new() }
    }

    pub fn begin(&mut self, step: &'static str) {
        self.begun.push((step, clock::now()));
        self.events.send(ScanEvent::Step(step));
    }

    pub fn finish(&self, mut scan: Result<Scan, ScanError>) {
        if let Ok(scan) = &mut scan {
            let ends = self.begun.iter().skip(1).map(|(_, began)| *began).chain([clock::now()]);
            scan.stats.steps =
                self.begun.iter().zip(ends).map(|((step, began), ended)| (*step, ended - began)).collect();
            metrics::histogram!("bodycast_scan_seconds").record(clock::now() - self.begun[0].1);
        }
        self.events.send(ScanEvent::Finished(Box::new(scan)));
    }
}
