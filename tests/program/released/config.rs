//! The configuration file and the environment: every key, and the rules by which they are read.

use std::net::UdpSocket;
use std::process::Command;

use super::facts::Facts;
use super::http::{get, request, send};
use super::program::{Program, room_url, start_server};
use super::release::{Release, copy};
use crate::support::{Running, Server, free_port, until};

/// The keys and values of one table of the stored file, which has one plain key a line.
fn settings(release: &Release, table: &str) -> Vec<(String, String)> {
    let text = release.text("bodycast.toml");
    let lines = text.lines().skip_while(|line| *line != format!("[{table}]")).skip(1);
    let pairs = lines.map_while(|line| line.split_once(" = "));
    pairs.map(|(key, value)| (key.to_owned(), value.trim_matches(['[', '"', ']']).to_owned())).collect()
}

/// Runs `check` on a command that has the whole stored table: from the file, and then from the environment.
/// Either way, the files that it names are under `etc`.
fn with_every_key(table: &str, check: impl Fn(&Program, Command)) {
    for release in Release::all() {
        let program = Program::new();
        copy(&release.folder, &program.path("etc"));
        check(&program, program.command(&format!("{table} --config etc/bodycast.toml")));

        let program = Program::new();
        copy(&release.folder, &program.path("etc"));
        let mut command = program.command(table);
        command.current_dir(program.path("etc"));
        for (key, value) in settings(&release, table) {
            command.env(format!("BODYCAST_{table}_{key}").to_uppercase(), value);
        }
        check(&program, command);
    }
}

fn is_open(server: &Server) -> bool {
    get(&format!("{}/details", room_url(server))).json()["open"].as_bool().unwrap()
}

fn has_drills(server: &Server) -> bool {
    send(request("POST", &format!("{}/actors/nobody/crash", server.ops))).status != 403
}

#[test]
fn the_stored_file_has_a_key_for_every_flag() {
    for release in Release::all() {
        for table in ["serve", "join"] {
            let keys: Facts = settings(&release, table).into_iter().map(|(key, _)| key).collect();
            let commands = release.facts("commands");
            let prefix = format!("{table} --");
            let flags = commands.iter().filter_map(|fact| fact.strip_prefix(&prefix)?.split(' ').next());
            let missing: Facts =
                flags.map(|flag| flag.replace('-', "_")).filter(|key| !keys.contains(key)).collect();
            assert_eq!(Vec::from_iter(missing), ["config", "help"]);
        }
    }
}

#[test]
fn serve_still_takes_every_key_and_variable() {
    with_every_key("serve", |program, mut command| {
        let port = free_port();
        command.env("BODYCAST_SERVE_LISTEN", format!("127.0.0.1:{port}")).env("BODYCAST_SERVE_NATS", "");
        let server = start_server(&mut command);
        assert_eq!(server.origin, "https://meet.example.org");
        let details = get(&format!("https://127.0.0.1:{port}/r/hall/details")).json();
        assert_eq!(details["open"], false);
        assert_eq!(details["nodes"][0]["udp"], "node1.example.org:4433");
        assert!(has_drills(&server) && program.path("etc/served").is_dir());
        let line = until("it logs", || Some(server.process.printed()[1].split_once('\n')?.0.to_owned()));
        let line: serde_json::Value = serde_json::from_str(&line).unwrap();
        assert!(["timestamp", "level", "message"].iter().all(|key| line[key].is_string()), "{line}");
    });
}

