//! The actor round a scan of photos. It reads them itself, so after a restart it simply starts again.

use std::convert::Infallible;

use bodycast_supervisor::{Actor, Context, Outlet};

use super::{Album, Looks, scan_photos};
use crate::ScanEvent;
use crate::steps::Steps;

pub struct PhotoActor {
    pub album: Album,
    pub looks: Looks,
    pub events: Outlet<ScanEvent>,
}

impl Actor for PhotoActor {
    const KIND: &'static str = "mesh";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, _context: &mut Context<'_, Self>) {
        let mut steps = Steps::new(self.events.clone());
        let scan = scan_photos(&self.album, &self.looks, &mut |step| steps.begin(step));
        steps.finish(scan);
    }
}
