mod doll;
mod face_rig;
mod faces;
mod fixtures;
mod joints;
#[cfg(target_os = "linux")]
mod monado;
mod photos;
mod proxy;
mod raw;
mod running;
mod upload;

use std::net::{TcpListener, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

pub use doll::Doll;
pub use face_rig::assert_face_moves;
pub use faces::{Faces, face_take};
pub use fixtures::*;
pub use joints::{Joints, Row};
#[cfg(target_os = "linux")]
pub use monado::{Monado, is_inside_monado};
pub use photos::{photo, selfie, turn_of, write_turn};
pub use proxy::Proxy;
pub use raw::Raw;
pub use running::{Finished, Running, Server, http, http_client, metric};
pub use upload::Upload;

/// Generous, since tests share a few cores with scans. Nothing waits this long when it works.
pub const PATIENCE: Duration = Duration::from_secs(90);

pub fn until<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// A folder to run the program in, and another to be its home.
pub struct Sandbox(tempfile::TempDir, tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `line` is split at spaces, and each `{}` in it becomes the next of `paths`.
    pub fn start(&self, line: &str, paths: &[&Path]) -> Running {
        Running::start(&mut self.command(line, paths))
    }

    /// It has no desktop.
    pub fn command(&self, line: &str, paths: &[&Path]) -> Command {
        let mut paths = paths.iter();
        let arguments = line
            .split(' ')
            .map(|word| if word == "{}" { paths.next().unwrap().as_os_str() } else { word.as_ref() });
        let mut command = Command::new(env!("CARGO_BIN_EXE_bodycast"));
        command
            .args(arguments)
            .envs(["HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"].map(|name| (name, self.1.path())))
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str, paths: &[&Path]) -> Finished {
        self.start(line, paths).finish()
    }

    /// Makes `secret` if it is not there yet.
    pub fn token(&self, flags: &str) -> String {
        if !self.path("secret").exists() {
            std::fs::write(self.path("secret"), "a secret for a test\n").unwrap();
        }
        self.run(&format!("token --secret-file secret {flags}"), &[])
            .assert_success()
            .stdout
            .trim()
            .to_owned()
    }

    /// Waits until `viewer.csv` shows `name` further ahead than any buffer holds.
    pub fn until_moving(&self, viewer: &str, name: &str) {
        let latest = || Joints::read(&self.path(&format!("{viewer}.csv"))).latest(name);
        let before = until(&format!("{viewer} sees {name}"), latest);
        until(&format!("{viewer} sees {name} move on"), || latest().filter(|&time| time > before + 0.8));
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&std::fs::read(self.path(name)).unwrap()).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

/// Free on TCP and UDP a moment ago, and below the ports that the system hands out.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let is_free = |port: &u16| {
        TcpListener::bind(("127.0.0.1", *port)).and(UdpSocket::bind(("127.0.0.1", *port))).is_ok()
    };
    std::iter::repeat_with(|| {
        20_000 + ((std::process::id() * 101 + TAKEN.fetch_add(1, Ordering::Relaxed)) % 10_000) as u16
    })
    .find(is_free)
    .unwrap()
}

/// A path that `tests/run` provides where it can. Without it a test is skipped, unless none may be.
pub fn provided(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).filter(|path| !path.is_empty());
    assert!(path.is_some() || std::env::var_os("BODYCAST_SKIP_NOTHING").is_none(), "{variable} is not set");
    path.map(|path| std::path::absolute(path).unwrap())
}

/// Asserts that the Khronos validator finds no error in a file.
pub fn assert_valid_gltf(file: &Path) {
    let Some(tools) = provided("BODYCAST_NODE_TOOLS") else { return };
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tools/validate.cjs");
    let output = Command::new("node").arg(script).arg(file).env("NODE_PATH", tools).output().unwrap();
    assert!(output.status.success(), "{}: {}", file.display(), String::from_utf8_lossy(&output.stderr));
}
