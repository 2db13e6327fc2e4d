//! Settings from a TOML file and from the environment. Each is a flag's name, so the three can never disagree.
//!
//! A setting becomes its flag's default, and clap does the rest.

use std::collections::BTreeMap;

use std::path::{Path, PathBuf};

use bodycast_formats::read_text;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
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

/// By their keys.
type Settings = BTreeMap<String, Setting>;

/// Gives the command that is being run its defaults: from the environment, or else from the file.
pub fn apply(program: Command) -> Result<Command, String> {
    let Ok(typed) = program.clone().ignore_errors(true).try_get_matches() else { return Ok(program) };
    let Some((name, typed)) = typed.subcommand().filter(|(name, _)| TABLES.contains(name)) else {
        return Ok(program);
    };
    // Only a command that has been built knows the flags that all share.
    let mut built = program.clone();
    built.build();
    let command = built.find_subcommand(name).expect("it has just been matched");
    let named = std::env::var_os("BODYCAST_CONFIG").filter(|path| !path.is_empty());
    let file = typed.get_one::<PathBuf>("config").cloned().or(named.map(PathBuf::from));
    let mut settings = file.map_or(Ok(Settings::new()), |file| from_file(&built, name, &file))?;
    settings.extend(from_environment(command)?);

    let defaults = defaults_from(command, typed, &settings)?;
    let set_default = |flag: Arg| match defaults.get(&key_of(&flag)) {
        Some(values) => flag.required(false).default_values(values),
        None => flag,
    };
    let program = program.mut_args(set_default);
    Ok(program.mut_subcommand(name, |command| command.mut_args(set_default)))
}

/// Those that no typed flag replaces or contradicts.
fn defaults_from(
    command: &Command,
    typed: &ArgMatches,
    settings: &Settings,
) -> Result<BTreeMap<String, Vec<String>>, String> {
    let is_typed = |flag: &Arg| typed.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine);
    let conflict = |a: &Arg, b: &Arg| {
        command.get_arg_conflicts_with(a).contains(&b) || command.get_arg_conflicts_with(b).contains(&a)
    };
    let mut defaults = BTreeMap::new();
    for flag in flags_of(command).filter(|flag| !is_typed(flag)) {
        let Some(Setting { origin, values }) = settings.get(&key_of(flag)) else { continue };
        let checked: Result<Vec<_>, _> =
            values.iter().filter_map(|value| checked(flag, value).transpose()).collect();
        let values = checked.map_err(|problem| format!("{origin}: {problem}"))?;
        let mut opposites = flags_of(command).filter(|other| conflict(flag, other));
        if values.is_empty() || opposites.clone().any(is_typed) {
            continue;
        }
        if let Some(opposite) = opposites.find(|other| defaults.contains_key(&key_of(other))) {
            return Err(format!("{origin}: it cannot be used with {}", settings[&key_of(opposite)].origin));
        }
        defaults.insert(key_of(flag), values);
    }
    Ok(defaults)
}

fn from_environment(command: &Command) -> Result<Settings, String> {
    let prefix = format!("BODYCAST_{}_", command.get_name().to_uppercase());
    let mut settings = Settings::new();
    for (variable, value) in std::env::vars_os() {
        let origin = variable.to_string_lossy().into_owned();
        let unknown = |meant: String| {
            format!("{origin} is not a setting; did you mean {prefix}{}?", meant.to_uppercase())
        };
        let Some(key) = origin.strip_prefix(&prefix) else {
            // Ignoring a misspelt secret file would leave the server open.
            let astray = ["BODYCAST_", "BODYCAST_SERVER_"]
                .into_iter()
                .find_map(|wrong| find(command, origin.strip_prefix(wrong)?).ok());
            match astray.filter(|_| command.get_name() == "serve") {
                Some(flag) => return Err(unknown(key_of(flag))),
                None => continue,
            }
        };
        let flag = find(command, key).map_err(unknown)?;
        let value = value.into_string().map_err(|_| format!("{origin} is not UTF-8"))?;
        let values = if value.is_empty() { Vec::new() } else { vec![value] };
        settings.insert(key_of(flag), Setting { origin, values });
    }
    Ok(settings)
}

/// The other command's table is checked too, so a mistake shows on the first day.
fn from_file(program: &Command, wanted: &str, path: &Path) -> Result<Settings, String> {
    let text = read_text(path, LIMIT_MB).map_err(|error| error.to_string())?;
    let file = path.display();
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
    // A smaller build may lack the other command.
    tables.retain(|name, _| !TABLES.contains(&name) || program.find_subcommand(name).is_some());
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
    let kind = flag.get_value_names().map_or("", |names| names[0].as_str());
    let folder = file.parent().unwrap_or(Path::new(""));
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
fn checked(flag: &Arg, value: &str) -> Result<Option<String>, String> {
    if !flag.get_action().takes_values() {
        return match value.to_lowercase().as_str() {
            "true" | "1" => Ok(Some("true".into())),
            "false" | "0" => Ok(None),
            _ => Err("expected true or false".into()),
        };
    }
    let mut alone = Arg::new(flag.get_id())
        .value_names(flag.get_value_names().unwrap_or_default())
        .value_parser(flag.get_value_parser().clone())
        .default_value(value.to_owned());
    if let Some(long) = flag.get_long() {
        alone = alone.long(long.to_owned());
    }
    match Command::new("bodycast").arg(alone).try_get_matches_from(["bodycast"]) {
        Ok(_) => Ok(Some(value.to_owned())),
        Err(error) => {
            let message = error.to_string();
            let first = message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Err(first.split_whitespace().collect::<Vec<_>>().join(" "))
        }
    }
}

fn flags_of(command: &Command) -> impl Iterator<Item = &Arg> + Clone {
    let is_setting = |flag: &&Arg| !["help", "config"].contains(&flag.get_id().as_str());
    command.get_arguments().filter(is_setting).collect::<Vec<_>>().into_iter()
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
