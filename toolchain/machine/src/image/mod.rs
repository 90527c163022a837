//! Writes the MM1 that is about one binary: its bytes, its header, and what each of its instructions decodes to.

mod decoder;
mod lemmas;
pub mod spec_text;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use iced_x86::Instruction;
use object::{Object, ObjectSegment};

use crate::elf::Executable;
use crate::elf::translation::{self, list, list_before};
use lemmas::Lemmas;

/// The ELF's header and its two program headers are the first piece.
const HEADERS: usize = 64 + 2 * 56;
/// The most bytes in any other piece. This size is one digit.
const PIECE: usize = 15;

/// The reachable instructions, by their offsets in the file.
pub type Code = BTreeMap<usize, Instruction>;

/// `file` is the same program as it is shipped.
pub fn code(file: &[u8], program: &Executable) -> Result<Code> {
    let base = object::File::parse(file)?.segments().next().context("the program has no segment")?.address();
    Ok(program.steps().into_iter().map(|(address, step)| ((address - base) as usize, step.instruction)).collect())
}

/// Each instruction is a piece by itself.
fn pieces(size: usize, code: &Code) -> Vec<Range<usize>> {
    let after = |start: usize| match code.range(start..).next() {
        Some((&offset, instruction)) if offset == start => start..start + instruction.len(),
        next => start..next.map_or(size, |next| *next.0).min(start + PIECE),
    };
    std::iter::successors(Some(0..HEADERS), |last| (last.end < size).then(|| after(last.end))).collect()
}

/// A def of this name for the file, theorems `image_...` about its header, and `code_ADDRESS` for each instruction.
pub fn theorems(name: &str, file: &[u8], code: &Code) -> Result<String> {
    let elf = object::File::parse(file)?;
    let segment = elf.segments().next().context("the program has no segment")?;
    let (base, limit, entry, size) = (segment.address(), segment.size(), elf.entry(), file.len());
    let (pieces, mut lemmas) = (pieces(size, code), Lemmas::default());
    let address = |offset: usize| base + offset as u64;

    // `from_ADDRESS` is the file from there on, so that no theorem has to spell out more than one piece.
    let mut text = "do { (set-timeout 0) (set-stack-limit 10000) };\n".to_owned();
    writeln!(text, "local def from_{:x}: nat = $ nil $;", address(size))?;
    for piece in pieces.iter().rev() {
        let body = list_before(file[piece.clone()].iter().copied(), &format!("from_{:x}", address(piece.end)));
        writeln!(text, "local def from_{:x}: nat = $ {body} $;", address(piece.start))?;
    }
    writeln!(text, "@opaque def {name}: nat = $ {} $;", list(file.iter().copied()))?;
    writeln!(text, "do (tag! 'opaque 'from_{:x});", address(HEADERS))?;
    writeln!(text, "theorem image_pieces: $ {name} = from_{base:x} $ = '(! eq_refl from_{base:x});")?;

    let rest_at = |here: u64| format!("theorem rest_{here:x}: $ rest_at {name} {base} {here} from_{here:x} $");
    let mut walk = format!("{} = '(rest_first image_pieces);\n", rest_at(base));
    for piece in &pieces {
        let (here, size) = (address(piece.start), piece.len() as u64);
        let (splits, sum) = (lemmas.splits(&file[piece.clone()]), lemmas.sum(here, size));
        writeln!(walk, "{} = '(rest_next rest_{here:x} {splits} {sum});", rest_at(here + size))?;
    }
    let (end, by_header) = (address(size), "(simp only image_size) (rewrite image_pieces) eval");
    writeln!(
        walk,
        "theorem image_size: $ len {name} = {size} /\\ is_string {name} $ = '(rest_last rest_{end:x} ,(by eval));
theorem image_is_elf: $ is_elf {name} $ = (by (rewrite is_elf) {by_header});
do {{ (def image-entry $ {entry} $) (def image-base $ {base} $) (def image-extent $ {limit} $) }};
theorem image_entry: $ elf_entry {name} = {entry} $ = (by {by_header});
theorem image_segment: $ is_string {name} /\\ elf_size {name} <= len {name} /\\
  elf_base {name} = {base} /\\ elf_size {name} = {limit} $ = (by {by_header});"
    )?;

    for (&offset, decoded) in code {
        let (here, size) = (decoded.ip(), decoded.len());
        let is_piece = pieces.binary_search_by_key(&offset, |piece| piece.start).is_ok();
        ensure!(is_piece, "two instructions overlap at {here:#x}");
        let bytes = &file[offset..offset + size];
        let (splits, decodes) = (lemmas.splits(bytes), decoder::decodes(&mut lemmas, bytes, decoded)?);
        let (sum, inside) = (lemmas.sum(here, size as u64), lemmas.at_most(decoded.next_ip(), base, limit));
        writeln!(
            walk,
            "theorem code_{here:x}: $ instruction_at {name} {here} {size} {} $ =
'(instruction_here image_segment rest_{here:x} {splits} {decodes} {sum} {inside});",
            translation::instruction(decoded)?
        )?;
    }
    Ok(text + &lemmas.text + &walk)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_is_a_piece_by_itself() {
        let call = iced_x86::Decoder::new(64, &[0xe8, 0, 0, 0, 0], 0).decode();
        assert_eq!(pieces(200, &Code::from([(193, call)])), [0..176, 176..191, 191..193, 193..198, 198..200]);
    }
}
