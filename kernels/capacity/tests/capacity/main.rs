//! The capacity kernel against reference optima, closed forms and its own guarantees.

mod fading;
mod problems;
mod solver;
