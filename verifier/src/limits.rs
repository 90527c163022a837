//! The size of the arena and the capacity of each list in it.

/// The arena's size in MiB, from the environment variable `MM0_ARENA_MIB` at build time.
pub const ARENA_MIB: usize = match option_env!("MM0_ARENA_MIB") {
    None => 4096,
    Some(text) => match usize::from_str_radix(text, 10) {
        Ok(size @ 64..=4096) if size.is_power_of_two() => size,
        _ => panic!("MM0_ARENA_MIB must be a power of two from 64 to 4096"),
    },
};

pub const TERMS: usize = ARENA_MIB << 8;
pub const THEOREMS: usize = ARENA_MIB << 10;
/// Binders and symbols of all statements together.
pub const CODE: usize = ARENA_MIB << 14;
/// Stack entries and saved steps of one proof, slots of one pattern, and tokens of one statement.
pub const SLOTS: usize = ARENA_MIB << 11;
/// Words of the nodes that one declaration builds.
pub const STORE: usize = ARENA_MIB << 14;
/// Pieces of the spec's distinct names, parts of all its notations, and the nesting of one formula.
pub const SYNTAX: usize = ARENA_MIB << 11;
/// One more than the arguments, or the hypotheses, of one declaration.
pub const BINDERS: usize = 1 << 16;
/// Rounds of a loop that takes a token, a node or a command in each. The other limits come first.
pub const FUEL: u32 = u32::MAX;
pub const BATCH: usize = 2048;
pub const SORTS: usize = 128;
pub const BOUND_VARIABLES: u32 = 55;
