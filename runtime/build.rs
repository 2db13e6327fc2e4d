//! Builds the browser client, and lists its files for the program to embed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What the page is built from, relative to the repository's root.
const SOURCES: [&str; 2] = ["runtime/web", "schemas"];
/// None of these is needed, so a change there rebuilds nothing.
const IGNORED: [&str; 5] = ["node_modules", "dist", "tests", "schemas/src", "schemas/vectors"];
/// Set by CI and by the packages, where a program with no page is a failure.
const REQUIRED: &str = "BODYCAST_REQUIRE_PAGE";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=runtime/build.rs");
    if env::var_os("CARGO_FEATURE_SERVER").is_none() {
        return Ok(());
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-env-changed={REQUIRED}");
    let mut listed = Vec::new();
    match build(&out) {
        Ok(page) => {
            for file in files_under(&page)? {
                let name = file.strip_prefix(&page).expect("it was found there").with_extension("");
                listed.push(format!(
                    "({:?}, include_bytes!({file:?}))",
                    name.to_string_lossy().replace('\\', "/")
                ));
            }
        }
        Err(error) if env::var_os(REQUIRED).is_some() => {
            println!("cargo::error=the page was not built: {error}")
        }
        Err(error) => {
            // So that installing Node.js is noticed.
            println!("cargo::rerun-if-env-changed=PATH");
            println!(
                "cargo::warning=browsers will not be able to join, since the page was not built: {error}"
            );
        }
    }
    fs::write(out.join("page.rs"), format!("&[{}]", listed.join(",\n")))
}

/// Works on a copy, so that a build never writes to the source.
fn build(out: &Path) -> io::Result<PathBuf> {
    let copy = out.join("source");
    let page = out.join("page");
    let installed = out.join("installed-lock.json");
    let web = copy.join(SOURCES[0]);
    for stale in files_under(&copy).into_iter().chain(files_under(&page)).flatten() {
        fs::remove_file(stale)?;
    }
    for source in SOURCES {
        for file in files_under(Path::new(source))? {
            println!("cargo::rerun-if-changed={}", file.display());
            fs::create_dir_all(copy.join(file.parent().expect("a file has a folder")))?;
            fs::copy(&file, copy.join(&file))?;
        }
    }
    let lock = fs::read(web.join("package-lock.json"))?;
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
        run(Command::new(npm)
            .args(["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund"])
            .current_dir(&web))?;
        fs::write(&installed, lock)?;
    }
    run(Command::new("node").arg("build.mjs").arg(&page).current_dir(&web))?;
    Ok(page)
}

fn run(command: &mut Command) -> io::Result<()> {
    let program = command.get_program().to_string_lossy().into_owned();
    let missing = |error: io::Error| {
        io::Error::other(format!("{program} cannot be run ({error}); install Node.js 20 or later"))
    };
    let output = command.output().map_err(missing)?;
    let words: Vec<_> =
        str::from_utf8(&output.stderr).unwrap_or_default().split_whitespace().take(120).collect();
    if output.status.success() {
        Ok(())
    } else {
        Err(io::Error::other(format!("{program} failed: {}", words.join(" "))))
    }
}

fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        match entry?.path() {
            path if IGNORED.iter().any(|ignored| path.ends_with(ignored)) => {}
            path if path.is_dir() => files.extend(files_under(&path)?),
            path => files.push(path),
        }
    }
    files.sort();
    Ok(files)
}
