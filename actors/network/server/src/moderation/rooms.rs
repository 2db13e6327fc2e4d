//! Making, listing and ending rooms.

use std::collections::BTreeSet;

use bodycast_model::clock;
use bodycast_protocol::{MOST_PEOPLE, check_room};
use serde::{Deserialize, Serialize};

use super::Refusal;
use crate::Server;
use crate::history::rfc3339;
use crate::record::{About, Kind, RoomSettings, YEAR};

const LONGEST_METADATA: usize = 4096;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RoomRequest {
    name: String,
    max_people: Option<usize>,
    metadata: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RoomDescription {
    name: String,
    /// On every node.
    people: usize,
    max_people: usize,
    metadata: Option<String>,
    made: Option<String>,
    ended: Option<String>,
}

impl Server {
    /// A room that exists takes the new settings, and opens again if it had been ended.
    pub(crate) async fn make_room(&self, request: RoomRequest, by: &str) -> Result<RoomDescription, Refusal> {
        let RoomRequest { name, max_people, metadata } = request;
        check_room(&name).map_err(|error| Refusal::Invalid(error.to_string()))?;
        if max_people.is_some_and(|most| !(1..=MOST_PEOPLE).contains(&most)) {
            return Err(Refusal::Invalid(format!("`max_people` must be from 1 to {MOST_PEOPLE}")));
        } else if metadata.as_ref().is_some_and(|metadata| metadata.len() > LONGEST_METADATA) {
            return Err(Refusal::Invalid(format!("`metadata` may have {LONGEST_METADATA} bytes at most")));
        }
        let change = |before: RoomSettings| RoomSettings {
            made: before.made.or(Some(clock::unix_now())),
            ended: None,
            max_people,
            metadata: metadata.clone(),
        };
        self.change_settings(&name, change).await?;
        tracing::info!(room = name, host = by, "made");
        Ok(self.describe_room(&name))
    }

    /// Puts everyone out.
    pub(crate) async fn end_room(&self, room: &str, by: &str) -> Result<(), Refusal> {
        self.change_settings(room, |before| RoomSettings { ended: Some(clock::unix_now()), ..before })
            .await?;
        tracing::info!(room, host = by, "ended");
        Ok(())
    }

    pub(crate) async fn reopen_room(&self, room: &str) -> Result<(), Refusal> {
        self.change_settings(room, |before| RoomSettings { ended: None, ..before }).await
    }

    /// Those that have been made and not ended, and any other that someone is in.
    pub(crate) fn list_rooms(&self) -> Vec<RoomDescription> {
        let mut names: BTreeSet<String> = self.open_rooms();
        {
            let view = self.record.view();
            let is_made =
                |room: &&str| view.settings(room).is_some_and(|it| it.made.is_some() && it.ended.is_none());
            names.extend(view.rooms().filter(is_made).map(str::to_owned));
        }
        names.iter().map(|name| self.describe_room(name)).collect()
    }

    /// `None` for a name that has never been made or ended, and that nobody is in.
    pub(crate) fn find_room(&self, name: &str) -> Option<RoomDescription> {
        Some(self.describe_room(name))
            .filter(|room| room.people > 0 || room.made.is_some() || room.ended.is_some())
    }

    pub(crate) fn capacity_of(&self, room: &str) -> usize {
        let own = self.record.view().settings(room).and_then(|settings| settings.max_people);
        own.unwrap_or(usize::MAX).min(self.settings.limits.people_per_room)
    }

    fn describe_room(&self, name: &str) -> RoomDescription {
        let settings = self.record.view().settings(name).cloned().unwrap_or_default();
        RoomDescription {
            name: name.to_owned(),
            people: self.attendees(name).len(),
            max_people: self.capacity_of(name),
            metadata: settings.metadata,
            made: settings.made.map(rfc3339),
            ended: settings.ended.map(rfc3339),
        }
    }

    async fn change_settings(
        &self,
        room: &str,
        change: impl Fn(RoomSettings) -> RoomSettings,
    ) -> Result<(), Refusal> {
        let decide = |current| {
            let settings = change(if let Some(About::Settings(before)) = current {
                before
            } else {
                RoomSettings::default()
            });
            // A booking system makes a room for each booking, so only those in use are kept for good.
            let is_in_use = settings.made.is_some() && settings.ended.is_none();
            Ok(About::Settings(settings).entry(room, (!is_in_use).then(|| clock::unix_now() + YEAR)))
        };
        self.order(Kind::Settings.key(room, ""), decide).await.map(drop)
    }
}
