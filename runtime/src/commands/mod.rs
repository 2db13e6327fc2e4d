//! One module for each command.

pub mod convert;
pub mod demo;
mod demo_table;
pub mod doctor;
pub mod import;
pub mod inspect;
pub mod join;
pub mod load;
pub mod order;
pub mod scan;
pub mod serve;
pub mod token;
