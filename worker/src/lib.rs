//! The worker and HTTP client of bmust.
