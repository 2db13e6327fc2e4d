//! What the paths and words on the command line stand for.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use bodycast_figure::{PEOPLE, Person};
use bodycast_formats::capture::Capture;
use bodycast_formats::{check_writable, gltf, kinect_csv};
use bodycast_model::Avatar;
use bodycast_sensor::{Clip, FrameSource, SimulatedCamera};

const SIMULATED: &str = "simulated";

/// Whoever stands in when the user names no one.
const STAND_IN: &Person = &PEOPLE[0];

pub fn open_frames(source: &Path) -> Result<FrameSource> {
    Ok(if source == Path::new(SIMULATED) {
        simulate(STAND_IN)
    } else {
        FrameSource::Capture(Arc::new(Capture::open(source)?))
    })
}

pub fn simulate(person: &Person) -> FrameSource {
    FrameSource::Simulated(Arc::new(SimulatedCamera::front_and_back(person.name, person.avatar())))
}

pub fn open_motion(source: &Path, repeats: bool) -> Result<Clip> {
    Ok(if source == Path::new(SIMULATED) {
        Clip::simulated(STAND_IN, repeats)
    } else {
        Clip::new(kinect_csv::read(source)?, repeats)
    })
}

pub fn open_avatar(file: Option<&Path>) -> Result<Avatar> {
    Ok(file.map(gltf::read).transpose()?.unwrap_or_else(|| STAND_IN.avatar()))
}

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
