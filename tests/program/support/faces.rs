use std::path::Path;

use bodycast_model::{Blendshape, Face};

/// Talks, smiles on the left, and winks the right eye. It repeats every two seconds.
fn acted_face(time: f64) -> Face {
    let wave = |cycles: f64| (0.5 - 0.5 * (time * cycles * std::f64::consts::PI).cos()) as f32;
    Face::with(&[
        (Blendshape::JAW_OPEN, 0.1 + 0.6 * wave(3.0)),
        (Blendshape::MOUTH_SMILE_LEFT, 0.8 * wave(1.0)),
        (Blendshape::EYE_BLINK_RIGHT, wave(2.0)),
    ])
}

/// Two seconds of that as Live Link Face saves it, with the head half a radian to the left.
pub fn face_take() -> String {
    let names: String = Blendshape::all().map(|shape| format!(",{}", shape.name())).collect();
    let rows = (0..120).step_by(2).map(|frame| {
        let weights = acted_face(f64::from(frame) / 60.0).0.map(|weight| format!(",{weight:.4}")).concat();
        format!("12:00:{:02}:{:02}.000,61{weights},0.5,0,0\n", frame / 60, frame % 60)
    });
    format!("Timecode,BlendShapeCount{names},HeadYaw,HeadPitch,HeadRoll\n{}", rows.collect::<String>())
}

pub struct FaceRow {
    pub name: String,
    pub time: f64,
    pub face: Face,
}

pub struct Faces(pub Vec<FaceRow>);

impl Faces {
    /// The whole rows of a file that may still be growing, or not be there yet.
    pub fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap_or_default();
        let rows = text.split_inclusive('\n').skip(1).filter(|line| line.ends_with('\n')).map(|line| {
            let fields: Vec<&str> = line.trim_end().split(',').collect();
            let face = Face(std::array::from_fn(|index| fields[3 + index].parse().unwrap()));
            FaceRow { name: fields[0].into(), time: fields[1].parse().unwrap(), face }
        });
        Self(rows.collect())
    }

    /// Waits until the newest row of a growing file is as wanted, calling `meanwhile` before each look.
    pub fn until(path: &Path, what: &str, meanwhile: impl Fn(), is_wanted: impl Fn(&Face) -> bool) {
        super::until(what, || {
            meanwhile();
            Self::read(path).0.pop().filter(|row| is_wanted(&row.face))
        });
    }

    /// How many of that person's rows are within 0.05 of the acted face for their instant.
    pub fn count_acted(&self, name: &str) -> usize {
        let is_acted = |row: &&FaceRow| {
            let acted = acted_face(row.time);
            row.name == name && Blendshape::all().all(|shape| (row.face[shape] - acted[shape]).abs() < 0.05)
        };
        self.0.iter().filter(is_acted).count()
    }
}
