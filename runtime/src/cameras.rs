//! What a camera's name or a capture's path stands for.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use bodycast_figure::{PEOPLE, Person};
use bodycast_formats::gltf;
use bodycast_sensor::camera::{CameraKind, Launcher, Purpose};
use bodycast_sensor::{FrameSource, SimulatedCamera, UprightCapture};

use crate::console::{note, one_line};
use crate::process::{Process, own_program};

pub const SIMULATED: &str = "simulated";

/// Whoever stands in when the user names no one.
pub const STAND_IN: &Person = &PEOPLE[0];

pub fn open_frames(source: &Path) -> Result<FrameSource> {
    if source == Path::new(SIMULATED) {
        return Ok(simulate(STAND_IN));
    }
    let capture = UprightCapture::open(source)?;
    for remark in capture.remarks() {
        note(one_line(&format!("{}: {remark}", source.display())));
    }
    Ok(FrameSource::Capture(Arc::new(capture)))
}

pub fn simulate(person: &Person) -> FrameSource {
    FrameSource::Simulated(Arc::new(SimulatedCamera::front_and_back(person.name, person.avatar())))
}

pub fn camera_named(word: &Path) -> Result<Option<CameraKind>> {
    CameraKind::named(word).map_err(anyhow::Error::msg)
}

pub fn launcher() -> Result<Launcher> {
    Ok(Launcher { program: own_program()?, arguments: &["driver"] })
}

/// Gives a simulated camera the built-in person as a file, if it needs anyone, so that its driver starts at once.
pub async fn cast_subject(kind: &mut CameraKind, purpose: Purpose, process: &Process) -> Result<()> {
    let CameraKind::Simulated(simulation) = kind else { return Ok(()) };
    if simulation.subject.is_some() || !simulation.needs_images(purpose) {
        return Ok(());
    }
    let written = process.compute(|| {
        let mut file = tempfile::Builder::new().prefix("bodycast-").suffix(".glb").tempfile()?;
        file.write_all(&gltf::to_glb(&STAND_IN.avatar()))?;
        Ok(file.into_temp_path())
    });
    let file = written.await?;
    simulation.subject = Some(file.to_path_buf());
    process.delete_at_exit(file);
    Ok(())
}
