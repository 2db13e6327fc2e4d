//! People of one name.

use super::*;

fn names_by_subject(server: &Server, host: &str) -> Vec<(String, String)> {
    let people = ask(server, host, "GET", "people", "").json();
    let text = |one: &Value, field: &str| one[field].as_str().unwrap().to_owned();
    let mut names: Vec<_> =
        people.as_array().unwrap().iter().map(|one| (text(one, "sub"), text(one, "name"))).collect();
    names.sort();
    names
}

#[test]
fn namesakes_are_told_apart_and_keep_their_names_whoever_is_back_first() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let tokens = ["--sub a --name Ann", "--sub b --name Ann", "--sub c"]
        .map(|flags| sandbox.token(&format!("--room hall {flags}")));
    let enter_in_turn = |server: &Server, order: [usize; 3]| {
        let mut count = 0;
        order.map(|who| {
            let staying = stay(&sandbox, server, &tokens[who], "--name Ann");
            count += 1;
            server.until_there_are(count);
            staying
        })
    };
    let expected = [("a", "Ann"), ("b", "Ann (2)"), ("c", "Ann (3)")]
        .map(|(sub, name)| (sub.to_owned(), name.to_owned()));
    let server = Server::start(&sandbox, GUARDED);
    let staying = enter_in_turn(&server, [0, 1, 2]);
    assert_eq!(names_by_subject(&server, &host), expected);
    until_logged(&staying[1], "as \"Ann (2)\"");
    server.process.signal("TERM");
    server.process.finish().assert_success();
    drop(staying);

    let server = Server::start(&sandbox, GUARDED);
    let _staying = enter_in_turn(&server, [2, 1, 0]);
    assert_eq!(names_by_subject(&server, &host), expected);
    let muted = sandbox.run(&format!("mute {} {{}}", link(&server, &host)), &["Ann (2)".as_ref()]);
    assert!(muted.assert_success().stdout.starts_with("Muted \"b\""));
}

#[test]
fn a_server_that_has_lost_its_record_gives_each_namesake_the_name_that_they_had() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let tokens = ["a", "b"].map(|sub| sandbox.token(&format!("--room hall --sub {sub}")));
    let port = free_port();
    let server = Server::start_on(port, &sandbox, GUARDED);
    let first = stay(&sandbox, &server, &tokens[0], "--name Ann");
    until_logged(&first, "Joined");
    let second = stay(&sandbox, &server, &tokens[1], "--name Ann");
    until_logged(&second, "Joined");
    first.signal("STOP");
    drop(server);

    let server = Server::start_on(port, &sandbox, "--secret-file secret --data empty");
    server.until_there_are(1);
    first.signal("CONT");
    server.until_there_are(2);
    assert_eq!(
        names_by_subject(&server, &host),
        [("a".into(), "Ann".into()), ("b".into(), "Ann (2)".into())]
    );
}
