//! Small random changes to a pair. A mutant may be valid; only the checkers can tell.

use crate::assembler::{Binder, File, Proof, Statement, Unify, command, header};
use fastrand::Rng;

/// Changes one thing in the description of a proof file, so that its layout stays sound.
pub fn structure(rng: &mut Rng, original: &File) -> File {
    let mut file = original.clone();
    while file == *original {
        match rng.u8(..16) {
            0 => change_sort(rng, &mut file),
            1..=3 => change_term(rng, &mut file),
            4..=6 => change_theorem(rng, &mut file),
            7 => rearrange(rng, &mut file.statements),
            8 => change_statement_kind(rng, &mut file),
            _ => {
                if let Some(proof) = proof_of(one_of(rng, &mut file.statements)) {
                    change_stream(rng, proof, changed_proof_command);
                }
            }
        }
    }
    file
}

/// Changes one place in an encoded proof file.
pub fn bytes(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let at = match rng.u8(..8) {
        0 => rng.usize(..header::SIZE),
        1 => bytes.len() - rng.usize(1..12),
        _ => rng.usize(..bytes.len()),
    };
    match rng.u8(..12) {
        0 => bytes.truncate(at),
        1 => rearrange(rng, &mut bytes),
        2 | 3 => bytes[at] = rng.u8(..),
        4..=6 => bytes[at] = bytes[at].wrapping_add(*one_of(rng, &mut [1, 255, 8, 248])),
        _ => bytes[at] ^= 1 << rng.u8(..8),
    }
    bytes
}

/// Changes one token, name or statement of a spec.
pub fn spec(rng: &mut Rng, original: &str) -> Vec<u8> {
    if rng.u8(..8) == 0 {
        let mut statements: Vec<&str> = original.split_inclusive(";\n").collect();
        rearrange(rng, &mut statements);
        return statements.concat().into_bytes();
    }
    if rng.u8(..16) == 0 {
        return respell(rng, original);
    }
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut tokens: Vec<&[u8]> = original.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b)).collect();
    let places: Vec<usize> = (0..tokens.len()).filter(|&at| tokens[at] != b" ").collect();
    let at = places[rng.usize(..places.len())];
    let old = tokens[at];
    let mut alike: Vec<&[u8]> = tokens.iter().copied().filter(|new| new[0] == old[0]).collect();
    let other = tokens[places[rng.usize(..places.len())]];
    let mut vocabulary: Vec<&[u8]> = VOCABULARY.split(|&byte| byte == b'|').collect();
    match rng.u8(..10) {
        0 => rearrange(rng, &mut tokens),
        1 => tokens[at] = b"",
        2 => tokens[at] = other,
        3 => tokens[at] = one_of(rng, &mut vocabulary),
        4 => drop(tokens.splice(at..at, [*one_of(rng, &mut vocabulary), b" "])),
        5 => tokens.insert(at, one_of(rng, &mut vocabulary)),
        6 | 7 => tokens[at] = one_of(rng, &mut alike),
        // Renaming keeps the spec well formed, unless the new name clashes with or hides another.
        _ => tokens.iter_mut().filter(|token| **token == old).for_each(|token| *token = other),
    }
    tokens.concat()
}

/// Changes one byte beyond ASCII wherever it occurs. The tokens are then seldom UTF-8, and mostly still distinct.
fn respell(rng: &mut Rng, original: &str) -> Vec<u8> {
    let old = rng.choice(original.bytes().filter(|byte| !byte.is_ascii()).collect::<Vec<_>>());
    let new = if rng.bool() { 0xFF } else { rng.u8(0x80..) };
    original.bytes().map(|byte| if Some(byte) == old { new } else { byte }).collect()
}

const VOCABULARY: &[u8] = b"(|)|{|}|:|;|.|>|=|_|*|$|$$|--|\n|\r|\t|\0|\x7F|\xC3\xA9|\xFF|0|01|1024|\
    65534|65535|4294967296|max|prec|pure|strict|provable|free|sort|term|def|axiom|theorem|infixl|\
    infixr|prefix|notation|coercion|input|(: s0)|{: s1}|(_: s0)|{_: s1}|(.d: s1)|(.d: s0)|s0 >|\
    (h: $ t1 $)|$ t1 $ >|($?$:max)|($?$:0)|delimiter $ + $;|delimiter $$ $ - $;|delimiter $ a $;|\
    delimiter $ ++ $;|prefix t1: $v0$ prec max;|prefix t1: $t1$ prec max;|\
    infixl t2: $v0$ prec 7;|infixr t2: $t1$ prec 7;|infixl t2: $?$ prec max;|\
    prefix t1: $($ prec 0;|prefix t1: $t2$ prec max;|prefix t2: $t2$ prec 2;|infixr t2: $t2$ prec 7;|\
    \x80|\xE2\x86|\xE2\x86\x92|\xC2\xA0|\xE2\x80\x8B|\xEF\xBB\xBF|prefix t1: $\xFF\x80$ prec max;|\
    prefix t1: $)($ prec max;|delimiter $ \xE2 $;|delimiter $ \xE2\x86\x92 $;|delimiter $ > * $;";

fn one_of<'a, T>(rng: &mut Rng, items: &'a mut [T]) -> &'a mut T {
    &mut items[rng.usize(..items.len())]
}

/// Drops, repeats or moves one item.
fn rearrange<T: Clone>(rng: &mut Rng, items: &mut Vec<T>) {
    let Some(at) = rng.choice(0..items.len()) else { return };
    let item = items.remove(at);
    match rng.u8(..5) {
        0 | 1 => {}
        2 => drop(items.splice(at..at, [item.clone(), item])),
        3 => items.insert(at.saturating_sub(1), item),
        _ => items.insert(rng.usize(..=items.len()), item),
    }
}

