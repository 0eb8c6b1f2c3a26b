//! The preset campaigns of bmust. They are a crate so that a package carries them.

/// A campaign file that is built into the binary.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    pub source: &'static str,
}

pub const ALL: &[Preset] = &[
    Preset {
        name: "quick",
        summary: "every kind of study, coarsely, in under a minute",
        source: include_str!("quick.toml"),
    },
    Preset {
        name: "paper",
        summary: "every figure and number of Vargas and Kim, beside the published values",
        source: include_str!("paper.toml"),
    },
    Preset {
        name: "receivers",
        summary: "what LMMSE estimation and joint demapping gain, and what real OFDM costs",
        source: include_str!("receivers.toml"),
    },
    Preset {
        name: "conformance",
        summary: "every PMCH test of TS 36.101: the required SNR beside ours",
        source: include_str!("conformance.toml"),
    },
    Preset {
        name: "broadcast",
        summary: "5G Broadcast against speed and echoes, time interleaving, and MUST's mapping",
        source: include_str!("broadcast.toml"),
    },
    Preset {
        name: "nr",
        summary: "the paper's Figure 8 and Table I on 5G NR, beside LTE",
        source: include_str!("nr.toml"),
    },
    Preset {
        name: "nr-conformance",
        summary: "the PDSCH tests of TS 38.101-4: the SNR that each allows, and ours",
        source: include_str!("nr-conformance.toml"),
    },
];

pub fn find(name: &str) -> Option<&'static Preset> {
    ALL.iter().find(|preset| preset.name.eq_ignore_ascii_case(name))
}
