//! One module for each command.

pub mod convert;
pub mod demo;
mod demo_table;
pub mod inspect;
pub mod join;
pub mod scan;
pub mod serve;
