//! libFuzzer's way in. `BODYCAST_FUZZ_TARGET` names the target; without it, the targets are listed.

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs, process};

use libfuzzer_sys::fuzz_target;

use crate::targets::{self, Target};

static CHOSEN: LazyLock<Target> = LazyLock::new(|| {
    let Ok(name) = env::var("BODYCAST_FUZZ_TARGET") else {
        targets::all().iter().for_each(|target| println!("{}", target.name));
        process::exit(0);
    };
    targets::all().into_iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("error: there is no target {name}; tests/fuzz/run lists them");
        process::exit(2)
    })
});

fn fill_corpus(target: &Target) {
    let Some(corpus) = env::var_os("BODYCAST_FUZZ_CORPUS") else { return };
    let kept = target.kept().into_iter().map(|(_, input)| input);
    for (number, input) in (target.seeds)().into_iter().chain(kept).enumerate() {
        fs::write(Path::new(&corpus).join(format!("seed-{number}")), input).expect("the corpus is a folder");
    }
}

fuzz_target!(init: fill_corpus(&CHOSEN), |input: &[u8]| {
    (CHOSEN.run)(input);
});
