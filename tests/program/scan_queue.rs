//! Make me's queue and bounds, on a server whose worker is a shell that does what each upload tells it to.

use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use bodycast_protocol::details::ScanNews;
use bodycast_server::{Asset, Https, Limits, ScanLimits, Settings, Site};
use bodycast_supervisor::Supervisor;

use crate::support::{Sandbox, Upload, until};

const USUAL: ScanLimits = Limits::DEFAULT.scans;
const MAKE: &str = r#"printf '{"type": "made", "bundle_bytes": 3, "glb_bytes": 2, "advice": []}\nab\ncd'"#;
/// The step is the process's number.
const HANG: &str = r#"echo "{\"type\": \"working\", \"step\": \"$$\"}"; exec sleep 100"#;

struct NoSite;

impl Site for NoSite {
    fn page_file(&self, _: &str) -> Result<Asset, &'static str> {
        Err("there is no page")
    }

    fn surroundings(&self, _: &str) -> Asset {
        Asset::new(&[])
    }

    fn import(&self, _: &[u8]) -> Result<Vec<u8>, String> {
        Err("there are no imports".into())
    }

    fn invited_avatar(&self, _: &str) -> Option<Result<Vec<u8>, String>> {
        None
    }
}

struct Node {
    origin: String,
    _runtime: tokio::runtime::Runtime,
}

impl Node {
    /// It is behind a proxy, so that guests can seem to come from different addresses.
    fn start(scans: ScanLimits) -> Self {
        let shell = || {
            let mut command = Command::new("sh");
            command.args(["-c", "read content_type; exec sh"]);
            Ok(command)
        };
        let settings = Settings {
            open: true,
            https: Https::Proxy,
            limits: Limits { scans, ..Limits::DEFAULT },
            scanner: Some(Arc::new(shell)),
            ..Settings::new("127.0.0.1:0".parse().unwrap(), Arc::new(|_| Ok(())), Arc::new(NoSite))
        };
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let server =
            runtime.block_on(async { bodycast_server::Server::start(settings, &Supervisor::start()) });
        Self { origin: server.unwrap().address().to_string(), _runtime: runtime }
    }

    fn send(&self, script: &str) -> Upload {
        Upload::send(&self.origin, &[], script.as_bytes())
    }

    /// Also returns the folder that the worker has for as long as it has not been reaped.
    fn hang(&self) -> (Upload, std::path::PathBuf) {
        let mut upload = self.send(HANG);
        assert_eq!(upload.news(), starting());
        let ScanNews::Working { step } = upload.news() else { panic!("it did not start") };
        (upload, format!("/proc/{step}").into())
    }

    fn assert_works(&self) {
        let mut upload = self.send(MAKE);
        assert_eq!(upload.ending(), ScanNews::Made { bundle_bytes: 3, glb_bytes: 2, advice: Vec::new() });
        assert_eq!(upload.rest(), b"ab\ncd");
    }
}

fn starting() -> ScanNews {
    ScanNews::Working { step: "starting".into() }
}

#[track_caller]
fn assert_failed(mut upload: Upload, words: &str) {
    let ending = upload.ending();
    assert!(matches!(&ending, ScanNews::Failed { problem } if problem.contains(words)), "{ending:?}");
}

#[test]
fn guests_see_their_place_move_up_and_are_served_in_order() {
    let sandbox = Sandbox::new();
    let node = Node::start(ScanLimits { waiting: 3, ..USUAL });
    let (first, _) = node.hang();
    let order = sandbox.path("order");
    let [mut second, mut third, mut fourth] =
        [2, 3, 4].map(|guest| node.send(&format!("echo {guest} >>{order:?}; {MAKE}")));
    let places = [&mut second, &mut third, &mut fourth].map(Upload::news);
    assert_eq!(places, [1, 2, 3].map(|place| ScanNews::Waiting { place }));
    assert_eq!(node.send(MAKE).status, 503);

    drop(third);
    assert_eq!(fourth.news(), ScanNews::Waiting { place: 2 });
    assert!(!order.exists());
    drop(first);
    assert!([second, fourth].iter_mut().all(|guest| matches!(guest.ending(), ScanNews::Made { .. })));
    assert_eq!(std::fs::read_to_string(order).unwrap(), "2\n4\n");
}

#[test]
fn one_address_cannot_fill_the_queue() {
    let node = Node::start(ScanLimits { per_address: 2, ..USUAL });
    let send = |address| Upload::send(&node.origin, &[("X-Forwarded-For", address)], HANG.as_bytes());
    let uploads = ["192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.2"].map(send);
    assert_eq!(uploads.each_ref().map(|upload| upload.status), [200, 200, 429, 200]);
    drop(uploads);
    until("the address is let in again", || (send("192.0.2.1").status == 200).then_some(()));
}

#[test]
fn a_silent_answer_has_a_heartbeat_and_hanging_up_kills_the_worker() {
    let node = Node::start(USUAL);
    let (mut upload, worker) = node.hang();
    assert_eq!(upload.line(), "");
    assert!(worker.exists());
    drop(upload);
    node.assert_works();
    assert!(!worker.exists());
}

#[test]
fn a_worker_that_hangs_is_killed_in_time() {
    let node = Node::start(ScanLimits { longest_scan: Duration::from_secs(2), ..USUAL });
    let (upload, worker) = node.hang();
    assert_failed(upload, "too long");
    assert!(!worker.exists());
    node.assert_works();
}

#[test]
fn a_worker_that_crashes_or_overruns_fails_only_its_own_guest() {
    let node = Node::start(USUAL);
    let cut_short = MAKE.replace('3', "30");
    let too_large = format!("{}; exec cat /dev/zero", MAKE.replace('3', "30000000"));
    for script in
        ["kill -KILL $$", "echo nonsense; exec sleep 100", "exec cat /dev/zero", &cut_short, &too_large]
    {
        assert_failed(node.send(script), "scanner failed");
    }
    node.assert_works();
}

#[test]
fn an_upload_and_a_wait_are_bounded() {
    let brief = Duration::from_millis(300);
    let node = Node::start(ScanLimits { longest_upload: brief, longest_wait: brief, ..USUAL });
    assert_eq!(Upload::send_part(&node.origin, &[], b"half", 8).status, 408);
    let _first = node.hang();
    assert_failed(node.send(MAKE), "busy");
    assert_eq!(Upload::send(&Node::start(USUAL).origin, &[], &vec![0; (32 << 20) + 1]).status, 413);
}
