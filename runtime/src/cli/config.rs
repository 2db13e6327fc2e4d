//! Settings from a TOML file and from the environment. Each is a flag's name, so the three can never disagree.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bodycast_formats::read_text;
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, Command};
use toml::{Table, Value};

const VERSION: i64 = 1;
/// The commands that run for long, which have a table each.
const TABLES: [&str; 2] = ["serve", "join"];
const LIMIT_MB: u64 = 1;
/// Flags whose value is a path, which in a file is relative to that file.
const PATHS: [&str; 6] = ["FILE", "DIR", "CSV", "PNG", "JSON", "WAV"];

struct Setting {
    /// Where it came from, for messages.
    origin: String,
    values: Vec<String>,
}

/// Adds what the command line leaves out: from the environment, or else from the file.
pub fn apply(
    mut program: Command,
    mut arguments: Vec<OsString>,
    environment: Vec<(OsString, OsString)>,
) -> Result<Vec<OsString>, String> {
    let Ok(given) = program.clone().ignore_errors(true).try_get_matches_from(&arguments) else {
        return Ok(arguments);
    };
    let Some((name, given)) = given.subcommand().filter(|(name, _)| TABLES.contains(name)) else {
        return Ok(arguments);
    };
    program.build();
    let command = program.find_subcommand(name).expect("it has just been matched");
    let named =
        environment.iter().find(|(variable, value)| variable == "BODYCAST_CONFIG" && !value.is_empty());
    let file = given.get_one::<PathBuf>("config").cloned().or_else(|| named.map(|(_, path)| path.into()));
    let mut settings = file.map_or(Ok(BTreeMap::new()), |file| from_file(&program, name, &file))?;
    let prefix = format!("BODYCAST_{}_", name.to_uppercase());
    for (variable, value) in &environment {
        let origin = variable.to_string_lossy().into_owned();
        let Some(key) = origin.strip_prefix(&prefix) else {
            // Ignoring a misspelt secret file would leave the server open.
            let astray = ["BODYCAST_", "BODYCAST_SERVER_"]
                .into_iter()
                .find_map(|wrong| find(command, origin.strip_prefix(wrong)?).ok());
            match astray.filter(|_| name == "serve") {
                Some(flag) => {
                    return Err(format!(
                        "{origin} is not a setting; did you mean {prefix}{}?",
                        key_of(flag).to_uppercase()
                    ));
                }
                None => continue,
            }
        };
        let flag = find(command, key).map_err(|nearest| {
            format!("{origin} is not a setting; did you mean {prefix}{}?", nearest.to_uppercase())
        })?;
        let value = value.to_str().ok_or(format!("{origin} is not UTF-8"))?;
        settings.insert(
            key_of(flag),
            Setting {
                values: Some(value.to_owned()).filter(|value| !value.is_empty()).into_iter().collect(),
                origin,
            },
        );
    }

    let place =
        arguments.iter().skip(1).position(|argument| argument == name).map_or(arguments.len(), |at| at + 2);
    let typed = arguments.clone();
    let is_overruled = |argument: &String| {
        let together =
            typed[..place].iter().cloned().chain([argument.into()]).chain(typed[place..].iter().cloned());
        program
            .clone()
            .try_get_matches_from(together)
            .is_err_and(|error| error.kind() == ErrorKind::ArgumentConflict)
    };
    for flag in flags_of(command)
        .filter(|flag| given.value_source(flag.get_id().as_str()) != Some(ValueSource::CommandLine))
    {
        let Some(Setting { origin, values }) = settings.get(&key_of(flag)) else { continue };
        for value in values.iter().rev() {
            let argument =
                argument_for(command, flag, value).map_err(|problem| format!("{origin}: {problem}"))?;
            arguments.splice(
                place..place,
                argument.filter(|argument| !is_overruled(argument)).map(OsString::from),
            );
        }
    }
    Ok(arguments)
}

