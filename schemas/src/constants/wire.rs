//! The protocol's sizes, and when records are repeated.
