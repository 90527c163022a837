//! Reserves the one block of memory that is used, without committing it, and says what is where.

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

/// Something that starts on a page, in whole huge pages.
#[repr(C)]
pub struct Block<T, const SKIPPED: usize, const SPARE: usize> {
    /// In the first block, the allocator has kept its size and a link here.
    hole: [usize; 2],
    skipped: [u8; SKIPPED],
    pub content: T,
    spare: [u8; SPARE],
}

/// The bytes that fill up the last huge page.
const fn spare<T>(skipped: usize) -> usize {
    HUGE_PAGE - (HOLE + skipped + size_of::<T>()) % HUGE_PAGE
}

const HOLE: usize = size_of::<[usize; 2]>();
const BEFORE_SPARSE: usize = PAGE - HOLE;
/// What comes before something that fills up in order, so that most of it gets huge pages.
const BEFORE_DENSE: usize = HUGE_PAGE - SMALL_START - HOLE;

#[repr(C)]
pub struct Arena {
    pub known: Block<Declarations, BEFORE_DENSE, { spare::<Declarations>(BEFORE_DENSE) }>,
    pub prover: Block<Prover, BEFORE_SPARSE, { spare::<Prover>(BEFORE_SPARSE) }>,
    pub spec: Block<Spec, BEFORE_SPARSE, { spare::<Spec>(BEFORE_SPARSE) }>,
    pub buffers: Block<Buffers, BEFORE_DENSE, { spare::<Buffers>(BEFORE_DENSE) }>,
}

impl Arena {
    #[inline(always)]
    pub fn reserve() -> Option<&'static mut Self> {
        let size = ARENA_MIB * MIB;
        // SAFETY: the mapping is new and stays, and all that is in the arena is valid as all zeros.
        let arena: &mut Self = unsafe {
            let start = syscall!(Sysno::mmap, 0, size, PROT_READ_WRITE, FRESH_PAGES, usize::MAX, 0).ok()?;
            // The mask changes nothing, but shows the compiler that the allocator's alignment checks pass.
            let mut heap = Heap::new((start & !(PAGE - 1)) as *mut u8, size);
            heap.allocate_first_fit(Layout::new::<Self>()).ok()?.cast().as_mut()
        };
        ask_for_huge_pages(&arena.known.content, INPUT / 2);
        ask_for_huge_pages(&arena.buffers.content, INPUT);
        Some(arena)
    }
}

/// For the first `dense` bytes, but for a small start. Linux aligns large mappings, and so each block, to huge pages.
#[inline(always)]
fn ask_for_huge_pages<T>(content: &T, dense: usize) {
    let start = core::ptr::from_ref(content).addr() + SMALL_START;
    // SAFETY: this advice changes no byte.
    let _ = unsafe { syscall!(Sysno::madvise, start, dense - SMALL_START, MADV_HUGEPAGE) };
}