#[test]
fn join_still_takes_every_key_and_variable() {
    with_every_key("join", |program, mut command| {
        let server = program.serve("");
        let vmc = UdpSocket::bind("127.0.0.1:0").unwrap();
        command.env("BODYCAST_JOIN_URL", room_url(&server));
        command.env("BODYCAST_JOIN_VMC_OUT", vmc.local_addr().unwrap().to_string());
        assert!(Running::start(&mut command).finish().assert_success().stderr.contains("as \"Station\""));
        for extension in ["wav", "mcap", "csv", "png"] {
            assert!(program.path(&format!("etc/station.{extension}")).exists(), "no {extension} was written");
        }
        let report = program.sandbox.json("etc/station.json");
        assert_eq!(report["transport"].as_str().unwrap().to_lowercase(), "websocket");
        assert_eq!(report["voice_bytes_sent"], 0, "it is muted");
        assert!(report["avatar_wire_bytes"].as_u64().unwrap() > 0);
    });
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let program = Program::new();
    program.write("a.toml", "[serve]\npublic_url = 'http://file.example.org'");
    program.write("b.toml", "[serve]\npublic_url = 'http://other.example.org'");
    let variable = ("BODYCAST_SERVE_PUBLIC_URL", "http://variable.example.org");
    let named = ("BODYCAST_CONFIG", "b.toml");
    for (flags, variables, host) in [
        ("--config a.toml", &[][..], "file."),
        ("--config a.toml", &[variable], "variable."),
        ("--config a.toml --public-url http://flag.example.org", &[variable], "flag."),
        ("", &[named], "other."),
        ("--config a.toml", &[named], "file."),
        ("", &[("BODYCAST_CONFIG", "")], "127.0.0.1"),
        ("--config a.toml", &[("BODYCAST_SERVE_PUBLIC_URL", "")], "127.0.0.1"),
        ("", &[("BODYCAST_JOIN_NAME", "Ann"), ("BODYCAST_UNRELATED", "1")], "127.0.0.1"),
    ] {
        let server = start_server(program.serve_command(flags).envs(variables.iter().copied()));
        assert!(server.origin.contains(host), "{flags} {variables:?} gave {}", server.origin);
    }
}

#[test]
fn switches_are_read_in_every_spelling() {
    let program = Program::new();
    for (line, variable, flags, expected) in [
        ("drills = true", None, "", true),
        ("drills = false", None, "", false),
        ("drills = 1", None, "", true),
        ("drills = 0", None, "", false),
        ("DRILLS = 'True'", None, "", true),
        ("drills = false", None, "--drills", true),
        ("drills = false", Some("1"), "", true),
        ("", Some("TRUE"), "", true),
        ("drills = true", Some("false"), "", false),
        ("drills = true", Some("0"), "", false),
        ("drills = true", Some(""), "", false),
    ] {
        program.write("my.toml", format!("[serve]\n{line}"));
        let mut command = program.serve_command(&format!("--config my.toml {flags}"));
        let server = start_server(command.envs(variable.map(|value| ("BODYCAST_SERVE_DRILLS", value))));
        assert_eq!(has_drills(&server), expected, "{line:?} {variable:?} {flags}");
    }
}

#[test]
fn a_flag_beats_its_opposite_and_replaces_a_list() {
    let program = Program::with_files_of(&Release::all()[0]);
    let serve = |line: &str, flags: &str| {
        program.write("my.toml", format!("[serve]\n{line}"));
        program.serve(&format!("--config my.toml {flags}"))
    };
    assert!(is_open(&serve("secret_file = 'missing'", "--open")));
    assert!(!is_open(&serve("open = true", "--secret-file secret")));
    assert!(serve("tls_self_signed = true", "--tls-proxy --open").origin.starts_with("http:"));
    assert!(serve("tls_proxy = true", "--tls-self-signed").origin.starts_with("https:"));
    assert!(is_open(&serve("surroundings = ['missing.glb', 'a=missing.glb']", "--surroundings avatar.glb")));
    let server = start_server(program.serve_command("--open").env("BODYCAST_SERVE_SECRET_FILE", "missing"));
    assert!(is_open(&server));

    for (line, flags) in [
        ("cache = 'cache'", "--no-cache"),
        ("no_cache = true", "--cache cache"),
        ("microphone = true", "--no-microphone"),
        ("motion = ['missing.bvh']", "--motion clip.bvh --avatar avatar.glb"),
        ("url = 'not a link'", ""),
    ] {
        program.write("my.toml", format!("[join]\n{line}"));
        program.output(&format!("join {} --config my.toml --seconds 0.1 {flags}", room_url(&server)));
    }
}

#[test]
fn a_path_is_relative_to_the_file_that_holds_it_and_to_nothing_else() {
    let program = Program::new();
    copy(&Release::all()[0].folder, &program.path("etc"));
    let absolute = format!("secret_file = {:?}", program.path("etc/secret"));
    for (line, variable, flags) in [
        ("secret_file = 'secret'\nsurroundings = 'avatar.glb'", None, ""),
        ("secret-file = '../etc/secret'\nsurroundings = ['avatar.glb', 'hall=avatar.glb']", None, ""),
        (absolute.as_str(), None, ""),
        ("", Some("etc/secret"), ""),
        ("", None, "--secret-file etc/secret"),
    ] {
        program.write("etc/my.toml", format!("[serve]\n{line}"));
        let mut command = program.serve_command(&format!("--config etc/my.toml {flags}"));
        let server = start_server(command.envs(variable.map(|path| ("BODYCAST_SERVE_SECRET_FILE", path))));
        assert!(!is_open(&server), "{line:?}");
    }

    let server = program.serve("");
    program.write(
        "etc/my.toml",
        "[join]\nname = '-Studio'\navatar = 'avatar.glb'\nmotion = 'vmc://127.0.0.1:0'",
    );
    let finished = program.run(&format!("join {} --config etc/my.toml --seconds 0.1", room_url(&server)));
    assert!(finished.assert_success().stderr.contains("as \"-Studio\""));
}

