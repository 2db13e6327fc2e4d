//! The joints file and the faces file: what is shown of each person, 60 times a second.

use std::io::Write;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use bodycast_model::clock::Seconds;
use bodycast_model::{Blendshape, Bone, Face, PerBone, Vec3};

use crate::FileError;

pub const ROWS_PER_SECOND: f64 = 60.0;

/// What follows the name and the times in each row.
pub trait Columns {
    /// What the file is called.
    const NAME: &'static str;

    fn header() -> impl Iterator<Item = String>;
    fn cells(&self) -> impl Iterator<Item = String>;
}

/// Where each bone's origin is.
impl Columns for PerBone<Vec3> {
    const NAME: &'static str = "joints";

    fn header() -> impl Iterator<Item = String> {
        Bone::all().flat_map(|bone| ["x", "y", "z"].map(|axis| format!("{}.{axis}", bone.name())))
    }

    fn cells(&self) -> impl Iterator<Item = String> {
        self.0.iter().flatten().map(|value| format!("{value:.5}"))
    }
}

impl Columns for Face {
    const NAME: &'static str = "faces";

    fn header() -> impl Iterator<Item = String> {
        Blendshape::all().map(|shape| shape.name().to_owned())
    }

    fn cells(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|weight| format!("{weight:.3}"))
    }
}

pub struct TableWriter<C, W: Write> {
    path: PathBuf,
    table: csv::Writer<W>,
    columns: PhantomData<fn(C)>,
}

impl<C: Columns, W: Write> TableWriter<C, W> {
    /// Writes the header. `path` is only for messages.
    pub fn new(path: &Path, out: W) -> Result<Self, FileError> {
        let mut writer = Self {
            path: path.to_owned(),
            table: csv::WriterBuilder::new().buffer_capacity(1 << 20).from_writer(out),
            columns: PhantomData,
        };
        writer.write(["name", "time", "shown_at"].map(String::from).into_iter().chain(C::header()))?;
        Ok(writer)
    }

    pub fn write_row(
        &mut self,
        name: &str,
        time: Seconds,
        shown_at: Option<Seconds>,
        values: &C,
    ) -> Result<(), FileError> {
        // A spreadsheet would run a cell that starts like a formula.
        let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        let lead = [
            format!("{guard}{name}"),
            format!("{time:.4}"),
            shown_at.map(|at| format!("{at:.4}")).unwrap_or_default(),
        ];
        self.write(lead.into_iter().chain(values.cells()))
    }

    pub fn flush(&mut self) -> Result<(), FileError> {
        self.table.flush().map_err(|error| FileError::writing(&self.path, &error))
    }

    pub fn into_inner(self) -> Result<W, FileError> {
        self.table.into_inner().map_err(|failed| FileError::writing(&self.path, failed.error()))
    }

    fn write(&mut self, fields: impl Iterator<Item = String>) -> Result<(), FileError> {
        self.table
            .write_record(fields)
            .map_err(|error| FileError::new(&self.path, format!("cannot be written: {error}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_cell_of_text() {
        let mut writer = TableWriter::new(Path::new("joints.csv"), Vec::new()).unwrap();
        writer.write_row("=SUM(1,\"2\")", 0.5, None, &PerBone::from_fn(|_| Vec3::y())).unwrap();
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        assert!(text.starts_with("name,time,shown_at,hips.x,hips.y,hips.z,spine.x"));
        assert!(text.lines().nth(1).unwrap().starts_with("\"'=SUM(1,\"\"2\"\")\",0.5000,,0.00000,1.00000,"));
    }
}
