//! Mutes, removals and invitations.

use std::time::Duration;

use super::*;

fn redeem(server: &Server, code: &str, previous: &str) -> Result<String, String> {
    let answer = ask(server, previous, "POST", "guests", code);
    if answer.status == 200 {
        Ok(answer.json()["token"].as_str().unwrap().to_owned())
    } else {
        Err(answer.text())
    }
}

fn invite(server: &Server, host: &str, terms: &str) -> String {
    ask(server, host, "POST", "invitations", terms).json()["token"].as_str().unwrap().to_owned()
}

fn is_muted_on_entering(sandbox: &Sandbox, server: &Server, host: &str, token: &str) -> bool {
    let _staying = stay(sandbox, server, token, "");
    let listed = until_listed(server, host, "she is in", |one| one["sub"] == "Ann");
    listed["muted"] == true
}

#[test]
fn a_mute_outlasts_an_empty_room_and_a_restart_until_it_is_lifted() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let ann = sandbox.token("--room hall --name Ann");
    let server = Server::start(&sandbox, GUARDED);
    visit(&sandbox, &server, &ann).assert_success();
    server.until_there_are(0);
    let muted = sandbox.run(&format!("mute {} --sub Ann", link(&server, &host)), &[]);
    assert!(!muted.assert_success().stderr.contains("nobody"));
    drop(server);

    let server = Server::start(&sandbox, GUARDED);
    assert!(is_muted_on_entering(&sandbox, &server, &host, &ann));
    drop(server);
    let server = Server::start(&sandbox, GUARDED);
    sandbox.run(&format!("unmute {} Ann", link(&server, &host)), &[]).assert_success();
    assert!(!is_muted_on_entering(&sandbox, &server, &host, &ann));
}

#[test]
fn orders_reach_a_node_that_had_nobody_and_one_that_was_away_and_are_refused_without_nats() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let [ann, bob] = ["Ann", "Bob"].map(|name| sandbox.token(&format!("--room hall --name {name}")));
    let Some(mut nats) = Nats::start(&sandbox, "nats", "") else { return };
    let [near, far] = ["near", "far"].map(|name| nats.node(&sandbox, name));
    until_in_step(&near);
    assert_eq!(ask(&near, &host, "POST", "mutes", "Ann").status, 204);
    until("the other node has it", || {
        (each(&ask(&far, &host, "GET", "mutes", "").json(), "sub") == ["Ann"]).then_some(())
    });
    assert!(is_muted_on_entering(&sandbox, &far, &host, &ann));
    drop(far);
    assert_eq!(ask(&near, &host, "POST", "removals", "Bob").status, 204);
    let far = nats.node(&sandbox, "far");
    until_in_step(&far);
    visit(&sandbox, &far, &bob).assert_error(&["removed"]);

    nats.kill();
    until_logged(&near.process, "NATS is not connected");
    let refused = sandbox.run(&format!("mute {} --sub Cy", link(&near, &host)), &[]);
    refused.assert_error(&["nothing was changed", "NATS is not connected"]);
    assert_eq!(refused.stdout, "");
    drop(near);

    // The nodes' copies refill a NATS that has lost its store, and serve until it is back.
    let near = nats.node(&sandbox, "near");
    visit(&sandbox, &near, &bob).assert_error(&["removed"]);
    std::fs::remove_dir_all(sandbox.path("nats")).unwrap();
    nats.restart();
    let new = nats.node(&sandbox, "new");
    for (list, subjects) in [("mutes", ["Ann"]), ("removals", ["Bob"])] {
        until("a new node has them", || {
            (each(&ask(&new, &host, "GET", list, "").json(), "sub") == subjects).then_some(())
        });
    }
}

