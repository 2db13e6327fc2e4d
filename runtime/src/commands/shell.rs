//! `bodycast completions` and `bodycast manual`

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use bodycast_formats::FileError;
use clap::CommandFactory;

use crate::cli::Cli;

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "bodycast", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

pub fn manual(folder: &Path) -> Result<()> {
    let written =
        std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    Ok(written.map_err(|error| FileError::new(folder, format!("cannot be written to: {error}")))?)
}
