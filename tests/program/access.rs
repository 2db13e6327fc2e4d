use crate::support::*;

fn guarded(sandbox: &Sandbox, port: u16) -> Server {
    sandbox.token("--room any");
    Server::start_on(port, sandbox, "--secret-file secret --data data")
}

#[test]
fn only_the_right_token_opens_a_room_and_none_reaches_a_log() {
    let sandbox = Sandbox::new();
    let server = guarded(&sandbox, 0);
    let brief = sandbox.token("--room lobby --expires 1s");
    let strangers = Sandbox::new();
    std::fs::write(strangers.path("secret"), "some other server's secret").unwrap();
    let cases = [
        (String::new(), "", "needs a token"),
        (strangers.token("--room lobby"), "", "not one of this server's"),
        (sandbox.token("--room other"), "--transport websocket", "another room"),
        (sandbox.token("--room other --invitation"), "", "not an invitation to this room"),
        (sandbox.token("--room lobby --role watch"), "--motion simulated", "only for watching"),
    ];
    for (token, flags, reason) in &cases {
        let refused = server.join(&sandbox, &format!("lobby#token={token}"), flags).finish();
        refused.assert_error(&[reason]);
        assert!(token.is_empty() || !(refused.stderr + &server.process.printed().concat()).contains(token));
    }
    until("the token expires", || {
        server
            .join(&sandbox, &format!("lobby#token={brief}"), "--seconds 0.1")
            .finish()
            .stderr
            .contains("has expired")
            .then_some(())
    });
    assert!(
        !sandbox.run(&format!("join {}/wrong#token={brief}", server.origin), &[]).stderr.contains(&brief)
    );

    let _ann = server.join(
        &sandbox,
        &format!("lobby#token={}", sandbox.token("--room lobby --name Ann")),
        "--name Bob --motion simulated --loop",
    );
    let _viewer = server.join(&sandbox, &format!("lobby#token={}", cases[4].0), "--joints viewer.csv");
    sandbox.until_moving("viewer", "Ann");
}

#[test]
fn secrets_rotate_while_the_server_runs() {
    let sandbox = Sandbox::new();
    let server = guarded(&sandbox, 0);
    let old = sandbox.token("--room lobby");
    let admits = |token: &str| {
        server.join(&sandbox, &format!("lobby#token={token}"), "--seconds 0.1").finish().code == Some(0)
    };
    std::fs::write(sandbox.path("secret"), "the secret that follows\r\na secret for a test\r\n").unwrap();
    let new = sandbox.token("--room lobby");
    until("both hold", || (admits(&new) && admits(&old)).then_some(()));
    std::fs::write(sandbox.path("secret"), "the secret that follows").unwrap();
    until("only the new one holds", || (admits(&new) && !admits(&old)).then_some(()));
}

#[test]
fn guests_are_people_of_their_own_and_a_host_removes_one_for_good() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let server = guarded(&sandbox, port);
    let [code, host, ann] = ["--invitation", "--role host --name Host", "--name Ann"]
        .map(|flags| format!("lobby#token={}", sandbox.token(&format!("--room lobby {flags}"))));
    assert_eq!(code.len() - "lobby#token=".len(), 14);
    let remove =
        |link: &str, name: &str| sandbox.run(format!("remove {}/r/{link} {name}", server.origin).trim(), &[]);
    let removed =
        [server.join(&sandbox, &ann, ""), server.join(&sandbox, &code.to_lowercase(), "--name Rude")];
    let _polite = server.join(&sandbox, &code, "--name Polite --motion simulated --loop");
    server.until_there_are(3);
    assert_eq!(remove(&host, "").assert_success().stdout.lines().count(), 3);
    remove(&ann, "Rude").assert_error(&["only a host"]);
    for (person, name) in removed.into_iter().zip(["Ann", "Rude"]) {
        remove(&host, name).assert_success();
        person.finish().assert_error(&["a host has removed you"]);
    }

    drop(server);
    let server = guarded(&sandbox, port);
    server.join(&sandbox, &ann, "").finish().assert_error(&["a host has removed you"]);
    server.join(&sandbox, &code, "").finish().assert_error(&["withdrawn"]);
    let _host = server.join(&sandbox, &host, "--joints host.csv");
    sandbox.until_moving("host", "Polite");
}

#[test]
fn a_public_server_needs_a_secret_or_to_be_told_it_is_open() {
    let sandbox = Sandbox::new();
    sandbox.run("serve --listen 127.0.0.1:0 --tls-proxy", &[]).assert_error(&["--secret-file", "--open"]);
    std::fs::write(sandbox.path("weak"), "password").unwrap();
    sandbox
        .run("serve --listen 127.0.0.1:0 --secret-file weak", &[])
        .assert_error(&["weak", "could be guessed"]);
}

