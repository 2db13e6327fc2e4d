//! The HTTP routes of the room's port and of the ops port.

use std::io::Write;

use reqwest::RequestBuilder;

use super::access::fresh_invitation;
use super::facts::{Facts, json_fields};
use super::http::{Response, get, request, send};
use super::messages::{MEMBER, Message, WEAR, first_control};
use super::peer::{Peer, Transport};
use super::program::{Program, room_url};
use super::release::Release;
use super::websocket::{self, SAMPLE_ACCEPT, SAMPLE_KEY};

/// Headers whose every directive is kept, and those that need only be there.
const LISTED_HEADERS: [&str; 6] = [
    "content-type",
    "content-encoding",
    "cache-control",
    "vary",
    "x-content-type-options",
    "referrer-policy",
];
const PRESENT_HEADERS: [&str; 2] = ["etag", "content-security-policy"];
/// One of each type.
const PAGE_FILES: [&str; 8] = [
    "/r/hall",
    "/app/index.html",
    "/app/main.js",
    "/app/page.css",
    "/app/icon.svg",
    "/app/licences.txt",
    "/app/pose_solution_simd_wasm_bin.wasm",
    "/app/pose_web.binarypb",
];
const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

#[derive(Default)]
struct Survey {
    facts: Facts,
}

impl Survey {
    fn note(&mut self, subject: &str, request: RequestBuilder) -> Response {
        let response = send(request);
        self.facts.insert(format!("{subject}: status {}", response.status));
        if response.status != 200 {
            return response;
        }
        for name in LISTED_HEADERS {
            for directive in response.header(name).into_iter().flat_map(|value| value.split([',', ';'])) {
                self.facts.insert(format!("{subject}: {name} {}", directive.trim().to_lowercase()));
            }
        }
        for name in PRESENT_HEADERS.into_iter().filter(|name| response.header(name).is_some()) {
            self.facts.insert(format!("{subject}: has {name}"));
        }
        if response.header("content-type").is_some_and(|value| value.starts_with("application/json")) {
            self.facts.extend(json_fields(&format!("{subject}: field"), &response.json()));
        }
        response
    }

    /// Also notes how it is compressed and revalidated.
    fn note_asset(&mut self, subject: &str, request: impl Fn() -> RequestBuilder) {
        let plain = self.note(subject, request());
        assert!(!plain.body.is_empty() && !plain.body.starts_with(&GZIP_MAGIC), "{subject}");
        for accepted in ["gzip", "gzip, deflate, br, zstd", "br;q=1.0, gzip;q=0.8", "identity"] {
            let response = send(request().header("accept-encoding", accepted));
            let encoding = response.header("content-encoding").unwrap_or("identity");
            self.facts.insert(format!("{subject} accepting {accepted}: {} in {encoding}", response.status));
            if encoding == "gzip" {
                let length = u32::from_le_bytes(*response.body.last_chunk().unwrap());
                assert!(response.body.starts_with(&GZIP_MAGIC) && length as usize == plain.body.len());
            }
        }
        let tag = plain.header("etag").unwrap_or_default();
        for (what, tags) in [("its tag", tag), ("a list", &format!("\"old\", {tag}")), ("another", "\"old\"")]
        {
            self.note(&format!("{subject} if none match {what}"), request().header("if-none-match", tags));
        }
    }
}

pub fn observe(release: &Release) -> Facts {
    let mut survey = Survey::default();
    let program = Program::with_files_of(release);
    survey_members_routes(&mut survey, &program, release);
    survey_token_holders_routes(&mut survey, &program, release);
    survey.facts
}

fn survey_members_routes(survey: &mut Survey, program: &Program, release: &Release) {
    let server = program.serve("--surroundings avatar.glb");
    let url = |route: &str| format!("{}/{route}", room_url(&server));
    survey.note("GET details", request("GET", &url("details")));
    for room in ["Caf%C3%A9%20two", "a%0Ab", "hall&token=x"] {
        survey.note(
            &format!("GET /r/{room}/details"),
            request("GET", &format!("{}/r/{room}/details", server.origin)),
        );
    }
    survey.note(
        "POST /actors/NAME/crash without drills",
        request("POST", &format!("{}/actors/keeper/crash", server.ops)),
    );
    survey.note("GET socket with no upgrade", request("GET", &url("socket")));
    for (client, connection, upgrade) in
        [("Firefox", "keep-alive, Upgrade", "websocket"), ("a proxy", "upgrade", "WebSocket")]
    {
        let mut stream = websocket::connect(&server.origin);
        let head = format!(
            "GET /r/hall/socket HTTP/1.1\r\nHost: meet.example.org\r\nOrigin: https://meet.example.org\r\n\
             Connection: {connection}\r\nUpgrade: {upgrade}\r\nSec-WebSocket-Version: 13\r\n\
             Sec-WebSocket-Extensions: permessage-deflate\r\nSec-WebSocket-Key: {SAMPLE_KEY}\r\n\r\n"
        );
        stream.write_all(head.as_bytes()).unwrap();
        let answer = websocket::read_head(&mut stream).unwrap();
        if answer.starts_with("HTTP/1.1 101") && answer.contains(SAMPLE_ACCEPT) {
            survey.facts.insert(format!("GET socket as {client}: upgrades"));
        }
    }

    let sender = Peer::enter(release, "sender", &server, Transport::WebSocket);
    let viewer = Peer::enter(release, "viewer", &server, Transport::WebSocket);
    let hash = sender.avatar_hash();
    let manifest = release.bytes(&format!("cache/parts-1/{hash}"));
    let part = url(&format!("parts/{hash}"));
    let worn = url(&format!("avatars/{hash}/{hash}"));
    survey.note("HEAD parts/HASH of an unknown part", request("HEAD", &part).bearer_auth(sender.key()));
    survey
        .note("PUT parts/HASH of other bytes", request("PUT", &part).bearer_auth(sender.key()).body("other"));
    survey.note("HEAD parts/HASH of no hash", request("HEAD", &url("parts/x")).bearer_auth(sender.key()));
    survey.note("GET avatars/AVATAR/HASH that nobody wears", request("GET", &worn).bearer_auth(viewer.key()));
    sender.upload_avatar(release);
    sender.send(Message::Control(first_control(&sender.script, WEAR).clone()));
    viewer.until_control(MEMBER, |member| member.field::<32>(4).is_some());
    for (who, key) in [("a sender", sender.key()), ("a viewer", viewer.key()), ("a stranger", "0".repeat(32))]
    {
        let upload = request("PUT", &part).body(manifest.clone());
        survey.note(&format!("PUT parts/HASH as {who}"), upload.bearer_auth(&key));
        survey.note(&format!("HEAD parts/HASH as {who}"), request("HEAD", &part).bearer_auth(&key));
        survey.note(&format!("GET avatars/AVATAR/HASH as {who}"), request("GET", &worn).bearer_auth(&key));
    }
    let unlisted = url(&format!("avatars/{hash}/{}", "0".repeat(64)));
    survey
        .note("GET avatars/AVATAR/HASH of no such part", request("GET", &unlisted).bearer_auth(viewer.key()));
    survey.note("GET surroundings as a stranger", request("GET", &url("surroundings")));
    survey.note_asset("GET surroundings", || request("GET", &url("surroundings")).bearer_auth(viewer.key()));
}

