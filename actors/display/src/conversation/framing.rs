//! Whether to show the conversation or the room.

use bodycast_schemas::constants::conversation::{MAX_TILES, SMALL_AGAIN};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// The conversation while the room is small.
    Auto,
    Conversation,
    Room,
}

pub struct FramingChoice {
    wanted: Framing,
    others: usize,
    is_small: bool,
}

impl FramingChoice {
    pub fn new(wanted: Framing) -> Self {
        Self { wanted, others: 0, is_small: true }
    }

    pub fn handle_others(&mut self, others: usize) {
        self.others = others;
        self.is_small = others <= if self.is_small { MAX_TILES } else { SMALL_AGAIN };
    }

    pub fn is_conversation(&self) -> bool {
        self.others > 0
            && (self.wanted == Framing::Conversation || (self.wanted == Framing::Auto && self.is_small))
    }

    pub fn toggle(&mut self) {
        if self.others > 0 {
            self.wanted = if self.is_conversation() { Framing::Room } else { Framing::Conversation };
        }
    }

    /// As by walking. A stroll while waiting alone leaves nothing.
    pub fn leave(&mut self) {
        if self.is_conversation() {
            self.wanted = Framing::Room;
        }
    }
}
