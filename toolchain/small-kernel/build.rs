//! Sets the arena's size for this crate alone.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=MM0_ARENA_MIB=256");
}
