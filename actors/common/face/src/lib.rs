//! Grafts a face that moves onto a head. Internal: its interface may change.
