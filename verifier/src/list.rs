//! Lists of fixed capacity whose indices wrap, so that no access can panic or leave the list.

use crate::*;

/// Room past a list's capacity, so that one mask covers a `run` of items.
pub const SLACK: usize = 8;

/// `N` is a power of two, with or without `SLACK`. Items past `len` can be used too, as in a plain array.
#[repr(C)]
pub struct List<T, const N: usize> {
    pub len: u32,
    pub items: [T; N],
    /// Lists whose addresses differ only in high bits evict each other from the cache, which costs a tenth of the time.
    stagger: [u8; 5440],
}

impl<T: Copy, const N: usize> List<T, N> {
    const CAPACITY: usize = 1 << N.ilog2();

    /// Appends an item and returns its index, or fails with `full`.
    pub fn push(&mut self, item: T, full: Error) -> Result<u32> {
        let index = self.len;
        ensure((index as usize) < Self::CAPACITY, full)?;
        (self[index], self.len) = (item, index + 1);
        Ok(index)
    }

    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self[self.len])
    }

    /// The `SLACK` items from `index` on.
    pub fn run(&self, index: u32) -> &[T] {
        &self.items[index as usize % Self::CAPACITY..][..SLACK]
    }

    pub fn run_mut(&mut self, index: u32) -> &mut [T] {
        &mut self.items[index as usize % Self::CAPACITY..][..SLACK]
    }
}

impl<T: Copy, const N: usize> core::ops::Index<u32> for List<T, N> {
    type Output = T;

    fn index(&self, index: u32) -> &T {
        &self.items[index as usize % Self::CAPACITY]
    }
}

impl<T: Copy, const N: usize> core::ops::IndexMut<u32> for List<T, N> {
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize % Self::CAPACITY]
    }
}
