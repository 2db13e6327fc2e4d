//! Who has the floor.

use super::Role;
use crate::clock::Seconds;

pub struct ActiveSpeaker<Id> {
    /// How long someone must speak, while its holder does not, to take it.
    patience: Seconds,
    /// How long they keep it in silence.
    linger: Seconds,
    /// With when they were last heard.
    holder: Option<(Id, Seconds)>,
    /// With when they began.
    challenger: Option<(Id, Seconds)>,
}

impl<Id: Copy + PartialEq> ActiveSpeaker<Id> {
    pub fn new(patience: Seconds, linger: Seconds) -> Self {
        Self { patience, linger, holder: None, challenger: None }
    }

    pub fn current(&self) -> Option<Id> {
        self.holder.map(|(id, _)| id)
    }

    pub fn role_of(&self, id: Id) -> Role {
        match self.current() {
            None => Role::Idle,
            Some(speaker) if speaker == id => Role::Speaking,
            Some(_) => Role::Listening,
        }
    }

    /// `speakers` are all who are being heard.
    pub fn handle_speakers(&mut self, now: Seconds, mut speakers: impl Iterator<Item = Id> + Clone) {
        let is_heard = |wanted: Id| speakers.clone().any(|id| id == wanted);
        if let Some(holder) = self.current().filter(|&holder| is_heard(holder)) {
            self.holder = Some((holder, now));
            self.challenger = None;
            return;
        }
        self.holder.take_if(|(_, heard)| now - *heard > self.linger);
        self.challenger.take_if(|(id, _)| !is_heard(*id));
        self.challenger = self.challenger.or_else(|| Some((speakers.next()?, now)));
        if let Some((id, _)) = self.challenger.take_if(|(_, began)| now - *began >= self.patience) {
            self.holder = Some((id, now));
        }
    }
}
