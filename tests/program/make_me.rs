//! Make me in the real program. The page's tests make an avatar with it.

use std::path::Path;

use bodycast_protocol::details::ScanNews;

use crate::support::*;

/// Each field is a name, perhaps a file's name, and its contents.
fn form(fields: &[(&str, Option<&str>, &[u8])]) -> Vec<u8> {
    let mut form = Vec::new();
    for (name, file, contents) in fields {
        let file = file.map(|file| format!("; filename=\"{file}\"")).unwrap_or_default();
        form.extend(
            format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n").bytes(),
        );
        form.extend(*contents);
        form.extend(b"\r\n");
    }
    [&form[..], b"--edge--\r\n"].concat()
}

fn offers_make_me(server: &Server) -> bool {
    let (_, details) = http("GET", &format!("{}/r/hall/details", server.origin));
    serde_json::from_str::<serde_json::Value>(&details).unwrap()["make_me"].as_bool().unwrap()
}

fn refusal(server: &Server, form: &[u8]) -> String {
    match Upload::send(&server.origin, &[], form).ending() {
        ScanNews::Refused { problem } => problem,
        other => panic!("{other:?}"),
    }
}

/// The names and contents of everything in a folder, at any depth.
fn everything_under(folder: &Path) -> String {
    let describe = |entry: std::fs::DirEntry| match entry.path() {
        path if path.is_dir() => everything_under(&path),
        path => format!("{} {}\n", path.display(), String::from_utf8_lossy(&std::fs::read(&path).unwrap())),
    };
    std::fs::read_dir(folder).unwrap().flatten().map(describe).collect()
}

#[test]
fn an_operator_turns_it_off_by_a_flag_or_a_key() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("off.toml"), "[serve]\nno_make_me = true\n").unwrap();
    assert!(offers_make_me(&Server::start(&sandbox, "")));
    for flags in ["--no-make-me", "--config off.toml"] {
        let server = Server::start(&sandbox, flags);
        assert!(!offers_make_me(&server));
        assert_eq!(Upload::send(&server.origin, &[], &form(&[])).status, 404);
    }
}

#[test]
fn it_takes_a_token_that_would_let_its_holder_take_part() {
    let sandbox = Sandbox::new();
    let flags = ["--room hall", "--room hall --role watch", "--room attic"];
    let [guest, watcher, stranger] = flags.map(|flags| sandbox.token(flags));
    let server = Server::start(&sandbox, "--secret-file secret");
    let status = |token: &str| {
        Upload::send(&server.origin, &[("Authorization", &format!("Bearer {token}"))], &form(&[])).status
    };
    assert_eq!([&guest, &watcher, &stranger, "a.b.c"].map(status), [200, 401, 401, 401]);
    // The reason reaches someone who is still sending.
    assert_eq!(Upload::send(&server.origin, &[], &vec![0; 20 << 20]).status, 401);
}

#[test]
fn a_refusal_names_the_picture_to_the_guest_and_nothing_of_it_is_logged_or_stored() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "--data data --log-level debug");
    let before = everything_under(&sandbox.path(""));
    let picture = ("picture", Some("Zoë at home.jpg"), &b"unmistakable bytes"[..]);
    let problem = refusal(&server, &form(&[("height", None, b"5'10\""), ("still-face", None, b""), picture]));
    assert!(problem.starts_with("Zoë at home.jpg: "), "{problem}");
    assert_eq!(metric(&server.ops, "bodycast_make_me_total", &["refused"]), Some(1.0));
    assert_eq!(metric(&server.ops, "bodycast_make_me_running", &[]), Some(0.0));
    assert_eq!(everything_under(&sandbox.path("")), before);
    let log = server.process.printed().concat();
    assert!(log.contains("serving") && !log.contains("at home") && !log.contains("unmistakable"), "{log}");
}

#[test]
fn a_wrong_form_is_explained() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox, "");
    let picture = ("picture", Some("1.jpg"), &b"x"[..]);
    let wrong = [
        (form(&[("height", None, b"tall"), picture]), "height: "),
        (form(&[("build", None, b"square"), picture]), "build: it has no such value; the choices are slim"),
        (form(&[("output", None, b"me.glb"), picture]), "output: the form takes no such field"),
        (form(&[("height", None, b"1.7")]), "the form has no pictures"),
        (form(&[picture])[..70].to_vec(), "the form is damaged"),
    ];
    for (form, start) in wrong {
        let problem = refusal(&server, &form);
        assert!(problem.starts_with(start), "{problem}");
    }
    assert_eq!(http("POST", &format!("{}/r/hall/scans", server.origin)).0, 415);
}

#[cfg(target_os = "linux")]
#[test]
fn the_worker_is_confined_before_it_reads_anything() {
    use std::process::Stdio;

    let sandbox = Sandbox::new();
    let mut command = sandbox.command("scan-worker", &[]);
    let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let process = format!("/proc/{}", worker.id());
    let read = |path: &str| std::fs::read_to_string(format!("{process}/{path}")).unwrap();
    let threads = until("it has its threads", || {
        let threads: Vec<_> = std::fs::read_dir(format!("{process}/task")).unwrap().flatten().collect();
        (threads.len() > 3).then_some(threads)
    });
    for thread in threads {
        let stat = read(&format!("task/{}/stat", thread.file_name().display()));
        let niceness = stat.rsplit(") ").next().unwrap().split(' ').nth(16);
        assert_eq!(niceness, Some("19"), "{stat}");
    }
    let limits = read("limits").split_whitespace().collect::<Vec<_>>().join(" ");
    for limit in ["Max file size 0 0", "Max core file size 0 0", "Max data size 2147483648 2147483648"] {
        assert!(limits.contains(limit), "{limits}");
    }
    worker.kill().unwrap();
    worker.wait().unwrap();
}
