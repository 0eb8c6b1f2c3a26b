mod accuracy;
mod decoding;
mod floating_point;
mod vectors;
