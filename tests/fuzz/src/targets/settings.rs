//! What operators and guests type: configuration, flags' values, secrets, tokens and forms.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use bodycast_model::{ContentHash, Movement};
use bodycast_protocol::{PersonId, Role, Token};
use bodycast_sensor::camera::CameraKind;
use bodycast_server::Questionnaire;
use bodycast_server::access::{Claims, Secrets};
use clap::{Arg, ArgAction, Command, value_parser};
use futures_util::FutureExt;
use jsonwebtoken::{EncodingKey, Header};
use serde_json::Value;

use super::Target;
use crate::borrowed::{config, form, values};
use crate::node::{QUESTIONNAIRE, SECRET, SECRETS};
use crate::samples::{as_file, texts};

const NOW: f64 = 1.8e9;
const ANN: PersonId = PersonId([1; 16]);
const CONFIG: &str = "version = 1\n[serve]\ndata = 'served'\nopen = true\nmax_people = 20\nkeep_avatars = '1h'\n\
    surroundings = ['hall=a.glb', 'b.glb']\n[join]\nurl = 'https://localhost/r/hall'\nseconds = 0.5\nmotion = ['a.bvh']\n";
const FORM: &str = "multipart/form-data; boundary=edge\n\
    --edge\r\nContent-Disposition: form-data; name=\"a\"; filename=\"1.jpg\"\r\n\r\nJPEG\r\n\
    --edge\r\nContent-Disposition: form-data; name=\"height\"\r\n\r\n5'10\"\r\n\
    --edge\r\nContent-Disposition: form-data; name=\"top-color\"\r\n\r\n#2c6078\r\n\
    --edge\r\nContent-Disposition: form-data; name=\"build\"\r\n\r\nslim\r\n\
    --edge\r\nContent-Disposition: form-data; name=\"still-face\"\r\n\r\n\r\n--edge--\r\n";
const CLAIMS: &str =
    r#"{"room":"hall","sub":"ann","name":"Ann","avatar":"a.glb","role":"host","exp":2e9,"nbf":1.5}"#;
const API_CLAIMS: &str = r#"{"scope":"bodycast:api","sub":"booking","exp":2e9}"#;

pub fn all() -> Vec<Target> {
    let flags = ["7 days", "90", "5 ft 10 in", "left-knee.flexion", "simulated:depth,shirt=2", "node:4433"];
    let secrets = ["\u{FEFF}0123456789abcdef \r\n# the one before\r\nfedcba9876543210\r\n"];
    vec![
        Target::new("config", || texts(&[CONFIG]), configuration),
        Target::new("flag-values", move || texts(&flags), flag_value),
        Target::new("upload-form", || texts(&[FORM]), upload_form),
        Target::new("questionnaire", || texts(&[QUESTIONNAIRE]), questionnaire),
        Target::new("secrets", move || texts(&secrets), secret_file),
        Target::new("tokens", credentials, credential),
        Target::new("token-claims", || texts(&[CLAIMS, API_CLAIMS]), signed_claims),
    ]
}

/// A flag of each kind. The program's own would look up the hosts that the input names.
static PROGRAM: LazyLock<Command> = LazyLock::new(|| {
    let flag = |name: &'static str| Arg::new(name).long(name);
    let serve = Command::new("serve").args([
        flag("data").value_name("DIR").value_parser(value_parser!(PathBuf)),
        flag("secret-file").value_name("FILE").conflicts_with("open"),
        flag("open").action(ArgAction::SetTrue),
        flag("max-people").value_parser(values::count(1000)),
        flag("keep-avatars").value_parser(values::duration),
        flag("surroundings")
            .value_name("[ROOM=]FILE")
            .action(ArgAction::Append)
            .value_parser(values::room_file),
    ]);
    let join = Command::new("join").args([
        Arg::new("url").value_parser(values::Link { needs_room: true }),
        flag("seconds").value_parser(values::seconds),
        flag("motion").value_name("SOURCE").action(ArgAction::Append),
    ]);
    let mut program = Command::new("bodycast").subcommands([serve, join]);
    program.build();
    program
});

