//! The one block of memory that the verifier uses, carved into regions at start-up.

use crate::system;
use core::alloc::Layout;
use linked_list_allocator::Heap;
use mm0_verifier::limits::{ARENA_MIB, INPUT};
use mm0_verifier::{Declarations, Prover, Spec};

const HUGE_PAGE: usize = 2 << 20;
/// The start of a region stays in small pages, so that a small run need not clear huge ones.
const SMALL_PAGES: usize = 512 << 10;

pub struct Arena {
    pub declarations: &'static mut Declarations,
    pub prover: &'static mut Prover,
    pub spec: &'static mut Spec,
    pub input: &'static mut [u8; INPUT],
}

pub fn reserve() -> Option<Arena> {
    let size = ARENA_MIB << 20;
    // SAFETY: the memory is fresh, and each of these types is plain integers, valid as zeros.
    unsafe {
        let mut heap = Heap::new(system::reserve(size)?, size);
        Some(Arena {
            declarations: &mut *carve(&mut heap, size_of::<Declarations>(), INPUT)?.cast(),
            prover: &mut *carve(&mut heap, size_of::<Prover>(), 0)?.cast(),
            spec: &mut *carve(&mut heap, size_of::<Spec>(), 0)?.cast(),
            input: &mut *carve(&mut heap, INPUT, INPUT)?.cast(),
        })
    }
}

/// A zeroed region of `size` bytes. Its first `dense` bytes will be filled in order.
#[inline(never)]
fn carve(heap: &mut Heap, size: usize, dense: usize) -> Option<*mut u8> {
    // The allocator keeps its list in the first bytes of each free block, so those are skipped.
    let layout = Layout::from_size_align(size + HUGE_PAGE + 4096, 4096).ok()?;
    let block = heap.allocate_first_fit(layout).ok()?.as_ptr();
    let huge = (block.addr() + 4096 + SMALL_PAGES).next_multiple_of(HUGE_PAGE);
    system::prefer_huge_pages(huge, dense.saturating_sub(SMALL_PAGES));
    Some(block.with_addr(huge - SMALL_PAGES))
}
