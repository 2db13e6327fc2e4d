//! Two nodes behind a real HAProxy, joined by a real NATS.

use std::net::TcpStream;
use std::process::Command;

use crate::support::*;

struct Cluster {
    sandbox: Sandbox,
    nats_port: u16,
    nats: Option<Running>,
    nodes: Vec<Server>,
    balancer: String,
    _haproxy: Running,
}

fn listening(command: &mut Command, port: u16) -> Running {
    let running = Running::start(command);
    until("it listens", || TcpStream::connect(("127.0.0.1", port)).ok());
    running
}

impl Cluster {
    fn start() -> Option<Self> {
        let haproxy = provided("BODYCAST_HAPROXY")?;
        let sandbox = Sandbox::new();
        let [nats_port, port] = [(); 2].map(|()| free_port());
        sandbox.token("--room any");
        let node = |name: &str| {
            Server::start(
                &sandbox,
                &format!("--nats nats://127.0.0.1:{nats_port} --secret-file secret --data {name} --drills"),
            )
        };
        let nodes = Vec::from(["one", "two"].map(node));
        let mut config = format!(
            "global\n maxconn 200\ndefaults\n mode http\n timeout connect 1s\n timeout client 30s\n timeout server 30s\n option redispatch 1\nlisten rooms\n bind 127.0.0.1:{port}\n balance roundrobin\n"
        );
        for (number, node) in nodes.iter().enumerate() {
            config +=
                &format!(" server node{number} {} check inter 500 fall 1\n", &node.origin["http://".len()..]);
        }
        std::fs::write(sandbox.path("haproxy.cfg"), config).unwrap();
        let _haproxy =
            listening(Command::new(haproxy).arg("-db").arg("-f").arg(sandbox.path("haproxy.cfg")), port);
        let mut cluster = Self {
            sandbox,
            nats_port,
            nats: None,
            nodes,
            balancer: format!("http://127.0.0.1:{port}"),
            _haproxy,
        };
        cluster.start_nats();
        Some(cluster)
    }

    /// Each time with an empty store.
    fn start_nats(&mut self) {
        let store = self.sandbox.path(&format!("nats-{}", free_port()));
        let mut command = Command::new(provided("BODYCAST_NATS_SERVER").unwrap());
        self.nats = Some(listening(
            command.args(["-a", "127.0.0.1", "-p", &self.nats_port.to_string(), "-js", "-sd"]).arg(store),
            self.nats_port,
        ));
        self.until_nodes_are(2.0);
    }

    fn until_nodes_are(&self, count: f64) {
        until("the nodes agree", || {
            self.nodes
                .iter()
                .all(|node| metric(&node.ops, "bodycast_cluster_nodes", &[]) == Some(count))
                .then_some(())
        });
    }

    fn link(&self, origin: &str, name: &str) -> String {
        format!(
            "{origin}/r/lobby#token={}",
            self.sandbox.token(&format!("--room lobby --name {name} --role host"))
        )
    }

    fn join(&self, origin: &str, name: &str, flags: &str) -> Running {
        let line = format!("join {} --no-cache --joints {name}.csv {flags}", self.link(origin, name));
        let mut running = self.sandbox.start(line.trim(), &[]);
        running.link_after("Joined");
        running
    }
}

const SENDING: &str = "--motion simulated --loop";

