//! The actor round the scanner. It pulls its frames, so after a restart it simply starts again.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{FrameReply, FrameRequest};
use bodycast_supervisor::{Actor, Context, Outlet};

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
    events: Outlet<ScanEvent>,
    steps: Vec<Step>,
}

struct Step {
    name: &'static str,
    began: Seconds,
}

impl MeshActor {
    pub fn new(scanner: Scanner, requests: Outlet<FrameRequest>, events: Outlet<ScanEvent>) -> Self {
        Self { scanner: Some(scanner), requests, events, steps: Vec::new() }
    }

    fn begin(&mut self, step: &'static str) {
        self.steps.push(Step { name: step, began: clock::now() });
        self.events.send(ScanEvent::Step(step));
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
            let scan = scanner.finish(&mut |step| self.begin(step)).map(|mut scan| {
                let ends = self.steps.iter().skip(1).map(|step| step.began).chain([clock::now()]);
                scan.stats.steps = self
                    .steps
                    .iter()
                    .zip(ends)
                    .map(|(step, ended)| (step.name, ended - step.began))
                    .collect();
                metrics::histogram!("bodycast_scan_seconds").record(clock::now() - self.steps[0].began);
                scan
            });
            self.events.send(ScanEvent::Finished(Box::new(scan)));
        }
    }
}

impl Actor for MeshActor {
    const KIND: &'static str = "mesh";
    type Command = FrameReply;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        self.begin("reading frames");
        self.advance(context);
    }

    fn handle_command(&mut self, FrameReply { request, frame }: FrameReply, context: &mut Context<'_, Self>) {
        let Some(scanner) = self.scanner.as_mut().filter(|scanner| scanner.poll_request() == Some(request))
        else {
            return;
        };
        if !request.with_color {
            self.events.send(ScanEvent::FramesRead(request.index + 1));
        }
        scanner.handle_frame(*frame);
        self.advance(context);
    }
}
