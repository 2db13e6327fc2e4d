//! Capsules, and how overlaps are resolved.
