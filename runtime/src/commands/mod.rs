//! One module for each command.

#[cfg(feature = "scanner")]
pub mod capture;
#[cfg(feature = "viewer")]
pub mod convert;
#[cfg(all(feature = "server", feature = "viewer", feature = "scanner"))]
pub mod demo;
#[cfg(all(feature = "server", feature = "viewer", feature = "scanner"))]
mod demo_table;
#[cfg(feature = "viewer")]
pub mod doctor;
#[cfg(feature = "server")]
pub mod import;
#[cfg(feature = "scanner")]
pub mod inspect;
#[cfg(feature = "scanner")]
mod inspect_face;
#[cfg(feature = "viewer")]
pub mod join;
#[cfg(all(feature = "server", feature = "viewer"))]
pub mod load;
pub mod moderate;
#[cfg(feature = "viewer")]
mod performance;
#[cfg(feature = "viewer")]
pub mod range;
#[cfg(any(feature = "viewer", feature = "scanner"))]
mod recorded;
#[cfg(feature = "viewer")]
pub mod replay;
pub mod room;
#[cfg(feature = "scanner")]
pub mod scan;
#[cfg(feature = "scanner")]
mod scan_health;
#[cfg(all(feature = "server", feature = "scanner"))]
pub mod scan_worker;
#[cfg(feature = "server")]
pub mod serve;
pub mod shell;
#[cfg(feature = "server")]
pub mod token;
