//! The mappings of two layers to one symbol.

use bmust_phy::demapper::{SoftDemapper, hard_decisions};
use bmust_phy::lanes::{IqRow, Row};
use bmust_phy::modulation::Constellation;
use bmust_phy::modulation::Modulation::{self, Qam16, Qam64, Qpsk};
use bmust_phy::simd::{BitRow, LANES, LlrRow, VectorPath};
use bmust_phy::superposition::Superposition::Gray;

/// The bits of a symbol, in every lane.
fn bits(layer: Constellation, label: usize) -> Vec<BitRow> {
    (0..layer.modulation.order())
        .map(|place| BitRow::MAX * (label >> place & 1) as BitRow)
        .collect()
}

fn alone(layer: Constellation, label: usize) -> [IqRow; 1] {
    let mut symbol = [IqRow::default()];
    layer.add(VectorPath::PLAIN, &bits(layer, label), &mut symbol);
    symbol
}

/// TS 36.211 6.3.3, with c and d from tables 7.1.2-2, 7.1.3-2 and 7.1.4-2.
#[test]
fn gray_gives_the_nine_constellations_of_must() {
    let root = f64::sqrt;
    for (modulation, alpha, c, d) in [
        (Qpsk, 8.0 / 10.0, root(1.0 / 5.0), root(2.0)),
        (Qpsk, 50.0 / 58.0, 2.0 / root(29.0), 5.0 / (2.0 * root(2.0))),
        (Qpsk, 264.5 / 289.0, 7.0 * root(1.0 / 578.0), 23.0 / (7.0 * root(2.0))),
        (Qam16, 32.0 / 42.0, root(5.0 / 21.0), 2.0 * root(2.0 / 5.0)),
        (Qam16, 144.5 / 167.0, 3.0 * root(5.0 / 334.0), 17.0 / (3.0 * root(10.0))),
        (Qam16, 128.0 / 138.0, root(5.0 / 69.0), 4.0 * root(2.0 / 5.0)),
        (Qam64, 128.0 / 170.0, root(21.0 / 85.0), 4.0 * root(2.0 / 21.0)),
        (Qam64, 40.5 / 51.0, root(7.0 / 34.0), 3.0 * root(3.0 / 14.0)),
        (Qam64, 288.0 / 330.0, root(7.0 / 55.0), 2.0 * root(6.0 / 7.0)),
    ] {
        let (far, near) =
            (Constellation::new(Qpsk, alpha), Constellation::new(modulation, 1.0 - alpha));
        for (far_label, label) in (0..4 << modulation.order()).map(|both| (both % 4, both / 4)) {
            let own = alone(Constellation::new(modulation, 1.0), label)[0].lane(0);
            // A far bit of 0 gives a positive level, which takes phi = 1.
            let axis = |bit: usize, own: f64| (2.0 * bit as f64 - 1.0) * c * (own - d);
            for path in VectorPath::available() {
                let mut symbol = alone(near, label);
                Gray.add(path, far, &bits(far, far_label), &mut symbol);
                let sent = symbol[0].lane(LANES - 1);
                assert!((sent.re - axis(far_label & 1, own.re)).abs() < 1e-6);
                assert!((sent.im - axis(far_label >> 1, own.im)).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn neighbours_differ_in_one_bit_and_both_receivers_recover_the_near_layer() {
    let path = VectorPath::detect();
    for (far, near) in Modulation::ALL.into_iter().flat_map(|far| [(far, Qpsk), (far, Qam16)]) {
        let (far, near) = (Constellation::new(far, 0.999), Constellation::new(near, 0.001));
        let joint = SoftDemapper::new(path, near).with_joint_far_layer(far, 0.999, Gray);
        let order = far.modulation.order();
        let mut levels = Vec::new();
        // The even bits pick the in-phase level.
        for both in (0..1 << (order + near.modulation.order())).filter(|both| both & 0xaaaa == 0) {
            let (far_bits, label) = (bits(far, both), both >> order);
            let mut symbol = alone(near, label);
            Gray.add(path, far, &far_bits, &mut symbol);
            levels.push((symbol[0].lane(0).re, both));

            let mut llrs = vec![LlrRow::default(); near.modulation.order()];
            joint.demap(&symbol, &[Row([1e-5; LANES])], &Row([1.0; LANES]), &mut llrs);
            assert!(llrs.iter().map(hard_decisions).eq(bits(near, label)));
            Gray.remove(path, far, &far_bits, &mut symbol);
            assert!((symbol[0].lane(0) - alone(near, label)[0].lane(0)).norm_sqr() < 1e-12);
        }
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(levels.windows(2).all(|pair| (pair[0].1 ^ pair[1].1).count_ones() == 1));
    }
}
