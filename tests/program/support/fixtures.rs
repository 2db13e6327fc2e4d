use std::path::Path;
use std::sync::LazyLock;

use bodycast_figure::PEOPLE;
use bodycast_formats::{capture, gltf};
use bodycast_model::{Avatar, Frame, FrameRequest, MaterialRole, Reading};
use bodycast_sensor::{Clip, SimulatedCamera};

pub static AVATARS: [LazyLock<Avatar>; 3] = [
    LazyLock::new(|| PEOPLE[0].avatar()),
    LazyLock::new(|| PEOPLE[1].avatar()),
    LazyLock::new(|| PEOPLE[2].avatar()),
];

pub fn camera(person: usize) -> SimulatedCamera {
    SimulatedCamera::front_and_back("test", AVATARS[person].clone())
}

pub fn write_capture(folder: &Path, camera: &SimulatedCamera, mut change: impl FnMut(&mut Frame)) {
    let frames = camera.recording().labels.into_iter().enumerate().map(|(index, label)| {
        let mut frame = camera.frame(FrameRequest { index, with_color: true });
        change(&mut frame);
        (frame, label)
    });
    capture::write(folder, frames).unwrap();
}

pub fn write_avatar(path: &Path, person: usize) {
    std::fs::write(path, gltf::to_glb(&AVATARS[person])).unwrap();
}

/// Someone waving their right hand, in the Kinect SDK's own space.
pub fn waving_csv(frames: usize) -> String {
    let clip = Clip::simulated(&PEOPLE[0], false);
    let rows = clip.frames()[..frames].iter().map(|frame| {
        let Reading::Joints(body) = frame.reading else { panic!("it holds no joints") };
        let joints: String =
            body.positions.iter().map(|joint| format!(",{},{},{},2", -joint.x, joint.y, -joint.z)).collect();
        format!("{:.0}{joints}\n", 9e10 + frame.time * 1e7)
    });
    rows.collect()
}

pub fn edit_description(folder: &Path, edit: impl FnOnce(&mut serde_json::Value)) {
    let path = folder.join("capture.json");
    let mut description = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    edit(&mut description);
    std::fs::write(path, description.to_string()).unwrap();
}

/// The skin's edges that belong to one triangle only, once vertices at the same place are merged, but for those
/// where it meets the inside of the mouth.
pub fn open_edges(avatar: &Avatar) -> usize {
    let surface = &avatar.surfaces[0];
    let mut first_at = std::collections::HashMap::new();
    let mut weld =
        |corner: u32| *first_at.entry(surface.positions[corner as usize].map(f32::to_bits)).or_insert(corner);
    let triangles = surface.triangles.iter().map(|triangle| triangle.map(&mut weld)).collect();
    let mouths = avatar.surfaces.iter().filter(|surface| surface.material.role == MaterialRole::Mouth);
    let is_in_mouth = |vertex: &u32| {
        let position = surface.positions[*vertex as usize];
        mouths.clone().flat_map(|mouth| &mouth.positions).any(|inside| (inside - position).norm() < 0.0003)
    };
    bodycast_geometry::Mesh { positions: surface.positions.clone(), triangles }
        .edge_uses()
        .iter()
        .filter(|&(ends, &uses)| uses == 1 && !ends.iter().all(is_in_mouth))
        .count()
}
