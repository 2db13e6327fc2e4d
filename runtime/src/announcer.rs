//! Prints advice, and says it aloud too, for someone whose back is to the screen.

use std::io::{IsTerminal, Write};
use std::process::{Child, Command, Stdio};

use parking_lot::Mutex;

use crate::console::note;

/// Programs that speak their standard input.
const VOICES: [(&str, &[&str]); 4] = [
    ("espeak-ng", &[]),
    ("spd-say", &["--pipe-mode"]),
    ("say", &[]),
    (
        "powershell",
        &["-NoProfile", "-Command", "(New-Object -ComObject SAPI.SpVoice).Speak([Console]::In.ReadLine())"],
    ),
];

pub struct Announcer {
    is_aloud: bool,
    speaking: Mutex<Option<Child>>,
}

impl Announcer {
    /// A script is never spoken to.
    pub fn new(is_quiet: bool) -> Self {
        Self { is_aloud: !is_quiet && std::io::stderr().is_terminal(), speaking: Mutex::default() }
    }

    /// It cuts short what was being said, which no longer applies.
    pub fn say(&self, words: &str) {
        note(words);
        if !self.is_aloud {
            return;
        }
        let mut speaking = self.speaking.lock();
        if let Some(mut last) = speaking.take() {
            drop(last.kill().and_then(|()| last.wait()));
        }
        *speaking = VOICES.into_iter().find_map(|(program, arguments)| {
            Command::new(program)
                .args(arguments)
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .ok()
        });
        match speaking.as_mut().and_then(|voice| voice.stdin.take()) {
            Some(mut voice) => drop(writeln!(voice, "{words}")),
            None => drop(write!(std::io::stderr(), "\x07")),
        }
    }
}
