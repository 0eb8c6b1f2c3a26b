//! The parts of an OFDM link simulation that no standard owns.
//!
//! A standard's crate brings its coding, its [`grid`] and its pilots, and builds a link from the
//! channel and the receivers here. Everything works on a batch of [`simd::LANES`] independent
//! trials, one to a lane, and gives the same bits on every [`simd::VectorPath`].
//!
//! The modules from the bottom up; each imports only those before it:
//!
//! | Modules | Job |
//! |---|---|
//! | [`simd`], [`lanes`], [`math`], [`linear_algebra`] | Arithmetic |
//! | [`random`], [`crc`], [`gold`] | Random numbers and sequences |
//! | [`grid`], [`modulation`], [`superposition`] | Resource elements, pilots and QAM, in one layer or two |
//! | [`channel`], [`ofdm`], [`propagation`] | From the transmitter's grid to the receiver's |
//! | [`estimation`], [`combiner`], [`demapper`] | From the antennas to log-likelihood ratios (LLRs) |
//! | [`trials`], [`sampling`] | Counting errors, by plain or importance sampling |
//!
//! This draws 16 channels on 4 resource blocks at 30 kHz:
//!
//! ```
//! use std::sync::Arc;
//!
//! use bmust_phy::channel::{AntennaCorrelation, Paths, Statistics, TDL_A, Waveform};
//! use bmust_phy::grid::{Grid, Prbs};
//! use bmust_phy::propagation::Propagation;
//! use bmust_phy::random::Streams;
//! use bmust_phy::simd::VectorPath;
//!
//! let grid = Arc::new(Grid {
//!     spacing_hz: 30e3,
//!     prefix_s: 2.38e-6,
//!     prb_subcarriers: 12,
//!     band_prbs: 273,
//!     skips_dc: false,
//!     symbol_positions: (2..14).collect(),
//! });
//! let statistics = Statistics {
//!     paths: TDL_A.paths(100.0),
//!     doppler_hz: 50.0,
//!     noise_variance: 0.01,
//!     waveform: Waveform::FrequencyDomain,
//! };
//! let (path, antennas) = (VectorPath::detect(), AntennaCorrelation::exponential(2, 0.3));
//! let mut channel = Propagation::new(&statistics, Prbs::adjacent(&grid, 0..4), antennas, path);
//! channel.draw(&mut Streams::for_batch(path, 0).fading);
//! channel.fade();
//! let (lane, symbol, subcarrier, antenna) = (0, 11, 47, 1);
//! assert!(channel.response.lane_gain(lane, (symbol, subcarrier), antenna).norm_sqr() > 0.0);
//! ```

#![cfg_attr(not(test), deny(clippy::disallowed_methods))]

pub mod channel;
pub mod combiner;
pub mod crc;
pub mod demapper;
pub mod estimation;
pub mod gold;
pub mod grid;
pub mod lanes;
pub mod linear_algebra;
#[doc(hidden)]
pub mod link;
pub mod math;
pub mod modulation;
pub mod ofdm;
pub mod propagation;
pub mod random;
pub mod sampling;
pub mod simd;
pub mod superposition;
pub mod trials;

// For `dispatch!`, which expands in other crates.
#[doc(hidden)]
pub use fearless_simd;
