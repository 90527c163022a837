//! The memory that the kernel works in, where nothing can be mapped.

use super::arena::Zeroable;
use crate::Result;

pub struct Pages<T>(Box<T>);

impl<T: Zeroable> Pages<T> {
    pub fn new() -> Result<Self> {
        // SAFETY: all zeros are a `T`.
        Ok(Self(unsafe { Box::new_zeroed().assume_init() }))
    }

    pub fn get(&mut self) -> &mut T {
        &mut self.0
    }
}
