use std::fs::File;
use std::process::{Child, Command, Stdio};

use tempfile::NamedTempFile;

use super::{Sandbox, until};

/// Killed when dropped, so a failed test leaves nothing behind.
pub struct Running {
    child: Child,
    outputs: [NamedTempFile; 2],
}

#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let outputs = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let [stdout, stderr]: [File; 2] = outputs.each_ref().map(|file| file.reopen().unwrap());
        let child = command
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr)
            .spawn()
            .unwrap();
        Self { child, outputs }
    }

    pub fn printed(&self) -> [String; 2] {
        self.outputs.each_ref().map(|file| std::fs::read_to_string(file).unwrap())
    }

    /// Waits for a line that starts with `label`, and returns the URL in it.
    pub fn link_after(&mut self, label: &str) -> String {
        until(label, || {
            let exited = self.child.try_wait().unwrap();
            let printed = self.printed().concat();
            let line =
                printed.split_inclusive('\n').find(|line| line.starts_with(label) && line.ends_with('\n'));
            assert!(line.is_some() || exited.is_none(), "it exited with: {printed}");
            line?.split_whitespace().find(|word| word.contains("://")).map(str::to_owned)
        })
    }

    /// The `http://HOST:PORT` of that URL.
    pub fn origin_after(&mut self, label: &str) -> String {
        format!("http://{}", self.link_after(label).split('/').nth(2).unwrap())
    }

    #[cfg(unix)]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, name: &str) {
        send_signal(name, &self.child.id().to_string());
    }

    #[cfg(target_os = "linux")]
    pub fn children(&self) -> Vec<String> {
        let is_child = |process: &std::fs::DirEntry| {
            let status = std::fs::read_to_string(process.path().join("status")).unwrap_or_default();
            status.contains(&format!("PPid:\t{}\n", self.child.id()))
        };
        std::fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter(is_child)
            .map(|process| process.file_name().into_string().unwrap())
            .collect()
    }

    #[cfg(target_os = "linux")]
    pub fn signal_children(&self, name: &str) {
        send_signal(name, &self.children().join(" "));
    }

    pub fn finish(mut self) -> Finished {
        let code = until("it exits", || self.child.try_wait().unwrap()).code();
        let [stdout, stderr] = self.printed();
        Finished { code, stdout, stderr }
    }
}

#[cfg(unix)]
fn send_signal(name: &str, processes: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -s {name} {processes}")]).status().unwrap().success()
    );
}

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}

impl Finished {
    #[track_caller]
    pub fn assert_success(&self) -> &Self {
        assert!(self.code == Some(0) && !self.stderr.contains("panicked"), "{self:#?}");
        self
    }

    /// The last line is the only error, and holds all the words.
    #[track_caller]
    pub fn assert_error(&self, words: &[&str]) {
        let last = self.stderr.lines().last().unwrap_or_default();
        assert!(
            self.code == Some(1) && last.starts_with("error: ") && !self.stderr.contains("panicked"),
            "{self:#?}"
        );
        assert!(words.iter().all(|word| last.contains(word)), "{last:?} lacks one of {words:?}");
    }
}

pub struct Server {
    pub process: Running,
    pub origin: String,
    pub ops: String,
}

impl Server {
    pub fn start(sandbox: &Sandbox, flags: &str) -> Self {
        Self::start_on(0, sandbox, flags)
    }

    pub fn start_on(port: u16, sandbox: &Sandbox, flags: &str) -> Self {
        let mut process =
            sandbox.start(format!("serve --listen 127.0.0.1:{port} --ops 127.0.0.1:0 {flags}").trim(), &[]);
        Self { origin: process.origin_after("Rooms:"), ops: process.origin_after("Metrics:"), process }
    }

    pub fn join(&self, sandbox: &Sandbox, room: &str, flags: &str) -> Running {
        sandbox.start(format!("join {}/r/{room} {flags}", self.origin).trim(), &[])
    }

    pub fn until_there_are(&self, people: u32) {
        until(&format!("{people} are there"), || {
            metric(&self.ops, "bodycast_participants", &[]).filter(|&count| count == f64::from(people))
        });
    }
}

/// It trusts any certificate, and says which it was shown.
pub fn http_client() -> reqwest::Client {
    #[expect(deprecated, reason = "it is the provider that the program uses")]
    drop(rustls::crypto::ring::default_provider().install_default());
    reqwest::Client::builder()
        .no_proxy()
        .no_gzip()
        .tls_danger_accept_invalid_certs(true)
        .tls_info(true)
        .build()
        .unwrap()
}

pub fn http(method: &str, url: &str) -> (u16, String) {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let response = http_client().request(method.parse().unwrap(), url).send().await.unwrap();
        (response.status().as_u16(), response.text().await.unwrap())
    })
}

/// The sum of a metric's series that hold all of `labels`; `None` if there is none.
pub fn metric(ops: &str, name: &str, labels: &[&str]) -> Option<f64> {
    let (_, text) = http("GET", &format!("{ops}/metrics"));
    let series = text.lines().filter(|line| {
        line.split(['{', ' ']).next() == Some(name) && labels.iter().all(|label| line.contains(label))
    });
    series.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).reduce(|a, b| a + b)
}
