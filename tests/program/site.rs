//! What the server offers besides relaying.

use bodycast_client::{Connector, Deliveries, JoinOptions, Link, LinkWiring};
use bodycast_formats::gltf::{parse_scenery, scenery_to_glb, to_glb};
use bodycast_supervisor::{Outlet, Supervisor};

use crate::support::*;

fn fetch(url: &str, bearer: &str, body: Option<Vec<u8>>) -> (u16, Vec<u8>) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let request = body.map_or_else(|| http_client().get(url), |body| http_client().post(url).body(body));
        let response = request.bearer_auth(bearer).send().await.unwrap();
        (response.status().as_u16(), response.bytes().await.unwrap().to_vec())
    })
}

#[test]
fn a_room_has_its_own_surroundings_or_the_default_and_only_for_its_people() {
    let sandbox = Sandbox::new();
    let mut own = bodycast_figure::pavilion();
    own.props.truncate(1);
    own.bounds.high.x = 1.0;
    std::fs::write(sandbox.path("own.glb"), scenery_to_glb(&own)).unwrap();
    assert_valid_gltf(&sandbox.path("own.glb"));
    let server = Server::start(&sandbox, "--surroundings studio=own.glb");
    let surroundings = |room: &str| {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let room = format!("{}/r/{room}", server.origin).parse().unwrap();
            let options = JoinOptions { name: "Ann".into(), ..JoinOptions::default() };
            let supervisor = Supervisor::start();
            let wiring = LinkWiring {
                supervisor: &supervisor,
                actor_name: "link".into(),
                deliveries: Deliveries::Datagrams(Outlet::new(drop)),
            };
            let link = Link::enter(&Connector::new(&room).unwrap(), &room, options, wiring).await.unwrap();
            parse_scenery(&link.api.surroundings().await.unwrap(), None).unwrap()
        })
    };
    assert_eq!((surroundings("studio").bounds, surroundings("lobby").props.len()), (own.bounds, 2));
    assert_eq!(http("GET", &format!("{}/r/studio/surroundings", server.origin)).0, 403);
    std::fs::write(sandbox.path("broken.glb"), "solid cube").unwrap();
    sandbox.run("serve --surroundings broken.glb", &[]).assert_error(&["broken.glb", "not a glTF"]);
}

#[test]
fn a_guests_file_is_imported_only_with_a_token_and_never_reads_the_servers_files() {
    let sandbox = Sandbox::new();
    let guest = sandbox.token("--room hall");
    let invited = sandbox.token("--room hall --avatar ann.glb");
    write_avatar(&sandbox.path("ann.glb"), 1);
    let server = Server::start(&sandbox, "--secret-file secret --avatars .");
    let [imports, own] =
        ["imports", "invited-avatar"].map(|route| format!("{}/r/hall/{route}", server.origin));
    let (status, bundle) = fetch(&imports, &guest, Some(to_glb(&AVATARS[1])));
    assert!(status == 200 && bundle.len() > 50_000 && fetch(&own, &invited, None) == (200, bundle));
    assert_eq!((fetch(&own, &guest, None).0, fetch(&imports, "a.b.c", Some(Vec::new())).0), (404, 401));

    let nosy = r#"{"skins": [{"joints": [0], "inverseBindMatrices": 0}], "nodes": [{"mesh": 0, "skin": 0}], "buffers": [{"uri": "secret"}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 1}], "bufferViews": [{"byteLength": 4}]}"#;
    let (status, words) = fetch(&imports, &guest, Some(nosy.into()));
    assert!(status == 422 && String::from_utf8(words).unwrap().contains("one .glb"));
}

#[test]
fn only_a_host_can_make_an_invitation_and_it_admits_a_guest() {
    let sandbox = Sandbox::new();
    let [host, guest] =
        ["host", "participate"].map(|role| sandbox.token(&format!("--room hall --role {role}")));
    let server = Server::start(&sandbox, "--secret-file secret");
    let invite =
        |token: &str| fetch(&format!("{}/r/hall/invitations", server.origin), token, Some(Vec::new()));
    let made: serde_json::Value = serde_json::from_slice(&invite(&host).1).unwrap();
    server
        .join(&sandbox, &format!("hall#token={}", made["token"].as_str().unwrap()), "--seconds 0.1")
        .finish()
        .assert_success();
    assert_eq!(invite(&guest).0, 401);
}
