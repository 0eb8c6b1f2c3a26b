//! Known answers for the CRCs and the Gold sequence. `tests/data/README.md` gives their origin.

use bmust_phy::crc::{Crc, CrcDivider};
use bmust_phy::gold::gold_sequence;
use bmust_phy::simd::{BitRow, VectorPath};
use serde_json::json;

use crate::test_data::{cases, number, rows};

#[test]
fn crc() {
    for case in cases("crc") {
        let crc = if case["type"] == "CRC24A" { Crc::Crc24A } else { Crc::Crc24B };
        for path in VectorPath::available() {
            let mut divider = CrcDivider::new(path);
            let mut block = [rows(&case["input"]), vec![0x1234; crc.bits()]].concat();
            divider.attach(crc, &mut block);
            assert_eq!(block, [rows(&case["input"]), rows(&case["crc"])].concat(), "{path}");
            block[0] ^= 0x0180;
            assert_eq!(divider.check(crc, &block), !0x0180, "{path}");
        }
    }
}

#[test]
fn crc16_has_the_check_value_of_its_polynomial_and_agrees_between_paths() {
    let with_parity = |message: &[BitRow], path| {
        let mut block = [message, &[7; 16]].concat();
        CrcDivider::new(path).attach(Crc::Crc16, &mut block);
        block
    };
    let digits = rows(&json!({ "bits": 72, "hex": hex::encode("123456789") }));
    let mut random = fastrand::Rng::with_seed(1);
    let long: Vec<BitRow> = (0..3824).map(|_| random.u16(..)).collect();
    for path in VectorPath::available() {
        assert_eq!(with_parity(&digits, path)[72..], rows(&json!({ "bits": 16, "hex": "31c3" })));
        assert_eq!(with_parity(&long, path), with_parity(&long, VectorPath::PLAIN));
    }
}

#[test]
fn gold() {
    for case in cases("gold") {
        let sequence = gold_sequence(number(&case["c_init"]) as u32);
        assert_eq!(
            Vec::from_iter(sequence.take(256).map(|bit| BitRow::MAX * BitRow::from(bit))),
            rows(&case["sequence"])
        );
    }
}
