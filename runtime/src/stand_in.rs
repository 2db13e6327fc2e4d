//! The plain grey body shown for someone whose avatar has not come.

use std::sync::{Arc, Once, OnceLock};

use bodycast_figure::PEOPLE;
use bodycast_model::{Avatar, MaterialRole};

const GREY: [f32; 4] = [0.45, 0.47, 0.5, 1.0];
const DARK_GREY: [f32; 4] = [0.05, 0.05, 0.06, 1.0];

/// Building it takes a moment, so it has a thread of its own, and most viewers never need it.
pub fn stand_in() -> Option<Arc<Avatar>> {
    static BEGUN: Once = Once::new();
    static BUILT: OnceLock<Arc<Avatar>> = OnceLock::new();
    BEGUN.call_once(|| drop(std::thread::spawn(|| BUILT.set(Arc::new(build())).is_ok())));
    BUILT.get().cloned()
}

fn build() -> Avatar {
    let mut avatar = PEOPLE[0].avatar();
    for material in avatar.surfaces.iter_mut().map(|surface| &mut surface.material) {
        material.base_color = if material.role == MaterialRole::Mouth { DARK_GREY } else { GREY };
        material.texture = None;
        material.unlit = false;
    }
    avatar
}
