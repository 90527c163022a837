//! Fixed arrays whose indices wrap, so that no access can panic or leave the array.

use crate::Error;
use core::ops::{Index, IndexMut};

/// An array of `N` items, where `N` is a power of two.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(transparent)]
pub struct Region<T, const N: usize>(pub [T; N]);

impl<T, const N: usize> Region<T, N> {
    /// Appends to the first `length` items, or fails with `full`. Returns the item's index.
    #[inline(always)]
    pub fn push(&mut self, length: &mut u32, item: T, full: Error) -> Result<u32, Error> {
        let index = *length;
        *self.0.get_mut(index as usize).ok_or(full)? = item;
        *length = index + 1;
        Ok(index)
    }
}

impl<T, const N: usize> Index<u32> for Region<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.0[index as usize % N]
    }
}

impl<T, const N: usize> IndexMut<u32> for Region<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.0[index as usize % N]
    }
}
