//! `bodycast completions` and `bodycast manual`

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use bodycast_formats::FileError;
use clap::CommandFactory;

use crate::cli::Cli;

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    // Some shells' scripts would offer the hidden commands too.
    let all = Cli::command();
    let shown = all.get_subcommands().filter(|command| !command.is_hide_set());
    let mut offered = clap::Command::new("bodycast")
        .version(env!("CARGO_PKG_VERSION"))
        .args(all.get_arguments())
        .subcommands(shown);
    clap_complete::generate(shell, &mut offered, "bodycast", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

pub fn manual(folder: &Path) -> Result<()> {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    Ok(written.map_err(|error| FileError::new(folder, format!("cannot be written to: {error}")))?)
}
