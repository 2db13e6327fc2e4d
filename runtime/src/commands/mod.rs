//! One module for each command.

pub mod capture;
pub mod convert;
pub mod demo;
mod demo_table;
pub mod doctor;
pub mod import;
pub mod inspect;
pub mod join;
pub mod load;
pub mod order;
mod recorded;
pub mod replay;
pub mod scan;
pub mod serve;
pub mod shell;
pub mod token;
