//! A release build optimises only the packages that `Cargo.toml` names.

use std::fs;
use std::path::Path;

#[test]
fn every_kernel_is_fully_optimised_in_a_release() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manifest = fs::read_to_string(root.join("Cargo.toml")).unwrap();
    let (_, packages) = manifest.split_once("[profile.release.package]").unwrap();
    for kernel in fs::read_dir(root.join("kernels")).unwrap() {
        let line = format!("bmust-{}.opt-level = 3", kernel.unwrap().file_name().display());
        assert!(packages.contains(&line), "add `{line}` to [profile.release.package]");
    }
}