/// A number that is likely to be in range, or to look so in its low bits.
fn nearby(rng: &mut Rng, number: u32) -> u32 {
    match rng.u8(..8) {
        0 => number ^ 1 << rng.u8(..32),
        1 | 2 => number.wrapping_add(1),
        3 | 4 => number.wrapping_sub(1),
        _ => rng.u32(..=number.saturating_add(3)),
    }
}

fn change_sort(rng: &mut Rng, file: &mut File) {
    match rng.u8(..4) {
        0 => rearrange(rng, &mut file.sorts),
        _ => *one_of(rng, &mut file.sorts) ^= 1 << rng.u8(..8),
    }
}

fn change_term(rng: &mut Rng, file: &mut File) {
    let term = one_of(rng, &mut file.terms);
    match (rng.u8(..12), &mut term.unify) {
        (0, _) => rearrange(rng, &mut file.terms),
        (1, _) => term.sort = nearby(rng, term.sort.into()) as u8,
        (2 | 3, _) => {
            change_binder(rng, &mut term.ret);
            term.sort = term.ret.sort;
        }
        (4 | 5, _) => change_binders(rng, &mut term.binders),
        (6, unify) => *unify = unify.is_none().then(|| vec![Unify::URef(0)]),
        (_, Some(unify)) => change_stream(rng, unify, changed_unify_command),
        (_, None) => {}
    }
}

fn change_theorem(rng: &mut Rng, file: &mut File) {
    let theorem = one_of(rng, &mut file.theorems);
    match rng.u8(..8) {
        0 => rearrange(rng, &mut file.theorems),
        1..=3 => change_binders(rng, &mut theorem.binders),
        _ => change_stream(rng, &mut theorem.unify, changed_unify_command),
    }
}

fn change_binders(rng: &mut Rng, binders: &mut Vec<Binder>) {
    if binders.is_empty() || rng.u8(..4) == 0 {
        return rearrange(rng, binders);
    }
    let binder = one_of(rng, binders);
    change_binder(rng, binder);
}

fn change_binder(rng: &mut Rng, binder: &mut Binder) {
    match rng.u8(..6) {
        0 => binder.bound ^= true,
        1 | 2 => binder.sort = nearby(rng, binder.sort.into()) as u8,
        3 => binder.deps ^= 1 << rng.u8(..56),
        _ => binder.deps ^= 1 << rng.u8(..3),
    }
}

fn proof_of(statement: &mut Statement) -> Option<&mut Vec<Proof>> {
    use Statement::*;
    match statement {
        Def(proof) | LocalDef(proof) | Axiom(proof) | Theorem(proof) | LocalTheorem(proof) => Some(proof),
        Other(_, proof) => proof.as_mut(),
        Sort | Term | Raw(_) => None,
    }
}

fn change_statement_kind(rng: &mut Rng, file: &mut File) {
    let statement = one_of(rng, &mut file.statements);
    let proof = if rng.u8(..8) == 0 { Some(vec![]) } else { proof_of(statement).cloned() };
    *statement = Statement::Other(rng.u8(..16), proof);
}

fn change_stream<T: Clone>(rng: &mut Rng, stream: &mut Vec<T>, changed: fn(&mut Rng, &T) -> T) {
    let at = rng.usize(..stream.len());
    let new = changed(rng, &stream[at]);
    match rng.u8(..6) {
        0 | 1 => rearrange(rng, stream),
        2 => stream.insert(at + 1, new),
        _ => stream[at] = new,
    }
}

fn changed_proof_command(rng: &mut Rng, old: &Proof) -> Proof {
    use Proof::*;
    match (rng.u8(..4), old) {
        (0, &Term(term)) => TermSave(term),
        (0, &Thm(theorem)) => ThmSave(theorem),
        (1 | 2, &Term(term)) => Term(nearby(rng, term)),
        (1 | 2, &TermSave(term)) => TermSave(nearby(rng, term)),
        (1 | 2, &Thm(theorem)) => Thm(nearby(rng, theorem)),
        (1 | 2, &ThmSave(theorem)) => ThmSave(nearby(rng, theorem)),
        (0..=2, &Ref(index)) => Ref(nearby(rng, index)),
        (0..=2, &Dummy(sort)) => Dummy(nearby(rng, sort)),
        _ => Raw(any_command(rng, 0x10..0x22)),
    }
}

fn changed_unify_command(rng: &mut Rng, old: &Unify) -> Unify {
    use Unify::*;
    match (rng.u8(..4), old) {
        (0, &UTerm(term)) => UTermSave(term),
        (0, &UTermSave(term)) => UTerm(term),
        (0, &URef(_)) => UDummy(rng.u32(..3)),
        (1 | 2, &UTerm(term)) => UTerm(nearby(rng, term)),
        (1 | 2, &UTermSave(term)) => UTermSave(nearby(rng, term)),
        (1 | 2, &URef(index)) => URef(nearby(rng, index)),
        (1 | 2, &UDummy(sort)) => UDummy(nearby(rng, sort)),
        _ => URaw(any_command(rng, 0x30..0x38)),
    }
}

fn any_command(rng: &mut Rng, likely: std::ops::Range<u8>) -> Vec<u8> {
    let opcode = if rng.u8(..8) == 0 { rng.u8(..64) } else { rng.u8(likely) };
    command(opcode, rng.u32(..4), rng.usize(..=4))
}