#[test]
fn a_removed_guest_has_no_way_back_until_readmitted_and_the_others_keep_theirs() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, GUARDED);
    let code = invite(&server, &host, "");
    assert_eq!(invite(&server, &host, ""), code, "opening Invite twice makes no second way in");
    let personal = invite(&server, &host, r#"{"uses": 1}"#);
    let [troll, spare, other] = [(); 3].map(|()| redeem(&server, &code, "").unwrap());
    visit(&sandbox, &server, &other).assert_success();
    let staying = stay(&sandbox, &server, &troll, "--name Troll");
    until_listed(&server, &host, "he is in", |one| one["name"] == "Troll");
    assert_eq!(ask(&server, &code, "GET", "invitation", "").status, 204);
    sandbox.run(&format!("remove {} Troll", link(&server, &host)), &[]).assert_success();
    staying.finish().assert_error(&["removed"]);
    let next = invite(&server, &host, "");
    // What the server only notes is on its disk after a stop.
    server.process.signal("TERM");
    server.process.finish().assert_success();

    let server = Server::start(&sandbox, GUARDED);
    visit(&sandbox, &server, &spare).assert_error(&["withdrawn"]);
    assert!(redeem(&server, &code, "").unwrap_err().contains("withdrawn"));
    assert!(redeem(&server, &code, &spare).unwrap_err().contains("withdrawn"));
    assert!(redeem(&server, &next, &troll).unwrap_err().contains("removed"));
    assert_eq!(ask(&server, &code, "GET", "invitation", "").status, 401);
    assert_eq!(redeem(&server, &code, &other), Ok(other.clone()));
    for way_in in [&other, &next, &personal] {
        visit(&sandbox, &server, way_in).assert_success();
    }

    let listed = sandbox.run(&format!("readmit {}", link(&server, &host)), &[]);
    assert!(listed.stdout.starts_with("Troll\t"), "{}", listed.stdout);
    sandbox.run(&format!("readmit {} Troll", link(&server, &host)), &[]).assert_success();
    for way_in in [&troll, &code] {
        visit(&sandbox, &server, way_in).assert_success();
    }
}

#[test]
fn an_invitation_has_a_number_of_uses_and_can_be_listed_and_revoked() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let offline = sandbox.token("--room hall --invitation");
    let server = Server::start(&sandbox, GUARDED);
    let room = |action: &str| sandbox.run(&format!("room {} {action}", link(&server, &host)), &[]);
    let made = room("invite --uses 3 --label Tuesday --expires 60d");
    let code = made.assert_success().stdout.trim().split("#token=").nth(1).unwrap().to_owned();
    let first = redeem(&server, &code, "").unwrap();
    assert_eq!(redeem(&server, &code, &first), Ok(first), "a new tab uses nothing up");
    let admitted = std::thread::scope(|scope| {
        let guests = [(); 8].map(|()| scope.spawn(|| redeem(&server, &code, "")));
        guests.into_iter().filter_map(|guest| guest.join().unwrap().ok()).count()
    });
    assert_eq!(admitted, 2);
    visit(&sandbox, &server, &code).assert_error(&["as many times"]);

    let guest = redeem(&server, &offline, "").unwrap();
    visit(&sandbox, &server, &guest).assert_success();
    room(&format!("revoke {}", offline.to_lowercase())).assert_success();
    visit(&sandbox, &server, &offline).assert_error(&["withdrawn"]);
    visit(&sandbox, &server, &guest).assert_success();
    room("revoke r1").assert_error(&["no such invitation"]);
    let listed = room("invitations").stdout;
    let lines: Vec<Vec<&str>> = listed.lines().map(|line| line.split('\t').collect()).collect();
    assert_eq!(lines[0][..4], [&code, "used up", "participate", "3 of 3 used"]);
    assert_eq!((lines[0][5], &lines[1][..2]), ("Tuesday", &[&offline, "revoked"][..]));
}

