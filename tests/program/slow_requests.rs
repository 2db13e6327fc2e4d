//! Requests whose bodies come slowly, or never.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::support::*;

/// Sends a request's head, which promises a body of `length` bytes.
fn promise(server: &Server, route: &str, token: &str, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(&server.origin["http://".len()..]).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let head = format!(
        "POST /r/hall/{route} HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer {token}\r\n\
         Content-Type: multipart/form-data; boundary=edge\r\nContent-Length: {length}\r\n\r\n"
    );
    stream.write_all(head.as_bytes()).unwrap();
    stream
}

/// All that is said before the server hangs up.
fn last_words(mut stream: TcpStream) -> String {
    let mut words = String::new();
    stream.read_to_string(&mut words).expect("the server hangs up");
    words
}

#[test]
fn a_body_that_never_comes_is_given_up_on_every_route() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let server = Server::start(&sandbox, "--secret-file secret");
    let routes = ["guests", "mutes", "removals", "invitations", "imports", "scans", "nowhere"];
    let stalled = routes.map(|route| ["none", &host].map(|token| promise(&server, route, token, 100)));
    for (route, streams) in routes.into_iter().zip(stalled) {
        let answers = streams.map(last_words);
        assert!(answers.iter().all(|answer| answer.starts_with("HTTP/1.1 ")), "{route}: {answers:?}");
        if ["guests", "mutes", "imports", "scans"].contains(&route) {
            assert!(answers[1].starts_with("HTTP/1.1 408"), "{route}: {answers:?}");
        }
    }
}

#[test]
fn strangers_who_hold_every_connection_give_way_to_someone_who_joins() {
    drop(rlimit::increase_nofile_limit(4096));
    let sandbox = Sandbox::new();
    let token = sandbox.token("--room hall");
    let server = Server::start(&sandbox, "--secret-file secret --max-connections 4");
    let stalled: Vec<_> = (0..516).map(|_| promise(&server, "guests", "none", 100)).collect();
    // With no retry, it is answered only if one of those gives way.
    assert_eq!(http("GET", &format!("{}/r/hall/details", server.origin)).0, 200);
    for transport in ["quic", "websocket"] {
        let link = format!("hall#token={token}");
        server
            .join(&sandbox, &link, &format!("--transport {transport} --seconds 0.1"))
            .finish()
            .assert_success();
    }
    for mut stream in stalled {
        let ending = stream.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
        assert!(matches!(ending, Ok(_) | Err(std::io::ErrorKind::ConnectionReset)), "{ending:?}");
    }
}

#[test]
fn files_on_slow_uplinks_hold_up_neither_invited_avatars_nor_other_files() {
    let sandbox = Sandbox::new();
    write_avatar(&sandbox.path("ann.glb"), 0);
    let invited = sandbox.token("--room hall --avatar ann.glb");
    let server = Server::start(&sandbox, "--secret-file secret --avatars .");
    let mut slow = [(); 4].map(|()| promise(&server, "imports", &sandbox.token("--room hall"), 64 << 20));
    std::thread::scope(|scope| {
        let others = scope.spawn(|| {
            let dropped = status_for_a_small_file(&server, &invited);
            let request = http_client().get(format!("{}/r/hall/invited-avatar", server.origin));
            let answer =
                tokio::runtime::Runtime::new().unwrap().block_on(request.bearer_auth(&invited).send());
            (dropped, answer.unwrap().status())
        });
        while !others.is_finished() {
            for stream in &mut slow {
                stream.write_all(&[0; 8192]).expect("a slow upload goes on");
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        assert_eq!(others.join().unwrap(), (*b"HTTP/1.1 422", reqwest::StatusCode::OK));
    });
}

fn status_for_a_small_file(server: &Server, token: &str) -> [u8; 12] {
    let mut stream = promise(server, "imports", token, 9);
    let mut status = [0; 12];
    stream.write_all(b"no avatar").and_then(|()| stream.read_exact(&mut status)).unwrap();
    status
}
