//! `bodycast import`, which the server runs: a guest's file is read in a process of its own, so that the worst
//! it can do is end that process.

use std::io::{self, Read, Write};
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::gltf;

const LONGEST: Duration = Duration::from_secs(60);
#[cfg(target_os = "linux")]
const MOST_MEMORY: u64 = 2 << 30;
/// The exit status after which standard output holds a problem, rather than an avatar.
const REFUSED: u8 = 3;

/// Reads a file from standard input, and writes its bundle to standard output.
pub fn run() -> ExitCode {
    #[cfg(target_os = "linux")]
    drop(rlimit::Resource::DATA.set(MOST_MEMORY, MOST_MEMORY));
    std::thread::spawn(|| {
        std::thread::sleep(LONGEST);
        std::process::exit(1);
    });
    let mut file = Vec::new();
    let bundle =
        io::stdin().read_to_end(&mut file).map_err(|error| error.to_string()).and_then(|_| bundle_of(&file));
    let (answer, status) = match bundle {
        Ok(bundle) => (bundle, ExitCode::SUCCESS),
        Err(problem) => (format!("the file cannot be worn: {problem}").into_bytes(), REFUSED.into()),
    };
    io::stdout().write_all(&answer).and_then(|()| io::stdout().flush()).map_or(ExitCode::FAILURE, |()| status)
}

fn bundle_of(file: &[u8]) -> Result<Vec<u8>, String> {
    let gltf::Import { avatar, scaled, dropped, .. } = gltf::parse_import(file, None)?;
    let losses = [("Scaled down to fit", scaled), ("Left out", dropped)].into_iter();
    let notes: Vec<String> = losses
        .filter(|(_, list)| !list.is_empty())
        .map(|(what, list)| format!("{what}: {}.", list.join("; ")))
        .collect();
    let packed = bodycast_codec::with_notes(bodycast_codec::pack(Arc::new(avatar)).wire, &notes);
    packed.map(|packed| packed.to_bundle()).map_err(|error| error.to_string())
}

pub fn in_child_process(file: &[u8]) -> Result<Vec<u8>, String> {
    let run = || {
        let mut command = Command::new(crate::process::own_program()?);
        let mut child = command
            .arg("import")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        // If it dies before it has read it all, its status says so.
        drop(child.stdin.take().expect("it is piped").write_all(file));
        child.wait_with_output()
    };
    let output =
        run().map_err(|error: io::Error| format!("the server cannot read avatars just now: {error}"))?;
    match output.status.code() {
        Some(0) => Ok(output.stdout),
        Some(code) if code == i32::from(REFUSED) => Err(String::from_utf8_lossy(&output.stdout).into_owned()),
        _ => Err("the file is damaged, or takes too much time or memory to read; simplify it".into()),
    }
}
