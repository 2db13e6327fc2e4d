//! The actor round the scanner. It pulls its frames, so after a restart it simply starts again.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::{FrameReply, FrameRequest};
use bodycast_supervisor::{Actor, Context, Outlet};

use crate::steps::Steps;
use crate::{Scan, ScanError, Scanner};

/// A request that the sensor has lost, by crashing, is made again after this long.
const ASK_AGAIN: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub enum ScanEvent {
    /// A step has begun.
    Step(&'static str),
    /// This many of the recording's frames have been looked through.
    FramesRead(usize),
    Finished(Box<Result<Scan, ScanError>>),
}

pub struct MeshActor {
    /// `None` once the scan has finished.
    scanner: Option<Scanner>,
    requests: Outlet<FrameRequest>,
    steps: Steps,
}

impl MeshActor {
    pub fn new(scanner: Scanner, requests: Outlet<FrameRequest>, events: Outlet<ScanEvent>) -> Self {
        Self { scanner: Some(scanner), requests, steps: Steps::new(events) }
    }

    fn advance(&mut self, context: &mut Context<'_, Self>) {
        if let Some(request) = self.scanner.as_ref().and_then(Scanner::poll_request) {
            self.requests.send(request);
            context.after(ASK_AGAIN, move |actor, context| {
                if actor.scanner.as_ref().and_then(Scanner::poll_request) == Some(request) {
                    actor.advance(context);
                }
            });
        } else if let Some(scanner) = self.scanner.take() {
            let scan = scanner.finish(&mut |step| self.steps.begin(step));
            self.steps.finish(scan);
        }
    }
}

impl Actor for MeshActor {
    const KIND: &'static str = "mesh";
    type Command = FrameReply;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        self.steps.begin("reading frames");
        self.advance(context);
    }

    fn handle_command(&mut self, FrameReply { request, frame }: FrameReply, context: &mut Context<'_, Self>) {
        let Some(scanner) = self.scanner.as_mut().filter(|scanner| scanner.poll_request() == Some(request))
        else {
            return;
        };
        if !request.with_color {
            self.steps.events.send(ScanEvent::FramesRead(request.index + 1));
        }
        scanner.handle_frame(*frame);
        self.advance(context);
    }
}
