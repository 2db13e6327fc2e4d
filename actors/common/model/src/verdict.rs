//! What, if anything, makes a call worse for one person.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// From them to the server.
    Uplink,
    Downlink,
    UplinkAndDownlink,
    Machine,
    Tracker,
    Server,
    /// Also stands for one that only a later release knows.
    #[default]
    #[serde(other)]
    Fine,
}

impl Verdict {
    /// Each is at the index that `as usize` gives.
    pub const ALL: [Self; 7] = [
        Self::Uplink,
        Self::Downlink,
        Self::UplinkAndDownlink,
        Self::Machine,
        Self::Tracker,
        Self::Server,
        Self::Fine,
    ];

    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uplink => "uplink",
            Self::Downlink => "downlink",
            Self::UplinkAndDownlink => "uplink_and_downlink",
            Self::Machine => "machine",
            Self::Tracker => "tracker",
            Self::Server => "server",
            Self::Fine => "fine",
        }
    }

    pub fn is_bad_link(self) -> bool {
        matches!(self, Self::Uplink | Self::Downlink | Self::UplinkAndDownlink)
    }

    /// For the person whom it is about.
    pub fn advice(self) -> Option<&'static str> {
        Some(match self {
            Self::Uplink => "Your upload is poor, so the others get you late or in jerks",
            Self::Downlink => "Your download is poor, so you get the others late or in jerks",
            Self::UplinkAndDownlink => "Your connection is poor both ways",
            Self::Machine => "This computer is not keeping up",
            Self::Tracker => "Your tracker has stopped, so the others see you at rest",
            Self::Server => "The server is struggling; it is not your connection",
            Self::Fine => return None,
        })
    }
}
