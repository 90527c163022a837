//! Reserves the one block of memory that is used, without committing it, and carves it up.

use crate::report::Line;
use core::alloc::Layout;
use linked_list_allocator::Heap;
use mm0_verifier::{ARENA_MIB, Declarations, Prover, Spec};
use syscalls::{Sysno, syscall};

const MIB: usize = 1 << 20;
const PAGE: usize = 1 << 12;
const HUGE_PAGE: usize = 2 * MIB;
/// So much of a dense region has small pages, which is all that a short run touches.
const SMALL_START: usize = MIB / 2;

const PROT_READ_WRITE: usize = 3;
/// `MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE`
const FRESH_PAGES: usize = 0x4022;
const MADV_HUGEPAGE: usize = 14;

const INPUT: usize = ARENA_MIB * MIB / 4;

#[repr(C)]
pub struct Buffers {
    /// For the spec, and then for a proof file that cannot be mapped.
    pub input: [u8; INPUT],
    pub line: Line,
}

pub struct Arena {
    pub known: &'static mut Declarations,
    pub prover: &'static mut Prover,
    pub spec: &'static mut Spec,
    pub buffers: &'static mut Buffers,
}

impl Arena {
    #[inline(always)]
    pub fn reserve() -> Option<Self> {
        let size = ARENA_MIB * MIB;
        // SAFETY: the mapping is new and stays, its regions are apart, and the four types are valid as all zeros.
        unsafe {
            let start = syscall!(Sysno::mmap, 0, size, PROT_READ_WRITE, FRESH_PAGES, usize::MAX, 0).ok()?;
            // The mask changes nothing, but shows the compiler that the allocator's alignment checks pass.
            let heap = &mut Heap::new((start & !7) as *mut u8, size);
            Some(Self {
                known: &mut *carve(heap, size_of::<Declarations>(), INPUT / 2)?.cast(),
                prover: &mut *carve(heap, size_of::<Prover>(), 0)?.cast(),
                spec: &mut *carve(heap, size_of::<Spec>(), 0)?.cast(),
                buffers: &mut *carve(heap, size_of::<Buffers>(), INPUT)?.cast(),
            })
        }
    }
}

/// A zeroed region that starts on a page. Its first `dense` bytes fill up in order, so most of them get huge pages.
fn carve(heap: &mut Heap, size: usize, dense: usize) -> Option<*mut u8> {
    // The allocator has written to the block's start. Linux aligns large mappings, and so each block, to huge pages.
    let skipped = if dense == 0 { PAGE } else { HUGE_PAGE - SMALL_START };
    let block_size = ((skipped + size) | (HUGE_PAGE - 1)) + 1;
    let block = heap.allocate_first_fit(Layout::array::<u8>(block_size).ok()?).ok()?.as_ptr();
    // SAFETY: this advice changes no byte.
    let _ =
        unsafe { syscall!(Sysno::madvise, block.addr() + HUGE_PAGE, dense.saturating_sub(SMALL_START), MADV_HUGEPAGE) };
    Some(block.wrapping_add(skipped))
}
