//! The preset campaigns of bmust. They are a crate so that a package carries them.

/// A campaign file that is built into the binary.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    pub summary: &'static str,
    pub source: &'static str,
}

pub const ALL: &[Preset] = &[Preset {
    name: "quick",
    summary: "every kind of study, coarsely, in under a minute",
    source: include_str!("quick.toml"),
}];

pub fn find(name: &str) -> Option<&'static Preset> {
    ALL.iter().find(|preset| preset.name.eq_ignore_ascii_case(name))
}
