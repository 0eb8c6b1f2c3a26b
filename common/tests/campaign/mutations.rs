//! No file, however damaged, causes a panic.

use bmust_common::{Campaign, Evidence, presets};

#[rustfmt::skip]
const SCRAPS: &[&str] = &[
    "0", "1", "-1", "0.5", "1e308", "1e-320", "nan", "inf", "9223372036854775807",
    "99999999999999999999", "0x10", "true", "\"\"", "\"é\u{301}\"", "[]", "[[1]]", "{}", "[{}]",
    "1979-05-27", "{ from = 1, to = 0, step = -1 }", "{ from = 0, to = 1e308, step = 1e-308 }",
    "[", "]", "\"", "=", "\n", ".", "#", "\u{feff}", "[[study]]",
    "0:1:9", "10:10:30", "range(", "linspace(0,1,", ")", " MHz", "%", ";", "\\", "\"\\tau\"", "µ",
];

fn damage(source: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    for _ in 0..random.usize(1..3) {
        let (at, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
        let scrap = random.choice(SCRAPS).unwrap();
        let key = lines[at].split('=').next().unwrap().to_owned();
        lines[at] = match random.u8(..6) {
            0 => String::new(),
            1 => lines[other].clone(),
            2 => format!("{key}={}", lines[other].split_once('=').unwrap_or_default().1),
            3 => {
                let cut = lines[at].floor_char_boundary(random.usize(..=lines[at].len()));
                format!("{}{scrap}{}", &lines[at][..cut], &lines[at][cut..])
            }
            _ => format!("{key}= {scrap}"),
        };
    }
    lines.join("\n")
}

#[test]
fn damaged_presets_are_read_or_refused_with_a_place() {
    let mut random = fastrand::Rng::with_seed(5);
    let (mut read, mut refused) = (0, 0);
    for preset in presets::ALL {
        for _ in 0..1_000_000 / preset.source.len() {
            let source = damage(preset.source, &mut random);
            match Campaign::parse(&source) {
                Ok(campaign) => {
                    let study = random.choice(&campaign.studies).unwrap();
                    let rows = study.tasks()[0].advance(&Evidence::new()).rows;
                    assert!(rows.iter().all(|row| row.len() == study.columns().len()));
                    assert!(
                        campaign.warnings().iter().all(|w| source.get(w.span.clone()).is_some())
                    );
                    read += 1;
                }
                Err(error) => {
                    assert!(source.get(error.span.clone()).is_some(), "{error}\n{source}");
                    refused += 1;
                }
            }
        }
    }
    assert!(read > 20 && refused > 100, "{read} read, {refused} refused");
}
