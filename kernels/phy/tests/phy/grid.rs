//! Sets of resource blocks, and the numbering of pilots.

use bmust_phy::grid::{Comb, Pilots, Prbs};

use crate::{grid_15_khz, grid_30_khz_twice};

#[test]
fn a_distributed_allocation_never_repeats_a_block() {
    for count in 1..=75 {
        let prbs: Vec<_> = Prbs::distributed(&grid_15_khz(75), count).iter().collect();
        assert!(prbs.is_sorted_by(|a, b| a < b) && prbs[count - 1] < 75, "{prbs:?}");
    }
}

#[test]
fn windows_are_even_and_span_no_gap() {
    let grid = grid_15_khz(50);
    assert_eq!(Prbs::adjacent(&grid, 3..28).windows(10), [3..11, 11..19, 19..28]);
    assert_eq!(Prbs::distributed(&grid, 2).windows(10), [12..13, 37..38]);
}

#[test]
fn a_band_may_use_its_centre() {
    assert_eq!([0, 5, 6, 11].map(|at| grid_30_khz_twice(1).bin(at)), [-6, -1, 0, 5]);
}

#[test]
fn a_comb_runs_on_across_resource_blocks() {
    let combs = [Comb { symbol: 1, offset: 1, step: 8 }, Comb { symbol: 5, offset: 13, step: 24 }];
    let pilots = Pilots::new(&grid_15_khz(3), &combs);
    assert_eq!(pilots.elements(), [(1, 1), (1, 9), (1, 17), (5, 13), (1, 25), (1, 33)]);
    assert_eq!(pilots.numbers(&(1..2)), 2..4);
}
