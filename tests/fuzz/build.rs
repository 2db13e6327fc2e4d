//! Some parsers are private to the program or to a stage. This compiles their source into the fuzzer as it is.

use std::path::Path;
use std::{env, fs, io};

/// Each module's name, and its file.
const BORROWED: [(&str, &str); 5] = [
    ("config", "runtime/src/cli/config.rs"),
    ("values", "runtime/src/cli/values.rs"),
    ("looks", "runtime/src/cli/looks.rs"),
    ("form", "runtime/src/commands/scan_worker/form.rs"),
    ("pipe", "actors/sensor/src/camera/pipe.rs"),
];

fn main() -> io::Result<()> {
    println!("cargo::rustc-check-cfg=cfg(feature, values(\"server\"))");
    println!("cargo::rustc-cfg=feature=\"server\"");
    let mut modules = String::new();
    for (name, file) in BORROWED {
        println!("cargo::rerun-if-changed=../../{file}");
        let source = fs::read_to_string(Path::new("../..").join(file))?;
        let without_tests = source.split("#[cfg(test)]").next().unwrap_or_default();
        let opened = without_tests.replace("\nfn ", "\npub fn ").replace("\nstruct ", "\npub struct ");
        modules += &format!("pub mod {name} {{\n{opened}}}\n");
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").expect("cargo sets it")).join("borrowed.rs"), modules)
}
