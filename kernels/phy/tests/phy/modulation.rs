//! The QAM mapper.

use std::collections::BTreeMap;

use bmust_phy::lanes::IqRow;
use bmust_phy::modulation::{Constellation, Modulation};
use bmust_phy::random::Streams;
use bmust_phy::simd::{BitRow, LANES, VectorPath};

#[test]
fn every_point_is_where_the_standard_puts_it() {
    let file: serde_json::Value =
        serde_json::from_str(include_str!("../data/modulation.json")).unwrap();
    for (case, modulation) in file["cases"].as_array().unwrap().iter().zip(Modulation::ALL) {
        let (order, constellation) = (modulation.order(), Constellation::new(modulation, 1.0));
        let points = case["points"].as_array().unwrap();
        assert_eq!(points.len(), 1 << order);
        for (point, path) in points
            .iter()
            .flat_map(|point| VectorPath::available().into_iter().map(move |path| (point, path)))
        {
            let index = point["index"].as_u64().unwrap() as usize;
            let lane = index % LANES;
            let bits: Vec<BitRow> =
                (0..order).rev().map(|place| ((index >> place & 1) << lane) as BitRow).collect();
            let mut symbol = [IqRow::default()];
            constellation.add(path, &bits, &mut symbol);

            let levels = symbol[0].lane(lane) * case["normaliser"].as_f64().unwrap();
            let (i, q) = (point["i"].as_f64().unwrap(), point["q"].as_f64().unwrap());
            assert!((levels.re - i).abs() < 1e-5 && (levels.im - q).abs() < 1e-5, "{point}");

            let label = bits.iter().step_by(2).fold(0, |label, bit| 2 * label + (bit >> lane));
            let amplitude = constellation.amplitudes()[usize::from(label)];
            assert!((amplitude - symbol[0].re.0[lane]).abs() < 1e-6, "{point}");
        }
    }
}

#[test]
fn random_symbols_cover_the_constellation_evenly() {
    const RUNS: usize = 500;
    let path = VectorPath::detect();
    for modulation in Modulation::ALL {
        let constellation = Constellation::new(modulation, 0.25);
        let mut source = Streams::for_batch(path, 0).filler;
        let (mut counts, mut power) = (BTreeMap::new(), 0.0);
        for _ in 0..RUNS {
            let mut run = [IqRow::default(); 12];
            constellation.add_random(path, &mut source, &mut run);
            for symbol in run.iter().flat_map(|row| (0..LANES).map(|lane| row.lane(lane))) {
                let levels = symbol / f64::from(constellation.unit);
                let point = (levels.re.round() as i32, levels.im.round() as i32);
                *counts.entry(point).or_insert(0.0) += 1.0;
                power += symbol.norm_sqr();
            }
        }
        let total: f64 = counts.values().sum();
        let each = total / counts.len() as f64;
        assert_eq!(counts.len(), 1 << modulation.order());
        assert!(counts.values().all(|count| (count - each).abs() < 4.5 * each.sqrt()));
        assert!((power / total - 0.25).abs() < 0.002);
    }
}
