//! What stands for the audio devices in a build without them: neither can be opened.

const MISSING: &str = "this build has no support for one; build it with --features audio";

pub enum Microphone {}

impl Microphone {
    pub fn open() -> Result<Self, String> {
        Err(MISSING.into())
    }

    pub fn name(&self) -> &str {
        match *self {}
    }

    pub fn read(&mut self, _: &mut Vec<f32>) -> Result<(), String> {
        match *self {}
    }
}

pub enum Speakers {}

impl Speakers {
    pub fn open() -> Result<Self, String> {
        Err(MISSING.into())
    }

    pub fn name(&self) -> &str {
        match *self {}
    }

    pub fn write(&mut self, _: &[[f32; 2]]) -> Result<f64, String> {
        match *self {}
    }
}
