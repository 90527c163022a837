//! Arrays and lists of fixed capacity. Their indices wrap, so no access can panic or leave them.
//!
//! Whatever adds an item checks the capacity first, so an index that is in use never does wrap.

use crate::error::{Error, Result, ensure};
use core::ops::{Index, IndexMut};

/// Room past an array's capacity, so that one mask covers a `run` of items.
pub const SLACK: usize = 8;

/// A gap after an array. Arrays whose addresses differ only in high bits evict each other from the cache.
pub type Stagger = [u8; 5440];

/// `N` is a power of two, with or without `SLACK`.
#[repr(C)]
pub struct Array<T, const N: usize> {
    items: [T; N],
    stagger: Stagger,
}

impl<T, const N: usize> Array<T, N> {
    const CAPACITY: usize = 1 << N.ilog2();

    /// The first `count` items, if there are that many.
    #[inline(always)]
    pub fn first(&self, count: u32) -> Option<&[T]> {
        self.items.get(..count as usize)
    }

    /// The `SLACK` items from `index` on.
    #[inline(always)]
    pub fn run(&self, index: u32) -> &[T] {
        &self.items[index as usize % Self::CAPACITY..][..SLACK]
    }

    #[inline(always)]
    pub fn run_mut(&mut self, index: u32) -> &mut [T] {
        &mut self.items[index as usize % Self::CAPACITY..][..SLACK]
    }
}

impl<T, const N: usize> Index<u32> for Array<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize % Self::CAPACITY]
    }
}

impl<T, const N: usize> IndexMut<u32> for Array<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize % Self::CAPACITY]
    }
}

/// An array whose first `len` items are in use. The others hold anything.
#[repr(C)]
pub struct List<T, const N: usize> {
    pub len: u32,
    pub items: Array<T, N>,
}

impl<T: Copy, const N: usize> List<T, N> {
    /// Appends an item, or fails with `full`.
    #[inline(always)]
    pub fn push(&mut self, item: T, full: Error) -> Result {
        let index = self.len;
        ensure((index as usize) < Array::<T, N>::CAPACITY, full)?;
        self.items[index] = item;
        self.len = index + 1;
        Ok(())
    }

    /// The same if the item is `wanted`, without a branch on that. It fails on a full list either way.
    #[inline(always)]
    pub fn push_if(&mut self, wanted: bool, item: T, full: Error) -> Result {
        let index = self.len;
        self.push(item, full)?;
        self.len = index + u32::from(wanted);
        Ok(())
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.items[self.len])
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl<T, const N: usize> Index<u32> for List<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.items[index]
    }
}

impl<T, const N: usize> IndexMut<u32> for List<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index]
    }
}
