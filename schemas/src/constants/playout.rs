//! How poses are held and played out.
