//! NATS with credentials, TLS and replicas.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use nkeys::KeyPair;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa};
use serde_json::json;

use super::*;
use crate::released::http::block_on;

fn node(sandbox: &Sandbox, name: &str, flags: &str) -> Server {
    Server::start(sandbox, &format!("--secret-file secret --data {name} {flags}"))
}

fn assert_takes_orders(node: &Server, host: &str, sub: &str) {
    until("an order is stored", || (ask(node, host, "POST", "removals", sub).status == 204).then_some(()));
}

fn nats_jwt(issuer: &KeyPair, subject: &KeyPair, claims: Value) -> String {
    let header = json!({"typ": "JWT", "alg": "ed25519-nkey"});
    let body = json!({"iat": 1, "iss": issuer.public_key(), "sub": subject.public_key(), "name": "test", "nats": claims});
    let signed = [header, body].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    format!("{signed}.{}", URL_SAFE_NO_PAD.encode(issuer.sign(signed.as_bytes()).unwrap()))
}

#[test]
fn a_credentials_file_gets_a_node_in() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let operator = KeyPair::new_operator();
    let [system, account] = [(); 2].map(|()| KeyPair::new_account());
    let user = KeyPair::new_user();
    let account_jwt = |key: &KeyPair, storage: i32| {
        let limits = json!({
            "subs": -1, "data": -1, "payload": -1, "conn": -1, "streams": storage, "consumer": storage,
            "mem_storage": storage, "disk_storage": storage,
        });
        format!(
            "{}: {:?}",
            key.public_key(),
            nats_jwt(&operator, key, json!({"type": "account", "version": 2, "limits": limits}))
        )
    };
    let config = format!(
        "operator: {:?}\nsystem_account: {}\nresolver: MEMORY\nresolver_preload: {{\n{}\n{}\n}}\n",
        nats_jwt(&operator, &operator, json!({"type": "operator", "version": 2})),
        system.public_key(),
        account_jwt(&system, 0),
        account_jwt(&account, -1),
    );
    let Some(nats) = Nats::start(&sandbox, "nats", &config) else { return };
    let jwt = nats_jwt(
        &account,
        &user,
        json!({"type": "user", "version": 2, "subs": -1, "data": -1, "payload": -1}),
    );
    let block = |what: &str, text: &str| {
        format!("-----BEGIN {what}-----\r\n{text}\r\n------END {what}------\r\n\r\n")
    };
    let credentials = block("NATS USER JWT", &jwt) + &block("USER NKEY SEED", &user.seed().unwrap());
    std::fs::write(sandbox.path("node.creds"), credentials).unwrap();

    assert_takes_orders(
        &node(&sandbox, "one", &format!("--nats {} --nats-creds node.creds", nats.url())),
        &host,
        "Ann",
    );
    until_logged(&node(&sandbox, "two", &format!("--nats {}", nats.url())).process, "authorization");
    let wrong =
        format!("serve --listen 127.0.0.1:0 --ops 127.0.0.1:0 --nats {} --nats-creds secret", nats.url());
    sandbox.run(&wrong, &[]).assert_error(&["secret", "not a NATS credentials file"]);
}

#[test]
fn a_token_and_a_private_authority_get_a_node_in_by_the_url_that_answers() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let write = |name: &str, text: &str| std::fs::write(sandbox.path(name), text).unwrap();
    let mut parameters = CertificateParams::default();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    parameters.distinguished_name.push(rcgen::DnType::CommonName, "A private authority");
    let authority = CertifiedIssuer::self_signed(parameters, rcgen::KeyPair::generate().unwrap()).unwrap();
    write("ca.pem", &authority.pem());
    for name in ["server", "client"] {
        let key = rcgen::KeyPair::generate().unwrap();
        let certificate =
            CertificateParams::new(["127.0.0.1".to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
        write(&format!("{name}.pem"), &certificate.pem());
        write(&format!("{name}.key"), &key.serialize_pem());
    }
    write("token", "sesame-for-nats\n");
    let config = "authorization { token: sesame-for-nats, timeout: 20 }
        tls { cert_file: server.pem, key_file: server.key, ca_file: ca.pem, verify: true, timeout: 20 }";
    let Some(nats) = Nats::start(&sandbox, "nats", config) else { return };
    let urls = format!("--nats nats://127.0.0.1:{} --nats {}", free_port(), nats.url());
    let identity = "--nats-token-file token --nats-cert client.pem --nats-key client.key";

    let trusting = node(&sandbox, "one", &format!("{urls} {identity} --nats-ca ca.pem"));
    assert_takes_orders(&trusting, &host, "Ann");
    assert!(!trusting.process.printed()[1].contains("sesame"));
    until_logged(&node(&sandbox, "two", &format!("--nats {} {identity}", nats.url())).process, "certificate");
}

#[test]
fn replicated_buckets_outlive_the_server_that_made_them() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let ports = [(); 3].map(|()| free_port());
    let routes = ports.map(|port| format!("nats://127.0.0.1:{port}")).join(", ");
    let start = |port: &u16| {
        let config = format!("cluster {{ name: test, listen: 127.0.0.1:{port}, routes: [{routes}] }}");
        Nats::start(&sandbox, &format!("nats{port}"), &config)
    };
    let Some(mut servers) = ports.iter().map(start).collect::<Option<Vec<_>>>() else { return };
    let flags =
        format!("--nats {} --nats-replicas 3", servers.iter().map(Nats::url).collect::<Vec<_>>().join(","));
    let first = node(&sandbox, "first", &flags);
    assert_takes_orders(&first, &host, "Ann");
    let info_of = |stream: &str| {
        block_on(async {
            let jetstream = async_nats::jetstream::new(async_nats::connect(servers[0].url()).await.ok()?);
            Some(jetstream.get_stream(stream).await.ok()?.cached_info().clone())
        })
    };
    let leaders = ["OBJ_bodycast-avatars-1", "KV_bodycast-history-1", "KV_bodycast-rooms-1"].map(|stream| {
        until(&format!("{stream} has three replicas"), || {
            info_of(stream).filter(|info| info.config.num_replicas == 3)?.cluster?.leader
        })
    });

    drop(first);
    servers[ports.iter().position(|port| leaders[2] == format!("nats{port}")).unwrap()].kill();
    let second = node(&sandbox, "second", &flags);
    assert_takes_orders(&second, &host, "Bob");
    until("it has both", || {
        (each(&ask(&second, &host, "GET", "removals", "").json(), "sub") == ["Ann", "Bob"]).then_some(())
    });
}

#[test]
fn replicas_on_a_lone_nats_are_refused_with_the_way_out() {
    let sandbox = Sandbox::new();
    let host = sandbox.token("--room hall --role host");
    let Some(nats) = Nats::start(&sandbox, "nats", "") else { return };
    let node = node(&sandbox, "one", &format!("--nats {} --nats-replicas 3", nats.url()));
    until("the order says why", || {
        ask(&node, &host, "POST", "mutes", "Ann").text().contains("needs a NATS cluster").then_some(())
    });
}