#[test]
fn a_room_spans_nodes_splits_without_nats_and_heals() {
    let Some(mut cluster) = Cluster::start() else { return };
    let [one, two] = [0, 1].map(|node| cluster.nodes[node].origin.clone());
    std::fs::write(cluster.sandbox.path("take.csv"), face_take()).unwrap();
    let with_face = format!("{SENDING} --motion take.csv");
    let _people = [cluster.join(&one, "Ann", &with_face), cluster.join(&two, "Bob", SENDING)];
    let cat = cluster.join(&two, "Cat", "--faces faces.csv");
    let _dan = cluster.join(&two, "Dan", "--transport websocket");
    for (viewer, name) in [("Bob", "Ann"), ("Ann", "Bob"), ("Cat", "Ann"), ("Dan", "Ann")] {
        cluster.sandbox.until_moving(viewer, name);
    }
    let faces = || Faces::read(&cluster.sandbox.path("faces.csv"));
    until("her face crosses too", || (faces().count_acted("Ann") > 20).then_some(()));
    let crossed = metric(&cluster.nodes[1].ops, "bodycast_cluster_bytes_total", &["received"]).unwrap();
    let bytes_of =
        |kind: &str| metric(&cluster.nodes[0].ops, "bodycast_network_bytes_total", &[kind, "received"]);
    let sent = bytes_of("pose").unwrap() + bytes_of("face").unwrap();
    assert!(crossed < 1.5 * sent, "a pose crosses once, however many watch it there");
    for actor in ["bridge", "keeper"] {
        assert_eq!(http("POST", &format!("{}/actors/{actor}/crash", cluster.nodes[0].ops)).0, 200);
        cluster.sandbox.until_moving("Cat", "Ann");
    }

    cluster.nats = None;
    cluster.until_nodes_are(1.0);
    cluster.sandbox.until_moving("Cat", "Bob");
    write_avatar(&cluster.sandbox.path("eve.glb"), 1);
    let _eve = cluster.join(&one, "Eve", &format!("{SENDING} --avatar eve.glb"));
    cluster.sandbox.until_moving("Ann", "Eve");

    cluster.start_nats();
    ["Ann", "Eve"].iter().for_each(|name| cluster.sandbox.until_moving("Cat", name));
    cluster.sandbox.run(&format!("remove {} Cat", cluster.link(&one, "Ann")), &[]).assert_success();
    cat.finish().assert_error(&["removed you"]);
}

#[cfg(unix)]
#[test]
fn behind_a_balancer_people_outlast_a_node_that_is_killed_or_drained() {
    for signal in ["KILL", "TERM"] {
        let Some(mut cluster) = Cluster::start() else { return };
        let join = |name: &str, flags: &str| cluster.join(&cluster.balancer, name, flags);
        let _people = [join("Ann", SENDING), join("Bob", SENDING), join("Cat", "--transport websocket")];
        let everyone_moves = |sandbox: &Sandbox| {
            [("Ann", "Bob"), ("Bob", "Ann"), ("Cat", "Ann")]
                .iter()
                .for_each(|(viewer, name)| sandbox.until_moving(viewer, name))
        };
        everyone_moves(&cluster.sandbox);

        cluster.nodes.sort_by_key(|node| metric(&node.ops, "bodycast_participants", &[]).unwrap() as u32);
        let busier = cluster.nodes.pop().unwrap().process;
        busier.signal(signal);
        assert_eq!(busier.finish().code, (signal == "TERM").then_some(0));
        cluster.nodes[0].until_there_are(3);
        everyone_moves(&cluster.sandbox);
    }
}

#[cfg(unix)]
#[test]
fn with_no_balancer_people_move_to_the_other_node_and_fetch_avatars_from_it() {
    for signal in ["KILL", "TERM"] {
        let Some(mut cluster) = Cluster::start() else { return };
        let dialled = cluster.nodes.remove(0);
        let _people = [
            cluster.join(&dialled.origin, "Ann", &format!("{SENDING} --save-avatars ann")),
            cluster.join(&dialled.origin, "Cat", "--transport websocket --save-avatars cat"),
        ];
        cluster.sandbox.until_moving("Cat", "Ann");

        dialled.process.signal(signal);
        dialled.process.finish();
        cluster.nodes[0].until_there_are(2);
        cluster.sandbox.until_moving("Cat", "Ann");
        write_avatar(&cluster.sandbox.path("eve.glb"), 1);
        let _eve = cluster.join(&cluster.nodes[0].origin, "Eve", &format!("{SENDING} --avatar eve.glb"));
        for file in ["ann/Eve.glb", "cat/Eve.glb", "cat/Ann.glb"] {
            until(&format!("{file} has come"), || cluster.sandbox.path(file).exists().then_some(()));
        }
    }
}
