//! A real Prometheus, with the shipped rules and dashboards, against a live room.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde_json::Value;

use crate::support::*;

const MONITORING: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/monitoring");

fn json(url: &str) -> Value {
    serde_json::from_str(&http("GET", url).1).unwrap_or_default()
}

fn dashboard_queries() -> Vec<String> {
    let read = |name: &str| {
        serde_json::from_slice::<Value>(
            &std::fs::read(format!("{MONITORING}/dashboards/{name}.json")).unwrap(),
        )
        .unwrap()
    };
    let panels =
        ["fleet", "room"].into_iter().flat_map(|name| read(name)["panels"].as_array().unwrap().clone());
    let targets = panels.flat_map(|panel| panel["targets"].as_array().unwrap().clone());
    targets.map(|target| target["expr"].as_str().unwrap().replace("$room", "hall")).collect()
}

#[test]
fn the_rules_pass_their_unit_tests_and_each_alert_has_one_and_a_runbook() {
    let Some(promtool) = provided("BODYCAST_PROMTOOL") else { return };
    for line in ["check config prometheus.yml", "test rules alerts.test.yml"] {
        Running::start(Command::new(&promtool).args(line.split(' ')).current_dir(MONITORING))
            .finish()
            .assert_success();
    }
    let [rules, tests, manual] = ["alerts.rules.yml", "alerts.test.yml", "../docs/MONITORING.md"]
        .map(|name| std::fs::read_to_string(Path::new(MONITORING).join(name)).unwrap());
    for alert in rules.lines().filter_map(|line| line.trim().strip_prefix("- alert: ")) {
        assert!(
            tests.contains(&format!("{alert} fires")) && manual.contains(&format!("### {alert}\n")),
            "{alert}"
        );
    }
}

#[test]
fn every_query_returns_data_and_a_slow_link_fires_the_latency_alert() {
    let (Some(prometheus), Some(nats), Some(promtool)) =
        ["PROMETHEUS", "NATS_SERVER", "PROMTOOL"].map(|name| provided(&format!("BODYCAST_{name}"))).into()
    else {
        return;
    };
    let sandbox = Sandbox::new();
    let [nats_port, port, udp_port] = [(); 3].map(|()| free_port());
    let _nats = Running::start(
        Command::new(nats)
            .args(["-a", "127.0.0.1", "-p", &nats_port.to_string(), "-js", "-sd"])
            .arg(sandbox.path("nats")),
    );
    let mut server = Server::start(
        &sandbox,
        &format!("--tls-self-signed --nats nats://127.0.0.1:{nats_port} --udp-address 127.0.0.1:{udp_port}"),
    );
    let link = server.process.link_after("Rooms:").replace("lobby", "hall");
    let proxy = Proxy::on(udp_port, &server);
    for file in ["recording.rules.yml", "alerts.rules.yml"] {
        std::fs::copy(Path::new(MONITORING).join(file), sandbox.path(file)).unwrap();
    }
    let config = std::fs::read_to_string(Path::new(MONITORING).join("prometheus.yml")).unwrap();
    std::fs::write(sandbox.path("prometheus.yml"), config.replace("10s", "1s")).unwrap();
    std::fs::write(sandbox.path("targets.yml"), format!("- targets: [{:?}]", &server.ops["http://".len()..]))
        .unwrap();
    let flags = [
        "--config.file=prometheus.yml".to_owned(),
        "--storage.tsdb.path=series".into(),
        format!("--web.listen-address=127.0.0.1:{port}"),
    ];
    let _prometheus = Running::start(Command::new(prometheus).args(flags).current_dir(sandbox.path("")));
    let _people = ["--motion simulated --loop", "--motion vmc://127.0.0.1:0"]
        .map(|flags| sandbox.start(&format!("join {link} --transport quic {flags}"), &[]));
    until("both report", || {
        metric(&server.ops, "bodycast_room_stalled_sensors", &[]).filter(|&count| count == 1.0)
    });
    proxy.set_udp(0.0, Duration::from_millis(120));

    let api = format!("http://127.0.0.1:{port}/api/v1");
    until("Prometheus listens", || std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    let groups = until("it has its rules", || {
        json(&format!("{api}/rules"))["data"]["groups"].as_array().filter(|groups| groups.len() == 2).cloned()
    });
    // An alert returns nothing while all is well, so it is what it compares that must have data.
    let rule_queries = groups.iter().flat_map(|group| group["rules"].as_array().unwrap()).map(|rule| {
        rule["query"]
            .as_str()
            .unwrap()
            .rsplitn(if rule["type"] == "alerting" { 3 } else { 1 }, ' ')
            .last()
            .unwrap()
            .to_owned()
    });
    let has_data = |query: &str| {
        let answer = json(
            reqwest::Url::parse_with_params(&format!("{api}/query"), [("query", query)]).unwrap().as_str(),
        );
        assert_eq!(answer["status"], "success", "{query}: {answer}");
        answer["data"]["result"]
            .as_array()
            .unwrap()
            .iter()
            .any(|series| series["value"][1] != "NaN")
            .then_some(())
    };
    for query in rule_queries.chain(dashboard_queries()) {
        until(&format!("{query} has data"), || has_data(&query));
    }
    for alert in ["BodycastLatencyHigh", "BodycastSensorStalled"] {
        until(&format!("{alert} fires"), || {
            has_data(&format!(r#"ALERTS{{alertname="{alert}", alertstate="firing", room="hall"}}"#))
        });
    }

    std::fs::write(sandbox.path("scrape"), http("GET", &format!("{}/metrics", server.ops)).1).unwrap();
    let linted = Command::new(promtool)
        .args(["check", "metrics"])
        .stdin(std::fs::File::open(sandbox.path("scrape")).unwrap())
        .output()
        .unwrap();
    assert!(linted.status.success(), "{linted:?}");
}

#[test]
fn a_room_is_on_the_status_page_and_its_series_go_when_it_closes() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--log-format json");
    let person = server.join(&sandbox, "a%22b", "--name <b>");
    let rooms = until("it is listed", || {
        Some(json(&format!("{}/status", server.ops))["rooms"].take())
            .filter(|rooms| rooms[0]["people"][0].is_object())
    });
    assert!(
        rooms[0]["name"] == "a\"b"
            && rooms[0]["people"][0]["name"] == "<b>"
            && http("GET", &server.ops).1.contains("page.js")
    );
    let series = || http("GET", &format!("{}/metrics", server.ops)).1.matches(r#"room="a\"b""#).count();
    assert_eq!(series(), 24);
    person.signal("INT");
    until("they are gone", || Some(()).filter(|()| series() == 0));
    let log: Vec<Value> =
        server.process.printed()[1].lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        log.iter()
            .any(|line| line["message"] == "joined" && line["name"] == "<b>" && line["level"] == "INFO")
    );
}