#[test]
fn a_file_is_read_in_every_encoding() {
    let program = Program::new();
    let text = "\u{FEFF}version = 1\r\n[serve]\r\ndrills = true # Zoë\r\n";
    for bytes in [
        text.as_bytes().to_vec(),
        text.replace("\r\n", "\r").into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        b"[serve]\ndrills = true # Zo\xEB in Latin-1\n".to_vec(),
    ] {
        program.write("my.toml", &bytes);
        assert!(has_drills(&program.serve("--config my.toml")), "{bytes:?}");
    }
}

/// The program stops with status 2, says all the words, and quotes no token.
#[track_caller]
fn assert_refused(command: &mut Command, words: &[&str]) {
    let finished = Running::start(command).finish();
    assert_eq!(finished.code, Some(2), "{finished:?}");
    assert!(words.iter().all(|word| finished.stderr.contains(word)), "{finished:?} lacks one of {words:?}");
    assert!(!finished.stderr.contains("hush"), "{finished:?}");
}

#[test]
fn a_mistake_in_the_file_is_named() {
    let program = Program::new();
    for (file, words) in [
        ("[serve]\nlissen = 'x'", &["my.toml", "[serve]", "\"lissen\"", "\"listen\""][..]),
        ("[join]\navater = 'x'", &["my.toml", "[join]", "\"avatar\""]),
        ("[server]", &["[server]", "[serve]?"]),
        ("max_rooms = 3", &["\"max_rooms\"", "under [serve]"]),
        ("[serve]\nconfig = 'other.toml'", &["no key \"config\""]),
        ("[serve]\nmax_rooms = 0", &["my.toml", "max_rooms", "1..="]),
        ("[serve]\nlog_format = 'xml'", &["my.toml", "log_format", "json"]),
        ("[serve]\nmax_rooms = [1, 2]", &["max_rooms", "expected one"]),
        ("[serve]\nmax_rooms = 1\nmax-rooms = 2", &["twice"]),
        ("[serve]\nopen = 'perhaps'", &["open", "true or false"]),
        ("[serve]\nopen = true\nsecret_file = 'secret'", &["open", "secret"]),
        ("[serve]\ntls_cert = 'a.pem'", &["tls-key"]),
        ("version = 2", &["version is 2"]),
        ("\n[join]\nurl = http://127.0.0.1/r/a#token=hush", &["my.toml", "line 3"]),
    ] {
        program.write("my.toml", file);
        assert_refused(&mut program.serve_command("--config my.toml"), words);
    }
    assert_refused(&mut program.serve_command("--config missing.toml"), &["missing.toml"]);
    program.write("my.toml", "[join]\nurl = 'ftp://127.0.0.1/r/a#token=hush'");
    assert_refused(&mut program.command("join --config my.toml"), &["my.toml", "url"]);
}

#[test]
fn a_mistake_in_the_environment_is_named_but_only_to_the_commands_that_read_it() {
    let program = Program::new();
    for (variable, words) in [
        ("BODYCAST_SERVE_SECRETFILE", &["BODYCAST_SERVE_SECRET_FILE?"][..]),
        ("BODYCAST_SERVER_SECRET_FILE", &["BODYCAST_SERVE_SECRET_FILE?"]),
        ("BODYCAST_SECRET_FILE", &["BODYCAST_SERVE_SECRET_FILE?"]),
        ("BODYCAST_SERVE_MAX_ROOMS", &["BODYCAST_SERVE_MAX_ROOMS"]),
        ("BODYCAST_SERVE_DRILLS", &["BODYCAST_SERVE_DRILLS", "true or false"]),
    ] {
        assert_refused(program.serve_command("").env(variable, "x"), words);
    }
    assert_refused(program.command("join").env("BODYCAST_JOIN_NAEM", "x"), &["BODYCAST_JOIN_NAME?"]);
    Running::start(program.command("completions bash").env("BODYCAST_CONFIG", "missing.toml"))
        .finish()
        .assert_success();
}
