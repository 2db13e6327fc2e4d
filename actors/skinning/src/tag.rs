//! The words over someone's head.

use std::sync::Arc;

use bodycast_model::Member;

const BAD_LINK: &str = " (poor link)";

/// It keeps the marked name, so that a frame allocates nothing.
#[derive(Default)]
pub struct Tag(Arc<str>);

impl Tag {
    pub fn of(&mut self, member: &Member) -> Arc<str> {
        if !member.has_bad_link {
            return member.name.clone();
        }
        if self.0.strip_suffix(BAD_LINK) != Some(&*member.name) {
            self.0 = format!("{}{BAD_LINK}", member.name).into();
        }
        self.0.clone()
    }
}
