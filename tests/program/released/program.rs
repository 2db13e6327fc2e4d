//! The program under test, in a folder of its own.

use std::path::PathBuf;
use std::process::Command;

use super::release::{Release, copy};
use crate::support::{Finished, Running, Sandbox, Server};

/// The room that the stored tokens open, and that the stored call was made in.
pub const ROOM: &str = "hall";

/// Today's program, unless a release is being pinned.
pub fn binary() -> PathBuf {
    std::env::var_os("BODYCAST_PIN_BIN").unwrap_or(env!("CARGO_BIN_EXE_bodycast").into()).into()
}

pub struct Program {
    pub sandbox: Sandbox,
}

impl Program {
    pub fn new() -> Self {
        Self { sandbox: Sandbox::new() }
    }

    /// Its folder starts as a copy of the release's, so that nothing stored is ever written to.
    pub fn with_files_of(release: &Release) -> Self {
        let program = Self::new();
        copy(&release.folder, &program.path(""));
        program
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.sandbox.path(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(binary());
        command.args(line.split_whitespace()).current_dir(self.path(""));
        for variable in ["HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"] {
            command.env(variable, self.path("home"));
        }
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn start(&self, line: &str) -> Running {
        Running::start(&mut self.command(line))
    }

    pub fn run(&self, line: &str) -> Finished {
        self.start(line).finish()
    }

    /// What a command that must succeed prints.
    #[track_caller]
    pub fn output(&self, line: &str) -> String {
        self.run(line).assert_success().stdout.trim().to_owned()
    }

    pub fn serve(&self, flags: &str) -> Server {
        start_server(&mut self.serve_command(flags))
    }

    pub fn serve_command(&self, flags: &str) -> Command {
        self.command(&format!("serve --listen 127.0.0.1:0 --ops 127.0.0.1:0 {flags}"))
    }
}

pub fn start_server(command: &mut Command) -> Server {
    let mut process = Running::start(command);
    let link = process.link_after("Rooms:");
    let (origin, _) = link.split_once("/r/").unwrap();
    Server { origin: origin.to_owned(), ops: process.origin_after("Metrics:"), process }
}

pub fn room_url(server: &Server) -> String {
    format!("{}/r/{ROOM}", server.origin)
}

/// Ends a program as Ctrl-C does.
#[track_caller]
pub fn interrupt(running: Running) -> Finished {
    running.signal("INT");
    let finished = running.finish();
    finished.assert_success();
    finished
}
