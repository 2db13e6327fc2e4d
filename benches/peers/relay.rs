//! A server under test, as a child process with one core to itself.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::Context;

/// The unit of the times in `/proc`, which Linux keeps fixed whatever its own tick rate.
const TICKS_A_SECOND: f64 = 100.0;

/// A process confined to core 0, silenced, and killed on drop.
pub struct Pinned {
    child: Child,
}

impl Pinned {
    pub fn start(program: &Path, args: &[&str]) -> anyhow::Result<Self> {
        // `taskset` replaces itself with the program, so the child's id is the server's.
        let child: Child = Command::new("taskset")
            .args(["-c", "0"])
            .arg(program)
            .args(args)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .with_context(|| format!("starting {} under taskset", program.display()))?;
        Ok(Self { child })
    }

    /// User and system time of all threads so far, in steps of 10 ms. NaN if it cannot be read.
    pub fn cpu_seconds(&self) -> f64 {
        let stat: String = self.proc_file("stat");
        // The name in brackets may hold spaces, so fields are counted from its end.
        let fields: &str = stat.rsplit_once(')').map_or("", |(_, rest)| rest);
        (number_at(fields, 11) + number_at(fields, 12)) / TICKS_A_SECOND
    }

    /// The largest resident size so far, in units of 2^20 bytes. NaN if the process has ended.
    pub fn peak_memory_mb(&self) -> f64 {
        let status: String = self.proc_file("status");
        let line: &str = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap_or("");
        number_at(line, 1) / 1024.0
    }

    fn proc_file(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.child.id())).unwrap_or_default()
    }
}

impl Drop for Pinned {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn number_at(text: &str, index: usize) -> f64 {
    text.split_whitespace().nth(index).and_then(|word| word.parse().ok()).unwrap_or(f64::NAN)
}

/// A loopback port that is free just now for both TCP and UDP, as servers differ in which they use.
pub fn free_port() -> u16 {
    loop {
        let tcp: TcpListener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).expect("a loopback port");
        let port: u16 = tcp.local_addr().expect("a bound address").port();
        if UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).is_ok() {
            return port;
        }
    }
}
