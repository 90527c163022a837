//! The size of the arena and of each region in it. All are powers of two, so an index is masked.

/// The arena's size in MiB, from the environment variable `MM0_ARENA_MIB` at build time.
pub const ARENA_MIB: usize = match option_env!("MM0_ARENA_MIB") {
    None => 4096,
    Some(text) => match usize::from_str_radix(text, 10) {
        Ok(size @ 64..=8192) if size.is_power_of_two() => size,
        _ => panic!("MM0_ARENA_MIB must be a power of two from 64 to 8192"),
    },
};

/// Bytes of the spec, together with a proof file that cannot be mapped.
pub const INPUT: usize = ARENA_MIB << 18;
/// Terms and defs.
pub(crate) const TERMS: usize = ARENA_MIB << 8;
/// Axioms and theorems.
pub(crate) const THEOREMS: usize = ARENA_MIB << 10;
/// Binders and symbols of all statements together.
pub(crate) const CODE: usize = ARENA_MIB << 15;
/// Stack entries and saved steps of one proof, and slots of one pattern.
pub(crate) const SLOTS: usize = ARENA_MIB << 12;
/// Words of the nodes that one proof, or one statement of the spec, builds.
pub(crate) const STORE: usize = ARENA_MIB << 14;
/// Distinct names and tokens of the spec, in pieces of eight bytes.
pub(crate) const SYMBOLS: usize = ARENA_MIB << 11;
/// Operands and constants of all notations together, and the nesting of one formula.
pub(crate) const PARTS: usize = ARENA_MIB << 10;
/// Hypotheses of one theorem.
pub(crate) const HYPOTHESES: usize = 1 << 16;

// The limits below are the format's own.

pub(crate) const SORTS: usize = 128;
pub(crate) const ARGUMENTS: usize = 1 << 16;
pub(crate) const BOUND_VARIABLES: u32 = 55;