fn configuration(input: &[u8]) -> bool {
    let is_taken = |path: &Path, command: &Command| {
        let typed = command.clone().get_matches_from([command.get_name()]);
        config::from_file(&PROGRAM, command.get_name(), path)
            .and_then(|settings| config::defaults_from(command, &typed, &settings))
            .inspect_err(|problem| assert!(problem.contains("a.toml"), "{problem:?} does not name the file"))
            .is_ok()
    };
    let [serve, join] = ["serve", "join"].map(|name| PROGRAM.find_subcommand(name).unwrap());
    as_file("a.toml", input, |path| is_taken(path, serve) & is_taken(path, join))
}

fn flag_value(input: &[u8]) -> bool {
    let text = &*String::from_utf8_lossy(input);
    let outcomes = [
        values::duration(text).inspect(|duration| assert!(duration.as_secs() > 0)).is_ok(),
        values::host_and_port(text).is_ok(),
        values::file_name(text).inspect(|name| assert!(!name.contains('/'))).is_ok(),
        values::motion_file(text).is_ok(),
        values::room_file(text).is_ok_and(|found| found.room.is_some() && found.file.has_root()),
        bodycast_mesh::parse_height(text).inspect(|metres| assert!((0.8..=2.5).contains(metres))).is_ok(),
        Movement::named(text).is_ok(),
        CameraKind::named(Path::new(text)).is_ok_and(|camera| camera.is_some()),
        text.parse::<ContentHash>().is_ok(),
    ];
    outcomes.contains(&true)
}

fn upload_form(input: &[u8]) -> bool {
    let form = form::read(input).now_or_never().expect("all of it is in memory");
    form.inspect(|(files, _)| assert!(!files.is_empty())).is_ok()
}

fn questionnaire(input: &[u8]) -> bool {
    let Ok(questionnaire) = Questionnaire::parse(input) else { return false };
    if let Ok(scored) = questionnaire.score([("a".into(), 1), ("b".into(), 2)].into()) {
        assert!(scored.scores.values().all(|score| score.is_finite()));
    }
    true
}

fn secret_file(input: &[u8]) -> bool {
    let Ok(secrets) = as_file("secret", input, Secrets::read) else { return false };
    let claims = Claims::new("hall", None, Role::Host, 2e9);
    assert_eq!(secrets.verify(&secrets.sign(&claims), "hall", NOW), Ok(claims));
    true
}

fn ann() -> Token {
    SECRETS.sign(&Claims::new("hall", Some("Ann".into()), Role::Watch, 2e9))
}

fn credentials() -> Vec<Vec<u8>> {
    texts(&[&ann().0, &SECRETS.resumption(ANN, &ann(), NOW).0])
}

/// As a token, and as a credential to resume with. Only a watcher's were ever made.
fn credential(input: &[u8]) -> bool {
    let text = Token(String::from_utf8_lossy(input).into_owned());
    assert!(SECRETS.verify_for_api(&text, NOW).is_err());
    SECRETS.verify(&text, "hall", NOW).inspect(|claims| assert_eq!(claims.role, Role::Watch)).is_ok()
        || SECRETS.may_resume(&text, ANN, &ann(), NOW)
}

/// As an operator's own service might sign them.
fn signed_claims(input: &[u8]) -> bool {
    static KEY: LazyLock<EncodingKey> = LazyLock::new(|| {
        // Signing once sets up the library's cryptography.
        ann();
        EncodingKey::from_secret(SECRET).unwrap()
    });
    let Ok(claims) = serde_json::from_slice::<Value>(input) else { return false };
    let token = Token(jsonwebtoken::encode(&Header::default(), &claims, &KEY).unwrap());
    let Ok(claims) = SECRETS.verify(&token, "hall", NOW) else {
        return SECRETS.verify_for_api(&token, NOW).is_ok();
    };
    assert!(claims.room == "hall" && claims.exp > NOW && !claims.sub.is_empty());
    true
}
