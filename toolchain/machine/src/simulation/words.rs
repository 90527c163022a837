//! The terms of `proofs/simulation` that the prover has to know.

use crate::logic::Logic;

macro_rules! words {
    ($($field:ident $(= $name:literal)?),*) => {
        #[derive(Clone, Copy)]
        pub struct Words {
            $(pub $field: u32,)*
        }

        impl Words {
            pub fn find(logic: &Logic) -> Result<Self, String> {
                let find = |name: &str| logic.output.term(name).ok_or_else(|| format!("the lemmas have no term {name}"));
                Ok(Self { $($field: find([$($name,)? stringify!($field)][0])?,)* })
            }
        }
    };
}

words! {
    truth = "true", falsity = "false", not, and, or, imp, iff, all, eq, ne, le, lt, mem, class, meet, member, pair, cons, nil,
    add, sub, mul, div, modulo = "mod", pow, choice = "if", band, bor, bxor, lowest_bit, plus, floor, span,
    item, put, keeps, in_range, place, is_proper, precedes, lacks, has_scalar, has_array, has_gap, initial_state, receives,
    peek, poke, recalls, spares, has_room, is_width, scene, contents, view, known, unknown, no_hints,
    reduces, finds, saves, ignores, settles, tests, points_to, has_value, has_exactly, stacks, acts, loads_first, loads_second,
    replaces, lands, runs, jumps, never, follows, is_failure, every_number, constant = "CONSTANT", register = "REGISTER"
}
