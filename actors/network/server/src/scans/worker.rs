//! The process that scans one guest's pictures.
//!
//! It is given a form's content type on a line, and then the form. It answers as the route does: with lines of
//! `ScanNews`, and the files after the last. It reads a stranger's files, so its answer is bounded and checked.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ExitStatus, Stdio};
use std::thread;

use bodycast_protocol::details::ScanNews;
use tokio::sync::mpsc;

use super::Form;
use crate::Launcher;

/// A scan's bundle and glTF file take a few megabytes.
const MOST_OUTPUT_BYTES: u64 = 16 << 20;

/// One line, with the files that follow it.
pub struct Message {
    pub news: ScanNews,
    pub bytes: Vec<u8>,
}

impl From<ScanNews> for Message {
    fn from(news: ScanNews) -> Self {
        let mut bytes = serde_json::to_vec(&news).expect("it is plain data");
        bytes.push(b'\n');
        Self { news, bytes }
    }
}

/// Killed when it is dropped.
pub struct Worker {
    child: Child,
    /// It ends early if the process dies, or says what cannot be understood.
    pub messages: mpsc::Receiver<Message>,
}

impl Worker {
    /// This blocks. The pipes have threads of their own.
    pub fn start(launcher: &Launcher, form: Form) -> io::Result<Self> {
        let mut command = launcher()?;
        // What it might say there could tell of the pictures, and would end in the log.
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let (sender, messages) = mpsc::channel(1);
        let mut worker = Self { child: command.spawn()?, messages };
        let mut input = worker.child.stdin.take().expect("it is piped");
        let output = worker.child.stdout.take().expect("it is piped");
        // If it dies before it has read it all, its silence says so.
        thread::Builder::new().spawn(move || {
            writeln!(input, "{}", form.content_type).and_then(|()| input.write_all(&form.body))
        })?;
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output.take(MOST_OUTPUT_BYTES));
            std::iter::from_fn(|| read(&mut output)).all(|message| sender.blocking_send(message).is_ok())
        })?;
        Ok(worker)
    }

    /// Blocks until its memory has been given back.
    pub fn stop(&mut self) -> io::Result<ExitStatus> {
        self.child.kill()?;
        self.child.wait()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        drop(self.stop());
    }
}

fn read(output: &mut impl BufRead) -> Option<Message> {
    let mut line = String::new();
    output.read_line(&mut line).ok()?;
    let mut message = Message::from(serde_json::from_str::<ScanNews>(&line).ok()?);
    let files = match message.news {
        ScanNews::Made { bundle_bytes, glb_bytes, .. } => bundle_bytes.checked_add(glb_bytes)?,
        _ => 0,
    };
    let found = output.take(files as u64).read_to_end(&mut message.bytes).ok()?;
    (found == files).then_some(message)
}
