//! A booking, through the HTTP API, with every answer checked against its OpenAPI description.

use std::cell::RefCell;
use std::collections::BTreeSet;

use serde_json::json;

use super::*;

pub struct Description(pub Value);

impl Description {
    pub fn of(server: &Server) -> Self {
        Self(send(request("GET", &format!("{}/api/v1/openapi.json", server.origin))).json())
    }

    fn resolve<'a>(&'a self, value: &'a Value) -> &'a Value {
        value["$ref"].as_str().map_or(value, |place| self.0.pointer(&place[1..]).expect(place))
    }

    /// Stricter than JSON Schema: an object may have no field that is not described.
    pub fn fits(&self, schema: &Value, value: &Value) -> bool {
        let schema = self.resolve(schema);
        let is_a = |kind: &Value| match kind.as_str().unwrap() {
            "null" => value.is_null(),
            "boolean" => value.is_boolean(),
            "integer" => value.is_i64(),
            "number" => value.is_number(),
            "string" => value.is_string(),
            "array" => value
                .as_array()
                .is_some_and(|items| items.iter().all(|item| self.fits(&schema["items"], item))),
            _ => value.as_object().is_some_and(|fields| {
                let mut required = schema["required"].as_array().into_iter().flatten();
                let described =
                    |name: &str| schema["properties"].get(name).or(schema.get("additionalProperties"));
                required.all(|name| fields.contains_key(name.as_str().unwrap()))
                    && fields
                        .iter()
                        .all(|(name, field)| described(name).is_some_and(|own| self.fits(own, field)))
            }),
        };
        let has_type = match &schema["type"] {
            Value::Null => true,
            Value::Array(kinds) => kinds.iter().any(is_a),
            kind => is_a(kind),
        };
        has_type
            && schema["enum"].as_array().is_none_or(|values| values.contains(value))
            && schema["oneOf"]
                .as_array()
                .is_none_or(|schemas| schemas.iter().any(|one| self.fits(one, value)))
    }
}

struct Api<'a> {
    server: &'a Server,
    token: String,
    description: Description,
    /// By id, the operations that have yet to succeed.
    untried: RefCell<BTreeSet<String>>,
}

impl<'a> Api<'a> {
    fn new(server: &'a Server, token: String) -> Self {
        let description = Description::of(server);
        let operations = description.0["paths"]
            .as_object()
            .unwrap()
            .values()
            .flat_map(|path| path.as_object().unwrap().values());
        let untried =
            operations.filter_map(|operation| Some(operation["operationId"].as_str()?.to_owned())).collect();
        Self { server, token, untried: RefCell::new(untried), description }
    }

    /// `route` is as the description has it, and then any `id` or query.
    #[track_caller]
    fn call(&self, method: &str, route: &str, rest: &str, body: Value) -> (u16, Value) {
        let path = route.replace("{room}", "hall").replace("{id}", "") + rest;
        let asked = request(method, &format!("{}/api/v1{path}", self.server.origin)).bearer_auth(&self.token);
        let answer = send(if body.is_null() { asked } else { asked.body(body.to_string()) });
        let operation = &self.description.0["paths"][route][method.to_lowercase()];
        let responses = &operation["responses"];
        let described = responses
            .get(answer.status.to_string())
            .or(responses.get("default").filter(|_| answer.status >= 400));
        let described =
            self.description.resolve(described.unwrap_or_else(|| panic!("{route}: {}", answer.status)));
        if answer.status < 400 {
            self.untried.borrow_mut().remove(operation["operationId"].as_str().unwrap());
            let schema = &operation["requestBody"]["content"]["application/json"]["schema"];
            assert!(body.is_null() || self.description.fits(schema, &body), "{route} took {body}");
        }
        let Some(kind) = answer.header("content-type") else { return (answer.status, Value::Null) };
        let schema = &described["content"][kind]["schema"];
        assert!(
            schema.is_object() && self.description.fits(schema, &answer.json()),
            "{route}: {kind}: {}",
            answer.text()
        );
        (answer.status, answer.json())
    }

    #[track_caller]
    fn ok(&self, method: &str, route: &str, rest: &str, body: Value) -> Value {
        let (status, answer) = self.call(method, route, rest, body);
        assert!(status < 300, "{method} {route}: {answer}");
        answer
    }

    #[track_caller]
    fn get(&self, route: &str) -> Value {
        self.ok("GET", route, "", Value::Null)
    }
}

