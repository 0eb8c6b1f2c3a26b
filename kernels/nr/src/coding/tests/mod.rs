mod check_node_rules;
mod decoding;
#[path = "../../../../phy/tests/support/differential.rs"]
mod differential;
mod fixed_point;
mod floating_point;
mod vectors;
