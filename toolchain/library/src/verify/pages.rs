//! The memory that the kernel works in, which the system zeroes as it is touched.

use super::arena::Zeroable;
use crate::{Diagnostic, Result};
use memmap2::{MmapMut, MmapOptions};
use std::marker::PhantomData;

pub struct Pages<T>(MmapMut, PhantomData<T>);

impl<T: Zeroable> Pages<T> {
    pub fn new() -> Result<Self> {
        let pages = MmapOptions::new().len(size_of::<T>()).no_reserve_swap().map_anon();
        let pages = pages.map_err(|error| {
            Diagnostic::limit(format!("cannot reserve address space for the kernel: {error}"))
                .with("help", "raise ulimit -v, or use -j 1; the kernel reserves much more than it touches")
        })?;
        Ok(Self(pages, PhantomData))
    }

    /// Asks for huge pages for so many bytes. Only speed depends on the answer.
    #[cfg(target_os = "linux")]
    pub fn expect_use(&self, bytes: usize) {
        let _ = self.0.advise_range(memmap2::Advice::HugePage, 0, bytes.min(size_of::<T>()));
    }

    pub fn get(&mut self) -> &mut T {
        // SAFETY: the mapping is aligned to a page, large enough, and holds zeros or what was written as a `T`.
        unsafe { &mut *self.0.as_mut_ptr().cast() }
    }
}