fn survey_token_holders_routes(survey: &mut Survey, program: &Program, release: &Release) {
    let server = program.serve("--secret-file secret --avatars . --drills");
    let url = |route: &str| format!("{}/{route}", room_url(&server));
    let host = release.token("Hana");
    let guest = release.token("Ann");
    let _watcher = program.start(&format!("join {}#token={}", room_url(&server), release.token("Wanda")));
    server.until_there_are(1);

    survey.note("POST guests", request("POST", &url("guests")).body(fresh_invitation(release, "watch")));
    survey.note("POST guests with a wrong code", request("POST", &url("guests")).body("0000-0000-0000"));
    for (method, route) in [
        ("POST", "invitations"),
        ("GET", "people"),
        ("POST", "mutes"),
        ("DELETE", "mutes"),
        ("POST", "removals"),
    ] {
        for (who, token) in [("a host", &host), ("a guest", &guest)] {
            let order = request(method, &url(route)).bearer_auth(token).body("Max");
            survey.note(&format!("{method} {route} as {who}"), order);
        }
    }
    survey
        .note("POST removals of oneself", request("POST", &url("removals")).bearer_auth(&host).body("Hana"));
    let import = || request("POST", &url("imports"));
    let imported =
        survey.note("POST imports", import().bearer_auth(&guest).body(release.bytes("avatar.glb")));
    survey.note("POST imports of no avatar", import().bearer_auth(&guest).body("text"));
    survey.note("POST imports as a watcher", import().bearer_auth(release.token("Wanda")));
    let invited =
        survey.note("GET invited-avatar", request("GET", &url("invited-avatar")).bearer_auth(&guest));
    assert!(invited.body == imported.body && invited.body.len() > 10_000);
    survey.note("GET invited-avatar with none", request("GET", &url("invited-avatar")).bearer_auth(&host));

    for route in ["/", "/page.js", "/page.css", "/status", "/metrics", "/healthz", "/readyz", "/actors"] {
        survey.note(&format!("ops GET {route}"), request("GET", &format!("{}{route}", server.ops)));
    }
    for actor in ["nobody", "keeper"] {
        let route = format!("/actors/{actor}/crash");
        survey.note(&format!("ops POST {route}"), request("POST", &format!("{}{route}", server.ops)));
    }
}

/// `None` if the program was built without its page.
pub fn observe_page() -> Option<Facts> {
    let mut survey = Survey::default();
    let program = Program::new();
    let server = program.serve("");
    if get(&room_url(&server)).text().contains("built without Node.js") {
        return None;
    }
    let at = |method: &str, path: &str| request(method, &format!("{}{path}", server.origin));
    for path in PAGE_FILES {
        survey.note(&format!("GET {path}"), at("GET", path));
    }
    for path in ["/r/hall", "/app/main.js", "/app/people/teal"] {
        survey.note_asset(&format!("GET {path}"), || at("GET", path));
    }
    survey.note("HEAD /r/hall", at("HEAD", "/r/hall"));
    survey.note("GET /app/missing.js", at("GET", "/app/missing.js"));
    Some(survey.facts)
}

#[test]
fn every_route_still_answers_as_it_did() {
    for release in Release::all() {
        release.assert_still_offered("routes", &observe(&release));
    }
}

#[test]
fn the_page_is_still_served_with_its_types_compression_and_tags() {
    let Some(today) = observe_page() else {
        return assert!(std::env::var_os("BODYCAST_SKIP_NOTHING").is_none(), "the program has no page");
    };
    for release in Release::all() {
        release.assert_still_offered("page", &today);
    }
}
