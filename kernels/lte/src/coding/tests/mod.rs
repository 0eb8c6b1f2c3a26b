mod decoding;
mod saturation;
mod vectors;
