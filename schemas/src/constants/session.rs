//! How a client dials, keeps and resumes its session.
