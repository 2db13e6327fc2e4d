//! The files that a command is told to write.

use std::path::PathBuf;

use anyhow::{Result, bail};
use bodycast_formats::check_writable;

/// Fails before any work is done if an output cannot be written, or would replace an input or another.
pub fn check_outputs(outputs: &[Option<&PathBuf>], inputs: &[Option<&PathBuf>]) -> Result<()> {
    let resolved = |path: &PathBuf| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
            .filter(|path| !path.exists() || path.is_file())
    };
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().filter_map(|path| resolved(path)).collect();
    for output in outputs.iter().flatten() {
        check_writable(output)?;
        if resolved(output).is_some_and(|path| taken.contains(&path)) {
            bail!(
                "{}: is named twice, and would be overwritten; give each output a file of its own",
                output.display()
            );
        }
        taken.extend(resolved(output));
    }
    Ok(())
}
