//! The names of the axioms and theorems so far, which only have to differ.
//!
//! A large spec has far more of these than of all other tokens, and never uses them again. Among the symbols they would
//! push those that are used out of the cache.

use super::symbols::{LONGEST_CHAIN, hash};
use crate::error::{Error::*, Result};
use crate::limits::THEOREMS;
use crate::list::{Array, List};
use crate::marker::prefetch;

/// Where a name is in the spec, and the hash of its bytes.
#[derive(Clone, Copy)]
pub struct Name {
    start: u32,
    end: u32,
    hash: u32,
}

impl Name {
    pub const NONE: Self = Self { start: 0, end: 0, hash: 0 };

    #[inline(always)]
    pub fn new(text: &[u8], start: usize, end: usize) -> Result<Self> {
        let mut name = Self { start: start as u32, end: end as u32, hash: 0 };
        let mut mixed: u64 = 0;
        let bytes = name.bytes(text)?;
        for index in 0..bytes.len() {
            marker!(hash_name, changes(mixed), reads(index));
            mixed = mixed.wrapping_mul(131).wrapping_add(bytes[index].into());
        }
        name.hash = hash(mixed);
        Ok(name)
    }

    #[inline(always)]
    pub fn bytes(self, text: &[u8]) -> Result<&[u8]> {
        text.get(self.start as usize..self.end as usize).ok_or(ExpectedName)
    }

    fn differs_from(self, other: Self, text: &[u8]) -> Result {
        let own = self.bytes(text)?;
        let mut end = other.end;
        // Otherwise the test of its range may leave the caller's loop, and come here as a flag.
        pin!(end);
        let others = Self { end, ..other }.bytes(text)?;
        if own.len() != others.len() {
            return Ok(());
        }
        for index in 0..own.len() {
            marker!(compare_names, reads(index));
            if own[index] != others[index] {
                return Ok(());
            }
        }
        Err(DuplicateName)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    name: Name,
    /// One more than the index of the next entry in its bucket, or else zero.
    next: u32,
}

/// A hash table with a chain for each bucket.
#[repr(C)]
pub struct AssertionNames {
    bucket_mask: u32,
    /// One more than the index of the first entry, or else zero.
    buckets: Array<u32, THEOREMS>,
    entries: List<Entry, THEOREMS>,
}

impl AssertionNames {
    pub fn start(&mut self, bucket_mask: u32) {
        self.bucket_mask = bucket_mask;
    }

    /// The bucket is seldom in the cache. This has it loaded while the rest of the statement is lexed.
    pub fn prefetch(&self, name: Name) {
        prefetch(&self.buckets[name.hash & self.bucket_mask]);
    }

    #[inline(never)]
    pub fn add(&mut self, name: Name, text: &[u8]) -> Result {
        routine!(add_assertion_name);
        let bucket = name.hash & self.bucket_mask;
        let mut next = self.buckets[bucket];
        for _ in 0..LONGEST_CHAIN {
            marker!(search_names, changes(next));
            if next == 0 {
                self.entries.push(Entry { name, next: self.buckets[bucket] }, NameLimit)?;
                self.buckets[bucket] = self.entries.len;
                return Ok(());
            }
            let entry = self.entries[next - 1];
            if entry.name.hash == name.hash {
                entry.name.differs_from(name, text)?;
            }
            next = entry.next;
        }
        Err(NameLimit)
    }
}
