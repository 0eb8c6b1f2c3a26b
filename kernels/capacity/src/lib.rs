//! Optimal power allocation and capacity of two-layer superposition.
