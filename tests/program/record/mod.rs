//! Rooms that remember: hosts' orders, the history, the API and its webhooks.

mod api;
#[cfg(target_os = "linux")]
mod failures;
mod history;
mod moderation;
mod names;
mod nats;
mod webhooks;

use std::collections::HashMap;
use std::net::TcpStream;
use std::process::Command;

use serde_json::Value;

use crate::released::http::{Response, request, send};
use crate::support::*;

const GUARDED: &str = "--secret-file secret --data data";

/// A room's routes, as someone with this bearer uses them.
fn ask(server: &Server, bearer: &str, method: &str, route: &str, body: &str) -> Response {
    let url = format!("{}/r/hall/{route}", server.origin);
    send(request(method, &url).bearer_auth(bearer).body(body.to_owned()))
}

fn link(server: &Server, token: &str) -> String {
    format!("{}/r/hall#token={token}", server.origin)
}

fn stay(sandbox: &Sandbox, server: &Server, token: &str, flags: &str) -> Running {
    sandbox.start(format!("join {} {flags}", link(server, token)).trim(), &[])
}

fn visit(sandbox: &Sandbox, server: &Server, token: &str) -> Finished {
    stay(sandbox, server, token, "--seconds 0.2").finish()
}

/// One field of each item of a list, in order.
fn each(list: &Value, field: &str) -> Vec<String> {
    let mut texts: Vec<String> =
        list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap().to_owned()).collect();
    texts.sort();
    texts
}

fn until_listed(server: &Server, host: &str, what: &str, fits: impl Fn(&Value) -> bool) -> Value {
    until(what, || {
        ask(server, host, "GET", "people", "").json().as_array()?.iter().find(|one| fits(one)).cloned()
    })
}

fn until_logged(process: &Running, words: &str) {
    until(&format!("the log says {words:?}"), || process.printed()[1].contains(words).then_some(()));
}

fn rows(csv: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

struct Nats {
    port: u16,
    command: Command,
    process: Option<Running>,
}

impl Nats {
    /// `None` where there is no nats-server.
    fn start(sandbox: &Sandbox, name: &str, config: &str) -> Option<Self> {
        let port = free_port();
        let store = sandbox.path(name);
        let file = sandbox.path(&format!("{name}.conf"));
        let own =
            format!("server_name: {name}\nlisten: 127.0.0.1:{port}\njetstream {{ store_dir: {store:?} }}\n");
        std::fs::write(&file, own + config).unwrap();
        let mut command = Command::new(provided("BODYCAST_NATS_SERVER")?);
        command.arg("-c").arg(file).current_dir(sandbox.path(""));
        let mut nats = Self { port, command, process: None };
        nats.restart();
        Some(nats)
    }

    fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    fn kill(&mut self) {
        self.process = None;
    }

    fn restart(&mut self) {
        self.kill();
        self.process = Some(Running::start(&mut self.command));
        until("NATS listens", || TcpStream::connect(("127.0.0.1", self.port)).ok());
    }

    fn node(&self, sandbox: &Sandbox, name: &str) -> Server {
        Server::start(sandbox, &format!("--secret-file secret --data {name} --nats {}", self.url()))
    }
}

fn until_in_step(node: &Server) {
    for bucket in ["rooms-1", "history-1"] {
        until(&format!("{bucket} is current"), || {
            metric(&node.ops, "bodycast_cluster_bucket_current", &[bucket]).filter(|&current| current == 1.0)
        });
    }
}