#[test]
fn a_booking_system_runs_a_room_from_start_to_end() {
    let sandbox = Sandbox::new();
    let token = sandbox.token("--api --sub bookings");
    let server = Server::start(&sandbox, GUARDED);
    let api = Api::new(&server, token);
    assert_eq!(api.call("GET", "/rooms/{room}", "", Value::Null).0, 404);
    api.ok("POST", "/rooms", "", json!({"name": "hall", "max_people": 1, "metadata": "booking 7"}));
    assert_eq!(each(&api.get("/rooms"), "metadata"), ["booking 7"]);

    let ann = api.ok("POST", "/rooms/{room}/tokens", "", json!({"sub": "user/7", "name": "Ann"}));
    let ann = ann["token"].as_str().unwrap();
    let invitation = api.ok("POST", "/rooms/{room}/invitations", "", json!({"uses": 2, "label": "Bob"}));
    let staying = stay(&sandbox, &server, ann, "");
    server.until_there_are(1);
    visit(&sandbox, &server, invitation["token"].as_str().unwrap())
        .assert_error(&["the room is full: it holds 1"]);
    api.ok("DELETE", "/rooms/{room}/invitations/{id}", invitation["id"].as_str().unwrap(), Value::Null);
    assert_eq!(each(&api.get("/rooms/{room}/invitations"), "state"), ["revoked"]);

    let hana = || api.ok("POST", "/rooms/{room}/tokens", "", json!({"name": "Hana", "role": "host"}));
    assert_ne!(hana()["sub"], hana()["sub"], "namesakes are not one person");

    let whom = || json!({"sub": "user/7"});
    assert_eq!(
        api.ok("POST", "/rooms/{room}/mutes", "", whom()),
        json!({"sub": "user/7", "name": "Ann", "warning": null})
    );
    until("she is muted", || (api.get("/rooms/{room}/people")[0]["muted"] == true).then_some(()));
    assert_eq!(each(&api.get("/rooms/{room}/mutes"), "by"), ["bookings"]);
    api.ok("DELETE", "/rooms/{room}/mutes", "?sub=user%2F7", Value::Null);
    until("she is heard", || (api.get("/rooms/{room}/people")[0]["muted"] == false).then_some(()));
    api.ok("POST", "/rooms/{room}/removals", "", whom());
    staying.finish().assert_error(&["removed"]);
    assert_eq!(each(&api.get("/rooms/{room}/removals"), "name"), ["Ann"]);
    api.ok("DELETE", "/rooms/{room}/removals", "?sub=user%2F7", Value::Null);

    let staying = stay(&sandbox, &server, ann, "");
    server.until_there_are(1);
    api.ok("DELETE", "/rooms/{room}", "", Value::Null);
    staying.finish().assert_error(&["ended"]);
    assert!(api.get("/rooms/{room}")["ended"].is_string());
    assert_eq!(api.get("/rooms"), json!([]));
    assert_eq!(each(&api.get("/rooms/{room}/attendance"), "ending"), ["removed", "room_ended"]);
    assert_eq!(api.ok("DELETE", "/history", "?name=Ann", Value::Null), json!({"stays": 2}));
    api.ok("POST", "/rooms", "", json!({"name": "hall"}));
    visit(&sandbox, &server, ann).assert_success();
    let _staying = stay(&sandbox, &server, ann, "");
    until("she is back", || (api.get("/rooms/{room}")["people"] == 1).then_some(()));
    api.ok("POST", "/rooms", "", json!({"name": "hall", "max_people": 1}));
    visit(&sandbox, &server, hana()["token"].as_str().unwrap()).assert_success();
    assert_eq!(api.untried.into_inner(), BTreeSet::new());
}

#[test]
fn the_api_refuses_other_tokens_and_names_what_is_wrong_with_a_request() {
    let sandbox = Sandbox::new();
    let token = sandbox.token("--api");
    let server = Server::start(&sandbox, GUARDED);
    visit(&sandbox, &server, &token).assert_error(&["token"]);
    let as_host = Api::new(&server, sandbox.token("--room hall --role host"));
    for (route, operations) in as_host.description.0["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            let rest = if route.ends_with("{id}") { "r1" } else { "" };
            assert_eq!(
                as_host.call(&method.to_uppercase(), route, rest, Value::Null).0,
                401,
                "{method} {route}"
            );
        }
    }
    let api = Api::new(&server, token);
    for (route, body, cause) in [
        ("/rooms", json!({"name": "hall", "max_peple": 3}), "unknown field `max_peple`"),
        ("/rooms", json!({"name": "hall", "max_people": 0}), "from 1 to 1000"),
        ("/rooms", json!({"name": "a\u{202E}b"}), "name"),
        ("/rooms/{room}/invitations", json!({"role": "host"}), "makes no hosts"),
        ("/rooms/{room}/invitations", json!({"expires_in": 40_000_000}), "a year"),
        ("/rooms/{room}/mutes", json!({"sub": ""}), "1 to 256 bytes"),
    ] {
        let (status, problem) = api.call("POST", route, "", body);
        assert!(status == 400 && problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}
