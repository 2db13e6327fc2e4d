//! The configuration file, and the environment.

use crate::support::*;

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let sandbox = Sandbox::new();
    let ports = [(); 3].map(|()| free_port());
    std::fs::create_dir(sandbox.path("etc")).unwrap();
    std::fs::write(sandbox.path("etc/secret"), "a secret beside the file").unwrap();
    let file = format!(
        "\u{feff}version = 1\r\n[serve]\r\nlisten = '127.0.0.1:{}'\r\nops = '127.0.0.1:0'\r\nsecret-file = 'secret'\r\ndrills = true\r\n",
        ports[0]
    );
    std::fs::write(sandbox.path("etc/my.toml"), file).unwrap();
    let [from_variable, from_flag] = [1, 2].map(|which| format!("127.0.0.1:{}", ports[which]));
    for (port, variable, flags) in [
        (ports[0], None, String::new()),
        (ports[1], Some(&from_variable), String::new()),
        (ports[2], Some(&from_variable), format!(" --listen {from_flag}")),
    ] {
        let mut command = sandbox.command(&format!("serve --config etc/my.toml{flags}"), &[]);
        let mut server =
            Running::start(command.envs(variable.map(|address| ("BODYCAST_SERVE_LISTEN", address))));
        assert!(server.link_after("Rooms:").contains(&format!(":{port}/")));
        assert_eq!(http("POST", &format!("{}/actors/nobody/crash", server.origin_after("Metrics:"))).0, 404);
        assert!(server.printed()[0].contains("etc/secret"));
    }
}

#[test]
fn a_station_needs_nothing_but_its_file() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    std::fs::write(
        sandbox.path("my.toml"),
        format!(
            "[join]\nurl = '{}/r/hall'\nname = '-Studio'\nmotion = ['simulated']\nseconds = 0.2",
            server.origin
        ),
    )
    .unwrap();
    assert!(sandbox.run("join --config my.toml", &[]).assert_success().stderr.contains("as \"-Studio\""));
}

#[test]
fn a_flag_beats_its_opposite_in_the_file() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("my.toml"), "[serve]\nsecret_file = 'missing'").unwrap();
    let server = Server::start(&sandbox, "--config my.toml --open");
    server.join(&sandbox, "hall", "--seconds 0.1").finish().assert_success();
}

#[test]
fn settings_that_go_together_may_come_from_different_places_and_opposites_may_not_meet() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    std::fs::write(sandbox.path("my.toml"), "[join]\nops = '127.0.0.1:0'\nlog_format = 'json'").unwrap();
    let finished = server.join(&sandbox, "hall", "--config my.toml --drills --seconds 0.1").finish();
    assert!(finished.assert_success().stderr.starts_with('{'), "{finished:?}");

    std::fs::write(sandbox.path("my.toml"), "[serve]\ntls_cert = 'missing.pem'\ntls_key = 'missing.key'")
        .unwrap();
    Server::start(&sandbox, "--config my.toml --tls-proxy --open");

    for (file, words) in [
        ("[serve]\nmax_rooms = -1", "'--max-rooms <N>'"),
        ("[serve]\nopen = true\nsecret_file = 'secret'", "cannot be used with"),
        ("[serve]\ntls_proxy = true\ntls_self_signed = true", "cannot be used with"),
        ("[serve]\ntls_cert = 'chain.pem'", "--tls-key"),
    ] {
        std::fs::write(sandbox.path("my.toml"), file).unwrap();
        let finished = sandbox.run("serve --config my.toml", &[]);
        assert!(finished.code == Some(2) && finished.stderr.contains(words), "{finished:?}");
    }
}

#[test]
fn a_mistake_is_named_with_where_it_is_and_what_was_meant() {
    let sandbox = Sandbox::new();
    for (file, variable, words) in [
        ("[serve]\nlissen = 'x'", None, &["my.toml", "\"lissen\"", "\"listen\""][..]),
        ("[join]\navater = 'x'", None, &["[join]", "\"avatar\""]),
        ("[server]", None, &["[serve]?"]),
        ("max_rooms = 3", None, &["under [serve]"]),
        ("[serve]\nmax_rooms = 0", None, &["my.toml", "max_rooms", "1..="]),
        ("[serve]\nopen = 'perhaps'", None, &["true or false"]),
        ("version = 2", None, &["version is 2"]),
        ("\n[join]\nurl = http://host/r/a#token=hush", None, &["line 3"]),
        ("", Some("BODYCAST_SERVE_SECRETFILE"), &["BODYCAST_SERVE_SECRET_FILE?"]),
        ("", Some("BODYCAST_SERVER_SECRET_FILE"), &["BODYCAST_SERVE_SECRET_FILE?"]),
    ] {
        std::fs::write(sandbox.path("my.toml"), file).unwrap();
        let finished = Running::start(
            sandbox.command("serve --config my.toml", &[]).envs(variable.map(|name| (name, "x"))),
        )
        .finish();
        assert!(
            finished.code == Some(2)
                && words.iter().all(|word| finished.stderr.contains(word))
                && !finished.stderr.contains("hush"),
            "{finished:?}"
        );
    }
}
