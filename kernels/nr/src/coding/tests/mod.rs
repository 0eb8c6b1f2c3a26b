mod check_node_rules;
mod decoding;
mod vectors;