#[test]
fn a_hosts_powers_last_for_the_call_and_no_longer() {
    let sandbox = Sandbox::new();
    let lasting = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, GUARDED);
    // However slow the machine, one of these gets in before it expires.
    let mut seconds = 1;
    let (host, staying) = until("the host is in", || {
        seconds *= 2;
        let host = sandbox.token(&format!("--room hall --role host --name Hana --expires {seconds}"));
        let staying = stay(&sandbox, &server, &host, "");
        std::thread::sleep(Duration::from_secs(seconds + 1));
        (each(&ask(&server, &lasting, "GET", "people", "").json(), "sub") == ["Hana"])
            .then_some((host, staying))
    });
    assert_eq!(ask(&server, &host, "POST", "mutes", "Ann").status, 204);
    assert_eq!(ask(&server, &host, "POST", "invitations", "").status, 200);
    staying.signal("INT");
    server.until_there_are(0);
    assert!(ask(&server, &host, "POST", "mutes", "Ann").text().contains("expired"));
}

#[test]
fn an_order_about_a_stranger_holds_and_comes_with_a_warning() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, GUARDED);
    for verb in ["mute", "unmute", "readmit", "remove"] {
        let ordered = sandbox.run(&format!("{verb} {} --sub Anm", link(&server, &host)), &[]);
        assert!(
            ordered.assert_success().stderr.contains("nobody of that subject"),
            "{verb}: {}",
            ordered.stderr
        );
    }
    visit(&sandbox, &server, &sandbox.token("--room hall --sub Anm")).assert_error(&["removed"]);
}

#[test]
fn an_ended_room_puts_everyone_out_until_a_host_comes_back() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let ann = sandbox.token("--room hall --name Ann");
    let server = Server::start(&sandbox, GUARDED);
    let staying = [&ann, &host].map(|token| stay(&sandbox, &server, token, ""));
    server.until_there_are(2);
    sandbox.run(&format!("room {} end", link(&server, &host)), &[]).assert_success();
    staying.into_iter().for_each(|one| one.finish().assert_error(&["ended"]));
    visit(&sandbox, &server, &ann).assert_error(&["ended"]);
    visit(&sandbox, &server, &host).assert_success();
    visit(&sandbox, &server, &ann).assert_success();
}

#[test]
fn connections_that_never_say_hello_take_nobodys_place() {
    let sandbox = Sandbox::new();
    let ann = sandbox.token("--room hall --name Ann");
    let server = Server::start(&sandbox, &format!("{GUARDED} --max-connections 2"));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let _silent = [(); 4].map(|()| runtime.block_on(Raw::connect(&server, "hall")));
    visit(&sandbox, &server, &ann).assert_success();
}

#[test]
fn a_removal_closes_every_invitation_that_the_guest_came_by() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, GUARDED);
    let codes = [600_000, 300_000, 100_000]
        .map(|lasts| invite(&server, &host, &format!(r#"{{"expires_in": {lasts}}}"#)));
    let mut token = String::new();
    for code in &codes {
        token = redeem(&server, code, &token).unwrap();
        visit(&sandbox, &server, &token).assert_success();
    }
    let stays = rows(&ask(&server, &host, "GET", "attendance", "").text());
    assert_eq!(ask(&server, &host, "POST", "removals", &stays[0]["sub"]).status, 204);
    for code in &codes {
        assert!(redeem(&server, code, "").unwrap_err().contains("withdrawn"));
    }
}

#[test]
fn a_guest_who_has_entered_is_not_shut_out_by_a_crash_an_erasure_or_an_ended_room() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, GUARDED);
    let code = invite(&server, &host, r#"{"uses": 1}"#);
    assert_eq!(ask(&server, &host, "POST", "end", "").status, 204);
    visit(&sandbox, &server, &code).assert_error(&["ended"]);
    visit(&sandbox, &server, &host).assert_success();
    let guest = redeem(&server, &code, "").unwrap();
    let staying = stay(&sandbox, &server, &guest, "--name Di");
    until_logged(&staying, "Joined");
    drop((server, staying));

    let server = Server::start(&sandbox, GUARDED);
    assert_eq!(ask(&server, &host, "DELETE", "invitations", &code).status, 204);
    visit(&sandbox, &server, &guest).assert_success();
    server.until_there_are(0);
    assert_eq!(http("DELETE", &format!("{}/history/stays?name=Guest", server.ops)).0, 200);
    visit(&sandbox, &server, &guest).assert_success();
}
