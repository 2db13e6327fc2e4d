//! Stays, their feedback, and forgetting them.

use super::*;

const STUDY: &str = r#"version = 1
id = "pilot"
title = "How was it?"
min = 1
max = 7
items = [
    { id = "near", text = "The others felt near.", subscale = "company" },
    { id = "alone", text = "I felt alone.", subscale = "company", reversed = true },
]"#;

fn ops(server: &Server, method: &str, route: &str) -> Response {
    send(request(method, &format!("{}/history/{route}", server.ops)))
}

fn endings(server: &Server) -> Vec<String> {
    let stays = rows(ops(server, "GET", "stays.csv").text().trim_start_matches('\u{FEFF}'));
    stays.iter().map(|stay| format!("{} {}", stay["name"], stay["ending"])).collect()
}

fn is_on_disk(sandbox: &Sandbox, folder: &str, words: &str) -> bool {
    let files = std::fs::read_dir(sandbox.path(folder)).unwrap();
    let mut contents = files.filter_map(|file| std::fs::read(file.ok()?.path()).ok());
    contents.any(|bytes| String::from_utf8_lossy(&bytes).contains(words))
}

#[test]
fn each_stay_is_kept_with_its_link_and_why_it_ended() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let token = |name: &str| sandbox.token(&format!("--room hall --name {name}"));
    let server = Server::start(&sandbox, GUARDED);
    stay(&sandbox, &server, &token("=Ann(),\"x"), "--seconds 2").finish().assert_success();
    server.until_there_are(0);
    let mut count = 0;
    let [_bob, cy, _dee] = ["Bob", "Cy", "Dee"].map(|name| {
        let staying = stay(&sandbox, &server, &token(name), "--transport websocket");
        count += 1;
        server.until_there_are(count);
        staying
    });
    assert_eq!(ask(&server, &host, "POST", "removals", "Bob").status, 204);
    drop(cy);
    server.until_there_are(1);
    assert_eq!(endings(&server)[3], "Dee ");
    server.process.signal("TERM");
    server.process.finish().assert_success();

    let server = Server::start(&sandbox, GUARDED);
    assert_eq!(endings(&server), ["'=Ann(),\"x left", "Bob removed", "Cy lost", "Dee server_stopped"]);
    let attendance =
        |flags: &str| sandbox.run(format!("room {} attendance {flags}", link(&server, &host)).trim(), &[]);
    let ann = &rows(&attendance("").assert_success().stdout)[0];
    assert!(
        ann["seconds"].parse::<f64>().unwrap() >= 1.0 && ann["rtt_ms"].parse::<f64>().unwrap() > 0.0,
        "{ann:?}"
    );
    assert_eq!(rows(&attendance("--to 2020-01-01").assert_success().stdout).len(), 0);
    attendance("--from Tuesday").assert_error(&["2027-01-31"]);

    let calls = ops(&server, "GET", "calls").json()["calls"].clone();
    assert_eq!([&calls[0]["people"], &calls[1]["people"]], [3, 1]);
    let later = calls[0]["call"].as_str().unwrap();
    assert_eq!(ops(&server, "GET", &format!("calls?before={later}")).json()["calls"][0], calls[1]);
    assert_eq!(each(&ops(&server, "GET", "calls?person=bo").json()["calls"], "call"), [later]);
    assert_eq!(
        each(&ops(&server, "GET", &format!("stays?call={later}")).json()["stays"], "name"),
        ["Bob", "Cy", "Dee"]
    );
}

