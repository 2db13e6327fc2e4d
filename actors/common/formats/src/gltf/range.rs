//! A personal range in a glTF or VRM file, at `asset.extras.bodycast_range`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use bodycast_model::{Movement, PersonalRange};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::buffers::open_glb;
use super::{LIMIT_MB, Problem};
use crate::FileError;
use crate::error::read_limited;

const KEY: &str = "bodycast_range";
const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
struct Stored {
    version: u64,
    degrees: BTreeMap<String, i16>,
}

pub(super) fn read(asset: &Value) -> Result<PersonalRange, Problem> {
    let Some(stored) = asset["extras"].get(KEY) else { return Ok(PersonalRange::default()) };
    if let Some(version) = stored["version"].as_u64().filter(|&version| version > VERSION) {
        return Err(format!("has a range of version {version}, and this Bodycast reads version {VERSION}"));
    }
    let stored = Stored::deserialize(stored).map_err(|error| format!("has a damaged range: {error}"))?;
    let limits = stored.degrees.iter().map(|(name, &degrees)| Ok((Movement::named(name)?, degrees)));
    (limits.collect::<Result<Vec<_>, _>>().and_then(PersonalRange::new))
        .map_err(|error| format!("has a damaged range: {error}"))
}

pub(super) fn write(asset: &mut Value, range: &PersonalRange) {
    if range.is_empty() {
        asset.get_mut("extras").and_then(Value::as_object_mut).map(|extras| extras.remove(KEY));
        return;
    }
    // glTF allows extras of any type, and what another program keeps there stays.
    match asset["extras"].take() {
        Value::Null => {}
        extras @ Value::Object(_) => asset["extras"] = extras,
        other => asset["extras"]["value"] = other,
    }
    let degrees = range.iter().map(|(movement, degrees)| (movement.to_string(), degrees)).collect();
    asset["extras"][KEY] = json!(Stored { version: VERSION, degrees });
}

/// The avatar's file with that range in place of any other, and all else as it was.
pub fn with_range(path: &Path, range: &PersonalRange) -> Result<Vec<u8>, FileError> {
    let damaged = |error: &dyn std::fmt::Display| FileError::new(path, format!("is damaged: {error}"));
    let rewrite = |json: &[u8]| {
        let text = crate::text::decode(json);
        let mut document: Value =
            serde_json::from_str(text.trim_end_matches('\0')).map_err(|error| damaged(&error))?;
        let asset = document.get_mut("asset").filter(|asset| asset.is_object());
        write(asset.ok_or_else(|| damaged(&"it has no `asset`"))?, range);
        Ok::<_, FileError>(document.to_string().into_bytes())
    };
    let bytes = read_limited(path, LIMIT_MB)?;
    if !bytes.starts_with(b"glTF") {
        return rewrite(&bytes);
    }
    let mut file = open_glb(&bytes).map_err(|problem| FileError::new(path, problem))?;
    file.json = Cow::Owned(rewrite(&file.json)?);
    file.to_vec().map_err(|error| damaged(&error))
}