/// The other command's table is checked too, so a mistake shows on the first day.
fn from_file(program: &Command, wanted: &str, path: &Path) -> Result<BTreeMap<String, Setting>, String> {
    let (text, file) = (read_text(path, LIMIT_MB).map_err(|error| error.to_string())?, path.display());
    // The parser's own message would quote the line, which may hold a token.
    let mut tables: Table = text.parse().map_err(|error: toml::de::Error| {
        let line = text[..error.span().map_or(0, |span| span.start)].matches('\n').count() + 1;
        format!("{file}: line {line} is not TOML: {}", error.message())
    })?;
    if let Some(version) = tables.remove("version").filter(|version| version.as_integer() != Some(VERSION)) {
        let stated = version.as_integer().map_or("not a number".to_owned(), |version| version.to_string());
        return Err(format!("{file}: its version is {stated}, and this Bodycast reads version {VERSION}"));
    }
    let mut settings = BTreeMap::new();
    for (name, table) in &tables {
        let (Some(command), Some(table)) =
            (program.find_subcommand(name).filter(|_| TABLES.contains(&name.as_str())), table.as_table())
        else {
            let nearest = nearest(
                name,
                flags_of(program.find_subcommand(wanted).expect("it is being run")).map(key_of),
            );
            return Err(match table {
                Value::Table(_) => format!(
                    "{file}: there is no table [{name}]; did you mean [{}]?",
                    self::nearest(name, TABLES.map(String::from).into_iter())
                ),
                _ => format!("{file}: {name:?} is in no table; did you mean {nearest:?} under [{wanted}]?"),
            });
        };
        for (key, value) in table {
            let flag = find(command, key).map_err(|nearest| {
                format!("{file}: [{name}] has no key {key:?}; did you mean {nearest:?}?")
            })?;
            let origin = format!("{file}: [{name}] {key}");
            let listed = value
                .as_array()
                .filter(|_| matches!(flag.get_action(), clap::ArgAction::Append))
                .map_or(std::slice::from_ref(value), Vec::as_slice);
            let values: Option<_> =
                listed.iter().map(|value| Some(beside(path, flag, text_of(value)?))).collect();
            let values = values.ok_or(format!("{origin}: expected one string, number, true or false"))?;
            if name == wanted
                && settings.insert(key_of(flag), Setting { origin: origin.clone(), values }).is_some()
            {
                return Err(format!("{origin}: it is given twice"));
            }
        }
    }
    Ok(settings)
}

fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Integer(number) => Some(number.to_string()),
        Value::Float(number) => Some(number.to_string()),
        Value::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    }
}

fn beside(file: &Path, flag: &Arg, value: String) -> String {
    let (kind, folder) = (
        flag.get_value_names().map_or("", |names| names[0].as_str()),
        file.parent().unwrap_or(Path::new("")),
    );
    match (kind, value.split_once('=')) {
        ("[ROOM=]FILE", Some((room, path))) => format!("{room}={}", folder.join(path).display()),
        // A source of motion may be a word or an address instead.
        _ if PATHS.contains(&kind)
            || kind == "[ROOM=]FILE"
            || (kind == "SOURCE" && folder.join(&value).is_file()) =>
        {
            folder.join(value).display().to_string()
        }
        _ => value,
    }
}

/// `None` for a switch that is off. The value is tried alone, so that a mistake in it can be traced.
fn argument_for(command: &Command, flag: &Arg, value: &str) -> Result<Option<String>, String> {
    let argument = flag.get_long().map_or(value.to_owned(), |long| format!("--{long}={value}"));
    if !flag.get_action().takes_values() {
        return match value.to_lowercase().as_str() {
            "true" | "1" => Ok(flag.get_long().map(|long| format!("--{long}"))),
            "false" | "0" => Ok(None),
            _ => Err("expected true or false".into()),
        };
    }
    match command.clone().try_get_matches_from([command.get_name(), &argument]) {
        Err(error) if matches!(error.kind(), ErrorKind::ValueValidation | ErrorKind::InvalidValue) => {
            let message = error.to_string();
            let first = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Err(first.split_whitespace().collect::<Vec<_>>().join(" "))
        }
        _ => Ok(Some(argument)),
    }
}

fn flags_of(command: &Command) -> impl Iterator<Item = &Arg> {
    command.get_arguments().filter(|flag| !["help", "config"].contains(&flag.get_id().as_str()))
}

fn key_of(flag: &Arg) -> String {
    flag.get_long().unwrap_or(flag.get_id().as_str()).replace('-', "_")
}

/// The error is the key that was most likely meant.
fn find<'a>(command: &'a Command, key: &str) -> Result<&'a Arg, String> {
    let key = key.to_lowercase().replace('-', "_");
    flags_of(command)
        .find(|flag| key_of(flag) == key)
        .ok_or_else(|| nearest(&key, flags_of(command).map(key_of)))
}

fn nearest(wrong: &str, known: impl Iterator<Item = String>) -> String {
    let likeness = |known: &String| strsim::jaro_winkler(wrong, known) + strsim::sorensen_dice(wrong, known);
    known.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}
