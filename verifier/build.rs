//! Links the binary with no C runtime, at the addresses in `linker.ld`.

fn main() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/linker.ld");
    println!("cargo::rerun-if-changed=linker.ld");
    for argument in ["-nostdlib", "-static", "-no-pie", "-Wl,--build-id=none", "-T", script] {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}
