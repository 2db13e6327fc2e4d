//! Joint limits: whether they apply, and a person's own.

use std::path::PathBuf;

use bodycast_model::Movement;
use clap::{Args, ValueEnum};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Limits {
    /// Correct what no body can do
    On,
    /// Show exactly what was sent
    Off,
}

impl Limits {
    pub fn apply_unless(self, no_physics: bool) -> bool {
        self == Self::On && !no_physics
    }
}

#[derive(Args)]
pub struct Range {
    /// A scan, or any rigged glTF or VRM file
    pub avatar: PathBuf,
    /// Widen the range to hold all that the person does in this motion file or recording
    #[arg(long, value_name = "SOURCE", requires = "output")]
    pub record: Option<PathBuf>,
    /// Whose motion, where the file has several people
    #[arg(long, value_name = "NAME", requires = "record")]
    pub person: Option<String>,
    /// Narrow the range too, to just what they did
    #[arg(long, requires = "record")]
    pub narrow: bool,
    /// Set one limit, such as left-knee.flexion=110. Give it again for others
    #[arg(long, value_name = "MOVEMENT=DEGREES", value_parser = limit, requires = "output")]
    pub set: Vec<(Movement, i16)>,
    /// First forget the range that the avatar has
    #[arg(long, requires = "output")]
    pub reset: bool,
    /// Where to write the avatar with its range, which may be the same file. Any change needs it
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

fn limit(text: &str) -> Result<(Movement, i16), String> {
    let (name, degrees) = text.split_once('=').ok_or("write it as left-knee.flexion=110")?;
    let movement = Movement::named(name).map_err(|error| error.to_string())?;
    Ok((movement, degrees.parse().map_err(|_| "give whole degrees, from -180 to 180")?))
}
