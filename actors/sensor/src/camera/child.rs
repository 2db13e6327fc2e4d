//! The parent's side of a driver's process.

use std::io;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use bodycast_model::Frame;
use tokio::sync::mpsc;

use super::driver::NOT_PLUGGED_IN;
use super::pipe::{self, Message};
use super::{CameraError, CameraKind, DriverRequest, Purpose};

/// How to start a driver. The program must hand the argument that follows these to [`super::run_driver`].
#[derive(Clone, Debug)]
pub struct Launcher {
    pub program: PathBuf,
    pub arguments: &'static [&'static str],
}

impl Launcher {
    /// What is plugged in, of which there is at least one.
    pub async fn list(&self, kind: &CameraKind) -> Result<Vec<String>, CameraError> {
        let request =
            DriverRequest { kind: kind.clone(), purpose: Purpose::Listing, repeats: false, began: 0.0 };
        let found = async {
            match self.start(&request)?.next(Duration::from_secs(15)).await? {
                Message::Found(names) if !names.is_empty() => Ok(names),
                _ => Err(Fault::Failed(NOT_PLUGGED_IN.into())),
            }
        };
        found.await.map_err(|fault| fault.of(kind))
    }

    /// Reads a recording through, once. Nothing is restarted, since a file would only fail the same way again.
    pub async fn read_through(
        &self,
        request: &DriverRequest,
        frames: mpsc::Sender<Frame>,
    ) -> Result<(), CameraError> {
        let read = async {
            let mut driver = self.start(request)?;
            while let Message::Frame(frame) = driver.next(Duration::from_secs(30)).await?
                && frames.send(*frame).await.is_ok()
            {}
            Ok::<(), Fault>(())
        };
        read.await.map_err(|fault| fault.of(&request.kind))
    }

    pub(super) fn start(&self, request: &DriverRequest) -> Result<DriverProcess, Fault> {
        let started = || {
            let (mut reader, writer) = io::pipe()?;
            let (sender, messages) = mpsc::channel(1);
            let output =
                || if tracing::enabled!(tracing::Level::DEBUG) { io::stderr().into() } else { Stdio::null() };
            let mut command = Command::new(&self.program);
            command.args(self.arguments).arg(serde_json::to_string(request)?);
            // Ctrl-C is for the parent, which would otherwise take the driver's end for a crash.
            #[cfg(unix)]
            std::os::unix::process::CommandExt::process_group(&mut command, 0);
            let child = command.stdin(writer).stdout(output()).stderr(output()).spawn()?;
            std::thread::spawn(move || {
                let incoming = std::iter::repeat_with(|| pipe::read(&mut reader));
                incoming
                    .filter(|message| !matches!(message, Ok(Message::Waiting)))
                    .try_for_each(|message| sender.blocking_send(message))
                    .is_ok()
            });
            Ok(DriverProcess { child: Some(child), messages })
        };
        started().map_err(|error: io::Error| Fault::Failed(format!("its driver cannot be started: {error}")))
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{0}")]
    Failed(String),
    #[error("its driver crashed")]
    Crashed,
    #[error("its driver stopped answering")]
    Hung,
}

impl Fault {
    pub fn cause(&self) -> &'static str {
        match self {
            Self::Failed(_) => "error",
            Self::Crashed => "crash",
            Self::Hung => "hang",
        }
    }

    fn of(self, kind: &CameraKind) -> CameraError {
        CameraError { camera: kind.to_string(), problem: self.to_string() }
    }
}

/// Killed when dropped.
pub struct DriverProcess {
    child: Option<Child>,
    messages: mpsc::Receiver<io::Result<Message>>,
}

impl DriverProcess {
    pub async fn next(&mut self, limit: Duration) -> Result<Message, Fault> {
        match tokio::time::timeout(limit, self.messages.recv()).await {
            Ok(Some(Ok(Message::Failed(problem)))) => Err(Fault::Failed(problem)),
            Ok(Some(Ok(message))) => Ok(message),
            Ok(Some(Err(error))) if error.kind() != io::ErrorKind::UnexpectedEof => {
                Err(Fault::Failed(format!("its driver sent garbage: {error}")))
            }
            Ok(_) => Err(Fault::Crashed),
            Err(_) => Err(Fault::Hung),
        }
    }
}

impl Drop for DriverProcess {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            drop(child.kill());
            // One that is stuck in the kernel, as USB drivers can be, may take any time to die.
            std::thread::spawn(move || child.wait());
        }
    }
}
