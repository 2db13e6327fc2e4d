//! Results go to standard output, and everything else to standard error.
//!
//! A closed pipe is no reason to panic, as `println!` would, or to lose the files still to be written.

use std::fmt::Display;
use std::io::Write;

pub fn say(result: impl Display) {
    drop(writeln!(std::io::stdout(), "{result}"));
}

pub fn note(progress: impl Display) {
    if crate::logs::are_json() {
        tracing::info!("{progress}")
    } else {
        drop(writeln!(std::io::stderr(), "{progress}"))
    }
}

/// The program's last words.
pub fn fail(error: impl Display) {
    let error = one_line(&error.to_string());
    if crate::logs::are_json() {
        tracing::error!("{error}");
        crate::logs::flush();
    } else {
        crate::logs::flush();
        note(format_args!("error: {error}"));
    }
}

/// Escapes the control characters that a file's name or contents might bring into a message.
pub fn one_line(text: &str) -> String {
    let escaped = |letter: char| {
        if letter.is_control() { letter.escape_default().to_string() } else { letter.to_string() }
    };
    text.trim_end().chars().map(escaped).collect()
}
