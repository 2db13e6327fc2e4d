//! Tokens, invitations, removals and the HTTPS key.

use std::time::{SystemTime, UNIX_EPOCH};

use rustls::crypto::tls13::OkmBlock;
use serde_json::Value;

use super::http::{get, request, send};
use super::program::{Program, ROOM, room_url};
use super::release::Release;
use crate::support::Server;

const BASE64_URL: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const CROCKFORD_BASE32: &[u8] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";

pub fn claims_of(token: &str) -> Value {
    let mut json = Vec::new();
    let mut bits = 0;
    let mut count = 0;
    for letter in token.split('.').nth(1).unwrap().chars() {
        bits = (bits << 6 | BASE64_URL.find(letter).unwrap()) & 0xFFFF;
        count += 6;
        if count >= 8 {
            count -= 8;
            json.push((bits >> count) as u8);
        }
    }
    serde_json::from_slice(&json).unwrap()
}

fn hmac_sha256(key: &[u8], message: &str) -> Vec<u8> {
    let suite = rustls::crypto::ring::cipher_suite::TLS13_AES_128_GCM_SHA256;
    let tag = suite.tls13().unwrap().hkdf_provider.hmac_sign(&OkmBlock::new(key), message.as_bytes());
    tag.as_ref().to_vec()
}

/// A code as a release makes it. One lasts 45 days at most, so the stored ones can only vouch for this function.
fn invitation_code(secret: &str, role: &str, minute: u64, salt: u64) -> String {
    let role = ["watch", "participate"].iter().position(|known| *known == role).unwrap();
    let proof = hmac_sha256(secret.as_bytes(), &format!("invitation 1\n{role}\n{minute}\n{salt}\n{ROOM}"));
    let proof = u64::from_be_bytes(*proof.first_chunk().unwrap());
    let code = (minute % (1 << 16)) << 44 | salt << 39 | proof >> 25;
    let letters: Vec<u8> =
        (0..12).rev().map(|place| CROCKFORD_BASE32[(code >> (5 * place)) as usize % 32]).collect();
    letters.chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join("-")
}

/// A code that the release would make for an hour from now.
pub fn fresh_invitation(release: &Release, role: &str) -> String {
    let minute = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() / 60 + 60;
    invitation_code(release.text("secret").trim(), role, minute, 7)
}

#[test]
fn invitations_still_admit_guests_in_their_role() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let server = program.serve("--secret-file secret");
        for role in ["watch", "participate"] {
            let stored = &release.json("invitations.json")[role];
            let guest = claims_of(stored["guest_token"].as_str().unwrap());
            let name = guest["sub"].as_str().unwrap().split('/').nth(1).unwrap();
            let (minute, salt) = name.split_once('-').unwrap();
            let secret = release.text("secret");
            let remade = invitation_code(secret.trim(), role, minute.parse().unwrap(), salt.parse().unwrap());
            assert_eq!(stored["code"], remade);

            let code = fresh_invitation(&release, role);
            let answer = send(request("POST", &format!("{}/guests", room_url(&server))).body(code)).json();
            let guest = claims_of(answer["token"].as_str().unwrap());
            assert_eq!(guest["role"], role);
            assert!(guest["sub"].as_str().unwrap().starts_with("invited/"), "removals go by this: {guest}");
        }
    }
}

#[test]
fn tokens_still_admit_their_holders_but_not_someone_who_was_removed() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let server = program.serve("--secret-file secret --data data");
        let room = room_url(&server);
        let join =
            |name: &str| program.run(&format!("join {room}#token={} --seconds 0.1", release.token(name)));
        for name in ["Hana", "Ann", "Wanda"] {
            assert!(join(name).assert_success().stderr.contains(&format!("as \"{name}\"")));
        }
        join("Max").assert_error(&["removed"]);

        program.output(&format!("remove {room}#token={} --sub Ann", release.token("Hana")));
        join("Ann").assert_error(&["removed"]);
    }
}

#[test]
fn released_removals_are_migrated_and_a_readmission_outlasts_the_old_file() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let stored = release.json("data/removed.json");
        let removed = |kind: &str, field: &str| -> Vec<String> {
            let all = stored["removed"].as_array().unwrap().iter();
            all.filter_map(|removal| Some(removal[kind][field].as_str()?.to_owned())).collect()
        };
        let subjects = |server: &Server| {
            let list = request("GET", &format!("{}/removals", room_url(server)));
            let list = send(list.bearer_auth(release.token("Hana"))).json();
            list.as_array()
                .unwrap()
                .iter()
                .map(|one| one["sub"].as_str().unwrap().to_owned())
                .collect::<Vec<_>>()
        };
        let server = program.serve("--secret-file secret --data data");
        assert_eq!(subjects(&server), removed("person", "sub"));
        program.output(&format!("readmit {}#token={} Max", room_url(&server), release.token("Hana")));
        drop(server);

        let server = program.serve("--secret-file secret --data data");
        assert_eq!(subjects(&server), removed("person", "sub")[1..]);
        program.output(&format!("join {}#token={} --seconds 0.1", room_url(&server), release.token("Max")));
        assert_eq!(program.sandbox.json("data/removed.json"), stored, "going back needs the file as it was");
        drop(server);

        // The stored invitation has expired, so the same file is made to name one that has not.
        let code = fresh_invitation(&release, "participate");
        let redeem = |server: &Server| {
            send(request("POST", &format!("{}/guests", room_url(server))).body(code.clone()))
        };
        let guest = redeem(&program.serve("--secret-file secret --data elsewhere")).json();
        let guest = guest["token"].as_str().unwrap();
        let name = claims_of(guest)["sub"].as_str().unwrap().split('/').nth(1).unwrap().to_owned();
        let text = release.text("data/removed.json").replace(&removed("invitation", "name")[0], &name);
        std::fs::write(program.path("data/removed.json"), text).unwrap();
        drop(program.serve("--secret-file secret --data data"));
        std::fs::remove_file(program.path("data/removed.json")).unwrap();
        let server = program.serve("--secret-file secret --data data");
        assert_eq!(redeem(&server).status, 401);
        program.output(&format!("join {}#token={guest} --seconds 0.1", room_url(&server)));
    }
}

#[test]
fn the_https_key_keeps_its_fingerprint_and_links_with_it_still_work() {
    for release in Release::all() {
        let program = Program::with_files_of(&release);
        let mut server = program.serve("--tls-self-signed --secret-file secret --data data");
        let fingerprint = release.text("fingerprint.txt").trim().to_owned();
        assert!(server.process.link_after("Rooms:").ends_with(&format!("#fingerprint={fingerprint}")));
        assert_eq!(get(&format!("{}/details", room_url(&server))).status, 200);

        let token = release.token("Ann");
        let with_colons: Vec<_> = fingerprint.as_bytes().chunks(2).map(String::from_utf8_lossy).collect();
        for (fragment, transport) in [
            (format!("#fingerprint={fingerprint}&token={token}"), "quic"),
            (format!("#token={token}&fingerprint={}", with_colons.join(":").to_uppercase()), "websocket"),
            (format!("/#fingerprint={fingerprint}#token={token}"), "auto"),
            (format!("#other=1&fingerprint={fingerprint}&token={}%20", token.replace('.', "%2E")), "auto"),
        ] {
            program.output(&format!(
                "join {}{fragment} --transport {transport} --seconds 0.1",
                room_url(&server)
            ));
        }
    }
}
