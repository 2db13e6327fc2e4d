//! Orders given while nodes and NATS are killed, and disks fill.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::RwLock;
use std::thread::{scope, sleep};
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::released::http::block_on;

const HOSTS: u64 = 4;
const ORDERS_EACH: usize = 120;
const LISTS: [&str; 2] = ["mutes", "removals"];

/// A write past the limit then fails as on a full disk, where it would have killed the process.
fn serve(sandbox: &Sandbox, flags: &str) -> Server {
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' XFSZ; exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_bodycast")]);
    command.args(format!("serve --listen 127.0.0.1:0 --ops 127.0.0.1:0 {flags}").split(' '));
    let mut process = Running::start(command.current_dir(sandbox.path("")));
    Server { origin: process.origin_after("Rooms:"), ops: process.origin_after("Metrics:"), process }
}

/// No file of the process can be written beyond that many bytes.
fn limit_files(process: &Running, bytes: &str) {
    let limit = format!("--fsize={bytes}:unlimited");
    assert!(
        Command::new("prlimit")
            .args(["--pid", &process.id().to_string(), &limit])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn an_order_on_a_full_disk_is_refused_changes_nothing_and_is_stored_when_repeated() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let ann = sandbox.token("--room hall --name Ann");
    let server = serve(&sandbox, GUARDED);
    limit_files(&server.process, "2000");
    let order = |verb: &str| sandbox.run(&format!("{verb} {} --sub Ann", link(&server, &host)), &[]);
    for verb in ["remove", "mute"] {
        order(verb).assert_error(&["nothing was changed", "disk is full"]);
    }
    visit(&sandbox, &server, &ann).assert_success();
    assert!(ask(&server, &host, "GET", "attendance", "").text().contains("stays are missing"));
    assert_eq!(http("DELETE", &format!("{}/history/stays?name=Bob", server.ops)).0, 507);
    let readiness = || http("GET", &format!("{}/readyz", server.ops));
    until("it says that it is not ready", || readiness().1.contains("disk").then_some(()));

    limit_files(&server.process, "unlimited");
    order("remove").assert_success();
    until("it is ready again", || (readiness().0 == 200).then_some(()));
    drop(server);
    let server = serve(&sandbox, GUARDED);
    visit(&sandbox, &server, &ann).assert_error(&["removed"]);
    assert_eq!(ask(&server, &host, "GET", "mutes", "").text(), "[]");
    assert_eq!(
        rows(&ask(&server, &host, "GET", "attendance", "").text()).len(),
        1,
        "her stay waited for space"
    );
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Acknowledged,
    Refused,
    /// The node died with it, or NATS did.
    InDoubt,
}

/// For each list and subject, whether they may be on it.
type Possible = BTreeMap<(&'static str, String), BTreeSet<bool>>;

fn give_orders(seed: u64, origins: &RwLock<Vec<String>>, host: &str) -> (Possible, Vec<Outcome>) {
    let mut random = StdRng::seed_from_u64(seed);
    let mut possible = Possible::new();
    let mut outcomes = Vec::new();
    for _ in 0..ORDERS_EACH {
        let list = LISTS[random.random_range(0..2)];
        let sub = format!("{seed}-{}", random.random_range(0..30));
        let states = possible.entry((list, sub.clone())).or_insert([false].into());
        // Always the opposite of how it stands, so that every order shows if it is lost or slips through.
        let wanted = !states.first().unwrap();
        let origin =
            origins.read().map(|origins| origins[random.random_range(0..origins.len())].clone()).unwrap();
        let order = request(if wanted { "POST" } else { "DELETE" }, &format!("{origin}/r/hall/{list}"));
        let outcome = match block_on(async { order.bearer_auth(host).body(sub).send().await }) {
            Ok(answer) => match answer.status().as_u16() {
                204 => Outcome::Acknowledged,
                503 | 507 => Outcome::Refused,
                504 => Outcome::InDoubt,
                other => panic!("an order was answered with {other}"),
            },
            Err(error) if error.is_connect() => Outcome::Refused,
            Err(_) => Outcome::InDoubt,
        };
        match outcome {
            Outcome::Acknowledged => *states = [wanted].into(),
            Outcome::InDoubt => drop(states.insert(wanted)),
            Outcome::Refused => {}
        }
        outcomes.push(outcome);
        sleep(Duration::from_millis(random.random_range(0..120)));
    }
    (possible, outcomes)
}

fn standing(server: &Server, host: &str) -> [Vec<String>; 2] {
    LISTS.map(|list| each(&ask(server, host, "GET", list, "").json(), "sub"))
}

fn orders_hold_through_failures(sandbox: &Sandbox, node_count: usize, mut nats: Option<Nats>) {
    let seed = std::env::var("BODYCAST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let host = sandbox.token("--room hall --role host");
    let cluster = nats.as_ref().map_or(String::new(), |nats| format!(" --nats {}", nats.url()));
    let start = |node: usize| serve(sandbox, &format!("--secret-file secret --data node{node}{cluster}"));
    let mut nodes: Vec<Server> = (0..node_count).map(start).collect();
    let origins = RwLock::new(nodes.iter().map(|node| node.origin.clone()).collect());
    let mut random = StdRng::seed_from_u64(seed);

    let results: Vec<_> = scope(|scope| {
        let (origins, host) = (&origins, &host);
        let hosts: Vec<_> = (0..HOSTS)
            .map(|one| scope.spawn(move || give_orders(seed * HOSTS + one, origins, host)))
            .collect();
        for mishap in (0..if nats.is_some() { 4 } else { 2 }).cycle() {
            if hosts.iter().all(|host| host.is_finished()) {
                break;
            }
            sleep(Duration::from_millis(random.random_range(300..900)));
            let node = random.random_range(0..node_count);
            let space = ["0", "5000", "20000"][random.random_range(0..3)];
            let pause = Duration::from_millis(random.random_range(100..1500));
            match (mishap, &mut nats) {
                (0, _) => {
                    nodes[node].process.signal("KILL");
                    sleep(pause);
                    nodes[node] = start(node);
                    origins.write().unwrap()[node] = nodes[node].origin.clone();
                }
                (2, Some(nats)) => {
                    nats.kill();
                    // Longer than an order waits for it.
                    sleep(pause + Duration::from_secs(1));
                    nats.restart();
                }
                (mishap, nats) => {
                    let of_nats =
                        nats.as_ref().and_then(|nats| nats.process.as_ref()).filter(|_| mishap == 3);
                    let process = of_nats.unwrap_or(&nodes[node].process);
                    limit_files(process, space);
                    sleep(pause / 2);
                    limit_files(process, "unlimited");
                }
            }
        }
        hosts.into_iter().map(|host| host.join().unwrap()).collect()
    });

    // Only what was stored is left after this.
    nodes.clear();
    nats.iter_mut().for_each(Nats::restart);
    nodes.extend((0..node_count + usize::from(nats.is_some())).map(start));
    nodes.iter().filter(|_| nats.is_some()).for_each(until_in_step);
    let agreed = until("the nodes agree", || {
        let all: BTreeSet<_> = nodes.iter().map(|node| standing(node, &host)).collect();
        all.first().filter(|_| all.len() == 1).cloned()
    });
    for ((list, sub), states) in results.iter().flat_map(|(possible, _)| possible) {
        let stands = agreed[usize::from(*list == LISTS[1])].contains(sub);
        assert!(
            states.contains(&stands),
            "with seed {seed}, whether {sub} is in {list} should not be {stands}"
        );
    }
    let count = |wanted: Outcome| {
        results.iter().flat_map(|(_, outcomes)| outcomes).filter(|&&one| one == wanted).count()
    };
    let counts = [Outcome::Acknowledged, Outcome::Refused, Outcome::InDoubt].map(count);
    println!("acknowledged, refused and in doubt: {counts:?}");
    assert!(counts[0] >= 50 && counts[1] >= 5, "too few of one kind to show anything: {counts:?}");
}

#[test]
fn no_acknowledged_order_is_lost_and_no_refused_one_holds_on_three_nodes() {
    let sandbox = Sandbox::new();
    let Some(nats) = Nats::start(&sandbox, "nats", "") else { return };
    orders_hold_through_failures(&sandbox, 3, Some(nats));
}

#[test]
fn no_acknowledged_order_is_lost_and_no_refused_one_holds_on_one_machine() {
    orders_hold_through_failures(&Sandbox::new(), 1, None);
}