#[test]
fn a_self_signed_server_is_pinned_by_its_link_which_outlasts_a_restart() {
    let sandbox = Sandbox::new();
    let port = free_port();
    let start = || Server::start_on(port, &sandbox, "--tls-self-signed --data data");
    let link = start().process.link_after("Rooms:");
    let _server = start();
    let _sender = sandbox.start(&format!("join {link} --motion simulated --loop"), &[]);
    let _viewer = sandbox.start(&format!("join {link} --transport websocket --joints viewer.csv"), &[]);
    sandbox.until_moving("viewer", "Guest");
    let bare = link.split('#').next().unwrap();
    for wrong in [bare.to_owned(), format!("{bare}#fingerprint={}", "0".repeat(64))] {
        sandbox.run(&format!("join {wrong}"), &[]).assert_error(&["not trusted"]);
    }
}

#[test]
fn an_operators_certificate_is_reloaded_and_a_broken_one_is_passed_over() {
    let sandbox = Sandbox::new();
    let issue = || {
        let issued = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        std::fs::write(sandbox.path("cert.pem"), issued.cert.pem()).unwrap();
        std::fs::write(sandbox.path("key.pem"), issued.signing_key.serialize_pem()).unwrap();
        issued.cert.der().to_vec()
    };
    let first = issue();
    let server = Server::start(&sandbox, "--tls-cert cert.pem --tls-key key.pem");
    let served = || {
        let request =
            async { http_client().get(server.origin.replace("http:", "https:")).send().await.unwrap() };
        let response = tokio::runtime::Runtime::new().unwrap().block_on(request);
        response.extensions().get::<reqwest::tls::TlsInfo>().unwrap().peer_certificate().unwrap().to_vec()
    };
    std::fs::write(sandbox.path("cert.pem"), "half written").unwrap();
    until("it complains", || server.process.printed()[1].contains("holds no certificate").then_some(()));
    assert_eq!(served(), first);
    let second = issue();
    until("the new one is served", || (served() == second).then_some(()));
}

#[test]
fn each_limit_is_refused_with_its_name() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--max-people 2 --max-rooms 2 --max-connections 4");
    let mut people = Vec::from(["one", "one", "two"].map(|room| server.join(&sandbox, room, "")));
    server.until_there_are(3);
    server.join(&sandbox, "one", "").finish().assert_error(&["the room is full", "2"]);
    until("the rooms are refused", || {
        server.join(&sandbox, "three", "").finish().stderr.contains("holds 2 rooms").then_some(())
    });
    until("the last place is taken", || {
        people.push(server.join(&sandbox, "two", ""));
        let printed = until("it is answered", || {
            Some(people.last()?.printed()[1].clone()).filter(|printed| printed.ends_with('\n'))
        });
        printed.contains("Joined").then_some(())
    });
    server.join(&sandbox, "two", "--transport websocket").finish().assert_error(&["takes 4 connections"]);
}

#[test]
fn avatars_are_deleted_from_the_disk_once_they_are_no_longer_worn() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--data data --keep-avatars 5s");
    let stored = || sandbox.path("data/avatars-1").read_dir().unwrap().count();
    let sender = server.join(&sandbox, "lobby", "--motion simulated --loop");
    let _viewer = server.join(&sandbox, "lobby", "--joints viewer.csv");
    until("it has been worn for longer than that", || {
        Joints::read(&sandbox.path("viewer.csv")).latest("Guest").filter(|&time| time > 9.0)
    });
    assert!(stored() >= 3);
    drop(sender);
    until("they are deleted", || (stored() == 0).then_some(()));
}

#[test]
fn a_guest_gives_up_a_name_to_its_owner_and_can_be_removed_after_leaving() {
    let sandbox = Sandbox::new();
    let server = guarded(&sandbox, 0);
    let [code, ann] = ["--invitation", "--role host --name Ann"]
        .map(|flags| format!("lobby#token={}", sandbox.token(&format!("--room lobby {flags}"))));
    let guest = server.join(&sandbox, &code, "--name Ann --motion simulated --loop");
    server.until_there_are(1);
    let _ann = server.join(&sandbox, &ann, "--joints ann.csv");
    sandbox.until_moving("ann", "Ann (2)");
    let remove = |flags: &str| {
        sandbox
            .run(format!("remove {}/r/{ann} {flags}", server.origin).trim(), &[])
            .assert_success()
            .stdout
            .clone()
    };
    let sub = remove("").lines().next().unwrap().rsplit('\t').next().unwrap().to_owned();
    drop(guest);
    server.until_there_are(1);
    remove(&format!("--sub {sub}"));
    server.join(&sandbox, &code, "").finish().assert_error(&["withdrawn"]);
}
