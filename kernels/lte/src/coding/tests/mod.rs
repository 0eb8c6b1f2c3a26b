mod decoding;
mod vectors;
