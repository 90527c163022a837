//! Runs the kernel library in this process.

use bytemuck::{Pod, from_bytes_mut};
use memmap2::{MmapMut, MmapOptions};
use mm0_verifier::{Declarations, Failure, Prover, Spec};

/// The kernel's verdict on a pair, from fresh memory.
pub fn verify(spec: &[u8], proof: &[u8]) -> Result<(), Failure> {
    let mut pages = (reserve::<Declarations>(), reserve::<Prover>(), reserve::<Spec>());
    mm0_verifier::verify(
        from_bytes_mut(&mut pages.0),
        from_bytes_mut(&mut pages.1),
        from_bytes_mut(&mut pages.2),
        spec,
        proof,
    )
}

fn reserve<T: Pod>() -> MmapMut {
    MmapOptions::new().len(size_of::<T>()).no_reserve_swap().map_anon().expect("address space")
}
