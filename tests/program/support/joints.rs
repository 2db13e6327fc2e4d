use std::path::Path;

use bodycast_model::{Bone, Vec3};

pub struct Row {
    pub name: String,
    pub time: f64,
    values: Vec<f32>,
}

impl Row {
    pub fn at(&self, bone: Bone) -> Vec3 {
        Vec3::from_column_slice(&self.values[3 * bone.index()..][..3])
    }
}

pub struct Joints(pub Vec<Row>);

impl Joints {
    /// The whole rows of a file that may still be growing, or not be there yet.
    pub fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap_or_default();
        let rows = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n')).map(|line| {
            let fields: Vec<&str> = line.trim_end().split(',').collect();
            Row {
                name: fields[0].into(),
                time: fields[1].parse().unwrap(),
                values: fields[3..].iter().map(|field| field.parse().unwrap()).collect(),
            }
        });
        Self(rows.collect())
    }

    /// The latest instant shown of one person.
    pub fn latest(&self, name: &str) -> Option<f64> {
        self.0.iter().rfind(|row| row.name == name).map(|row| row.time)
    }

    /// Waits until the newest row of a growing file is as wanted.
    pub fn until(path: &Path, what: &str, is_wanted: impl Fn(&Row) -> bool) -> Row {
        super::until(what, || Self::read(path).0.pop().filter(&is_wanted))
    }

    /// Where a bone is at `time`, in a file of one person at 60 rows a second.
    pub fn interpolate(&self, bone: Bone, time: f64) -> Option<Vec3> {
        let place = time * 60.0;
        Some(
            self.0
                .get(place as usize)?
                .at(bone)
                .lerp(&self.0.get(place as usize + 1)?.at(bone), place.fract() as f32),
        )
    }
}
