//! Counts the memory that each thread takes, so that work can be stopped at a limit.

use crate::Status;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::io::Write;

thread_local! {
    static TAKEN: Cell<isize> = const { Cell::new(0) };
}

/// The bytes that this thread has allocated, less those that it has freed. It stays zero unless `Counting` is the allocator.
#[inline]
pub fn taken() -> isize {
    TAKEN.get()
}

/// It also ends the process with an explanation when there is no memory left.
pub struct Counting<A>(pub A);

#[inline]
fn count(bytes: isize) {
    TAKEN.set(TAKEN.get().wrapping_add(bytes));
}

#[inline]
fn required(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up() } else { block }
}

#[cold]
fn give_up() -> ! {
    let _ = std::io::stderr()
        .write_all(b"error: limit: the system gives no more memory\n  help: raise ulimit -v, or use -j 1\n");
    std::process::exit(Status::Limit as i32)
}

// SAFETY: each call is passed on unchanged, and its result is returned.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Counting<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        required(unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        required(unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        required(unsafe { self.0.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { self.0.dealloc(block, layout) }
    }
}