#[test]
fn a_rating_and_a_questionnaires_scores_stand_beside_the_stay() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("study.toml"), STUDY).unwrap();
    let server = Server::start(&sandbox, "--questionnaire hall=study.toml");
    assert!(!ask(&server, "", "GET", "questionnaire", "").text().contains("reversed"));
    assert_eq!(send(request("GET", &format!("{}/r/other/questionnaire", server.origin))).status, 404);
    let key = crate::released::http::block_on(async {
        let (raw, _) = Raw::enter(&server, "hall", false).await;
        let request = raw.request("POST", "feedback").build().unwrap();
        request.headers()["authorization"].to_str().unwrap().replace("Bearer ", "")
    });
    let give = |key: &str, body: &str| ask(&server, key, "POST", "feedback", body).status;
    assert_eq!(give(&key, r#"{"rating": 4}"#), 204);
    assert_eq!(give(&key, r#"{"answers": {"near": 6, "alone": 1}}"#), 204);
    assert_eq!(give(&key, r#"{"rating": 6}"#), 400);
    assert_eq!(give(&key, r#"{"answers": {"near": 8}}"#), 400);
    assert_eq!(give(&"ab".repeat(16), r#"{"rating": 1}"#), 404);
    let stay = &rows(&ops(&server, "GET", "stays.csv").text())[0];
    assert_eq!(
        ["rating", "questionnaire", "score_company", "item_alone"].map(|name| &stay[name]),
        ["4", "pilot", "6.5", "1"]
    );
    assert_eq!(ops(&server, "GET", "calls").json()["calls"][0]["rating"], 4.0);
}

#[test]
fn one_person_is_erased_from_every_node_and_its_disk_even_one_that_was_away() {
    let sandbox = Sandbox::new();
    let [ann, bob] = ["Annabel", "Bob"].map(|name| sandbox.token(&format!("--room hall --name {name}")));
    let Some(nats) = Nats::start(&sandbox, "nats", "") else { return };
    let [near, far] = ["near", "far"].map(|name| nats.node(&sandbox, name));
    visit(&sandbox, &far, &bob).assert_success();
    let staying = stay(&sandbox, &near, &ann, "");
    near.until_there_are(1);
    assert!(ops(&near, "DELETE", "stays?sub=Annabel").text().contains("once they have left"));
    staying.signal("INT");
    for node in [&near, &far] {
        until("both have both stays", || (endings(node) == ["Bob left", "Annabel left"]).then_some(()));
    }
    drop(far);
    assert!(is_on_disk(&sandbox, "far", "Annabel"));
    assert_eq!(ops(&near, "DELETE", "stays?sub=Annabel").json()["stays"], 1);
    assert!(!is_on_disk(&sandbox, "near", "Annabel"));

    let far = nats.node(&sandbox, "far");
    until("it has forgotten her", || (!is_on_disk(&sandbox, "far", "Annabel")).then_some(()));
    let new = nats.node(&sandbox, "new");
    until_in_step(&new);
    for node in [&near, &far, &new] {
        assert_eq!(endings(node), ["Bob left"]);
    }
}

#[test]
fn a_stay_that_only_an_absent_node_knew_of_is_erased_when_it_returns() {
    let sandbox = Sandbox::new();
    let zeb = sandbox.token("--room hall --name Zeb");
    let Some(mut nats) = Nats::start(&sandbox, "nats", "") else { return };
    nats.kill();
    let far = nats.node(&sandbox, "far");
    visit(&sandbox, &far, &zeb).assert_success();
    until("it is stored there", || (endings(&far) == ["Zeb left"]).then_some(()));
    drop(far);
    nats.restart();
    let near = nats.node(&sandbox, "near");
    until_in_step(&near);
    assert_eq!(ops(&near, "DELETE", "stays?sub=Zeb").json()["stays"], 0);

    let far = nats.node(&sandbox, "far");
    until("it has been erased", || endings(&far).is_empty().then_some(()));
    visit(&sandbox, &far, &zeb).assert_success();
    until("only his new stay is kept", || (endings(&near) == ["Zeb left"]).then_some(()));
}

#[test]
fn stays_are_kept_for_the_period_that_the_operator_sets() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("serve --keep-history 30", &[]).stderr.contains("give a unit"));
    let server = Server::start(&sandbox, "--data data --keep-history 3s");
    let staying = server.join(&sandbox, "hall", "--name Annabel");
    until("her stay is stored", || is_on_disk(&sandbox, "data", "Annabel").then_some(()));
    staying.signal("INT");
    server.until_there_are(0);
    until("it is forgotten", || {
        (endings(&server).is_empty() && !is_on_disk(&sandbox, "data", "Annabel")).then_some(())
    });

    let server = Server::start(&sandbox, "--no-history");
    let _staying = server.join(&sandbox, "hall", "");
    server.until_there_are(1);
    assert_eq!(endings(&server), [""; 0]);
    assert_eq!(ask(&server, "", "GET", "details", "").json()["asks_rating"], false);
}

#[test]
fn a_damaged_or_later_database_stops_the_server_and_is_left_alone() {
    let sandbox = Sandbox::new();
    drop(Server::start(&sandbox, "--data data"));
    let file = sandbox.path("data/rooms-1.sqlite");
    let mut later = std::fs::read(&file).unwrap();
    // The low byte of SQLite's `user_version`.
    later[63] = 2;
    for (bytes, cause) in [(later, "format 2"), (vec![7; 5000], "not a database")] {
        std::fs::write(&file, &bytes).unwrap();
        sandbox
            .run("serve --listen 127.0.0.1:0 --ops 127.0.0.1:0 --data data", &[])
            .assert_error(&["rooms-1.sqlite", cause]);
        assert_eq!(std::fs::read(&file).unwrap(), bytes);
    }
}
