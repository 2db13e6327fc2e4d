//! Commands and their flags, as `--help` describes them.

use super::access::claims_of;
use super::facts::{Facts, json_fields};
use super::program::Program;
use super::release::{Release, entries, file_name};

/// Spellings that `--help` does not list.
const ROLES: [&str; 8] =
    ["watch", "watcher", "viewer", "spectator", "participate", "participant", "take-part", "host"];
const DURATIONS: [&str; 7] = ["30", "90s", "30m", "12h", "7d", "7days", "1year"];

pub fn observe() -> Facts {
    let program = Program::new();
    let help = program.output("--help");
    let mut facts = options_of("bodycast", &help);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in listed.map_while(|line| line.split_whitespace().next()) {
        facts.insert(command.to_owned());
        facts.extend(options_of(command, &program.output(&format!("help {command}"))));
    }

    program.write("secret", "a secret that is only for tests");
    let token = |flags: &str| program.run(&format!("token --secret-file secret --room hall {flags}"));
    for role in ROLES {
        let finished = token(&format!("--name Ann --avatar a.glb --role {role}"));
        let claims = claims_of(finished.assert_success().stdout.trim());
        facts.insert(format!("token --role {role} means {}", claims["role"]));
        facts.extend(json_fields("token claim", &claims));
    }
    for duration in DURATIONS {
        token(&format!("--expires {duration}")).assert_success();
        facts.insert(format!("token --expires accepts {duration}"));
    }
    for line in ["completions bash", "manual pages", "inspect missing.glb", "inspect", "--version"] {
        facts.insert(format!("{line} exits with {}", program.run(line).code.unwrap()));
    }
    facts.extend(
        entries(&program.path("pages")).iter().map(|page| format!("manual writes {}", file_name(page))),
    );
    facts
}

/// Descriptions and the names of values are left out, since they may be reworded.
fn options_of(command: &str, help: &str) -> Facts {
    let usage = help.lines().find(|line| line.starts_with("Usage:")).unwrap();
    let mut facts = Facts::new();
    let mut subject = String::new();
    let mut positionals = 0;
    for line in help.lines() {
        let text = line.trim();
        let indent = line.len() - line.trim_start().len();
        if (2..=6).contains(&indent) && text.starts_with('-') {
            let signature = text.split("  ").next().unwrap();
            let long = signature.split(' ').find(|word| word.starts_with("--")).unwrap();
            subject = format!("{command} {long}");
            let kind = if signature.contains('<') { "takes a value" } else { "is a switch" };
            facts.insert(format!("{subject} {kind}"));
            if let Some((short, _)) = signature.split_once(", ") {
                facts.insert(format!("{subject} is also {short}"));
            }
            if !usage.split(' ').any(|word| word == long) {
                facts.insert(format!("{subject} is optional"));
            }
        } else if indent == 2 && text.starts_with(['<', '[']) {
            positionals += 1;
            subject = format!("{command} argument {positionals}");
            facts.insert(format!("{subject} takes a value"));
            if text.starts_with('[') {
                facts.insert(format!("{subject} is optional"));
            }
        } else if let Some(item) = text.strip_prefix("- ") {
            facts.insert(format!("{subject} accepts {}", item.split(':').next().unwrap()));
        } else if let Some(values) = bracketed(text, "possible values") {
            facts.extend(values.split(", ").map(|value| format!("{subject} accepts {value}")));
        } else if let Some(value) = bracketed(text, "default") {
            facts.insert(format!("{subject} defaults to {value}"));
        }
    }
    facts
}

/// The text of `[LABEL: text]`, at the start of a line.
fn bracketed<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    let (text, _) = line.strip_prefix(&format!("[{label}: "))?.split_once(']')?;
    Some(text)
}

#[test]
fn every_command_flag_value_and_default_is_still_offered() {
    let today = observe();
    for release in Release::all() {
        release.assert_still_offered("commands", &today);
    }
}
