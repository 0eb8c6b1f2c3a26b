//! Tests that look inside the whole link.

mod accuracy;
mod floating_point;
mod interference;
mod receiver;
