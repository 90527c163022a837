//! The size of the arena, the capacity of each list in it, and the bound on loops.

use crate::error::{Error, Result, ensure};

/// The arena's size in MiB, from the environment variable `MM0_ARENA_MIB` at build time.
pub const ARENA_MIB: usize = match option_env!("MM0_ARENA_MIB") {
    None => 4096,
    Some(text) => match usize::from_str_radix(text, 10) {
        Ok(size @ 64..=4096) if size.is_power_of_two() => size,
        _ => panic!("MM0_ARENA_MIB must be a power of two from 64 to 4096"),
    },
};

pub const SORTS: usize = 128;
pub const TERMS: usize = ARENA_MIB << 8;
pub const THEOREMS: usize = ARENA_MIB << 10;
pub const STATEMENTS: usize = SORTS + TERMS + THEOREMS;
/// Binders and symbols of all statements together. In a small arena, the lists of fixed size leave less room.
pub const CODE: usize = ARENA_MIB << if ARENA_MIB < 256 { 14 } else { 15 };
/// Stack entries and saved steps of one proof, slots of one pattern, and tokens of one statement.
pub const SLOTS: usize = ARENA_MIB << 11;
/// Words of the nodes that one declaration builds.
pub const STORE: usize = ARENA_MIB << 14;
/// Pieces of the spec's distinct names, and parts of all its notations.
pub const SYNTAX: usize = ARENA_MIB << 11;
/// One more than the arguments, or the hypotheses, of one declaration.
pub const BINDERS: usize = 1 << 16;
pub const BOUND_VARIABLES: u32 = 55;

/// Counts the rounds of a loop that takes a token, a node or a command in each.
///
/// The other limits come first. This one can be seen in the loop itself, so the proof of termination needs no fact
/// about what the arena holds.
pub struct Fuel(u32);

impl Fuel {
    pub const FULL: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn spend(&mut self) -> Result {
        self.0 = self.0.wrapping_sub(1);
        ensure(self.0 != 0, Error::StatementLimit)
    }
}
