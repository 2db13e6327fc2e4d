// Generated from schemas/src/constants/session.rs. Do not edit.
// How a client dials, keeps and resumes its session.
