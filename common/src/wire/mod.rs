//! What the coordinator, its workers and its clients say to each other.
