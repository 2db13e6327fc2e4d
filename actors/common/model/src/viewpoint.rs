//! Where a viewer sees people from, so that their eyes can meet the viewer's.

use crate::{MemberId, Vec3};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Viewpoint {
    /// In the room. `None` with no view.
    pub camera: Option<Vec3>,
    /// Those who have a camera of their own, in the conversation view.
    pub close_ups: Vec<CloseUp>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CloseUp {
    pub id: MemberId,
    /// In the room.
    pub camera: Vec3,
    /// Where they are heard from, in the space of the listener's head.
    pub voice: Vec3,
}

impl Viewpoint {
    pub fn close_up_of(&self, id: MemberId) -> Option<&CloseUp> {
        self.close_ups.iter().find(|close_up| close_up.id == id)
    }
}
