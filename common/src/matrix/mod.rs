//! Reads a matrix of SNRs, as people and programs save one.
