//! The actor round the guide. After a restart the person begins again.

use std::convert::Infallible;

use bodycast_model::{Facing, Frame};
use bodycast_supervisor::{Actor, Outlet};

use super::{Cue, Guide};

pub enum GuideEvent {
    Say(Cue),
    Finished(Vec<(Frame, Option<Facing>)>),
}

pub struct GuideActor {
    /// `None` once it has finished.
    guide: Option<Guide>,
    events: Outlet<GuideEvent>,
}

impl GuideActor {
    pub fn new(events: Outlet<GuideEvent>) -> Self {
        Self { guide: Some(Guide::default()), events }
    }
}

impl Actor for GuideActor {
    const KIND: &'static str = "guide";
    type Command = Infallible;
    type Sample = Box<Frame>;

    fn handle_sample(&mut self, frame: Box<Frame>) {
        let Some(cue) = self.guide.as_mut().and_then(|guide| guide.handle_frame(*frame)) else { return };
        self.events.send(GuideEvent::Say(cue));
        if let Some(guide) = self.guide.take_if(|_| cue == Cue::Done) {
            self.events.send(GuideEvent::Finished(guide.finish()));
        }
    }
}
