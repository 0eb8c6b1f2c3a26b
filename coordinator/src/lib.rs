//! The planner, store and HTTP API of bmust.
