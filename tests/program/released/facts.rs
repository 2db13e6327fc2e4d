//! What a program offers, as lines of text. A later program may add lines, and never lose one.

use std::collections::BTreeSet;

use serde_json::Value;

use super::http::get;

pub type Facts = BTreeSet<String>;

/// Metrics that appear only when a machine is short of time.
const LOAD_DEPENDENT: [&str; 3] =
    ["bodycast_mailbox_drops_total", "bodycast_poses_thinned_total", "bodycast_voice_concealed_frames_total"];

/// The path to every key, such as `SUBJECT .nodes[].udp`.
pub fn json_fields(subject: &str, value: &Value) -> Facts {
    let mut facts = Facts::new();
    add_fields(&format!("{subject} "), value, &mut facts);
    facts
}

fn add_fields(path: &str, value: &Value, facts: &mut Facts) {
    match value {
        Value::Object(fields) => {
            for (key, field) in fields {
                let path = format!("{path}.{key}");
                add_fields(&path, field, facts);
                facts.insert(path);
            }
        }
        Value::Array(items) => {
            for item in items {
                add_fields(&format!("{path}[]"), item, facts);
            }
        }
        _ => {}
    }
}

/// Each metric's type and labels, and each actor's name and kind, from an ops port.
pub fn metrics_and_actors(subject: &str, ops: &str) -> Facts {
    let mut facts = Facts::new();
    for line in get(&format!("{ops}/metrics")).text().lines() {
        // The `process_` metrics differ between systems.
        if !line.contains("bodycast_") || LOAD_DEPENDENT.iter().any(|name| line.contains(name)) {
            continue;
        }
        if let Some(name_and_type) = line.strip_prefix("# TYPE ") {
            facts.insert(format!("{subject} metric {name_and_type}"));
        } else if !line.starts_with('#')
            && let Some((name, rest)) = line.split_once('{')
            && !name.ends_with("_bucket")
            && !name.ends_with("_sum")
        {
            let (labels, _) = rest.rsplit_once('}').unwrap();
            facts.extend(labels.split(',').map(|label| format!("{subject} metric {name} label {label}")));
        }
    }
    for actor in get(&format!("{ops}/actors")).json().as_array().unwrap() {
        facts.insert(format!("{subject} actor {} of kind {}", actor["name"], actor["kind"]));
    }
    facts
}
