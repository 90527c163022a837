//! Runs the kernel library in this process.

use memmap2::{MmapMut, MmapOptions};
use mm0_verifier::{Declarations, Failure, Prover, Spec};

/// The kernel's verdict on a pair, from fresh memory.
pub fn verify(spec: &[u8], proof: &[u8]) -> Result<(), Failure> {
    let mut pages = [size_of::<Declarations>(), size_of::<Prover>(), size_of::<Spec>()].map(reserve);
    let [known, prover, parser] = pages.each_mut().map(|pages| pages.as_mut_ptr());
    // SAFETY: each mapping is page aligned, large enough and zeroed, and the types are valid as zeros.
    unsafe { mm0_verifier::verify(&mut *known.cast(), &mut *prover.cast(), &mut *parser.cast(), spec, proof) }
}

fn reserve(size: usize) -> MmapMut {
    MmapOptions::new().len(size).no_reserve_swap().map_anon().expect("address space")
}
