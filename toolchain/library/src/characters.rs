//! How text looks on a screen: its width, and the characters that cannot be seen there.

use regex_syntax::hir::{Class, ClassUnicode, HirKind};
use std::sync::LazyLock;
use unicode_width::UnicodeWidthStr;

/// U+2800 is the empty Braille cell, which Unicode counts as a symbol.
static INVISIBLE: LazyLock<ClassUnicode> =
    LazyLock::new(|| class(r"[\p{White_Space}\p{Control}\p{Format}\p{Default_Ignorable_Code_Point}\u2800--[ \n]]"));
static REORDERING: LazyLock<ClassUnicode> = LazyLock::new(|| class(r"\p{Bidi_Control}"));

fn class(pattern: &str) -> ClassUnicode {
    match regex_syntax::parse(pattern).expect("a valid pattern").into_kind() {
        HirKind::Class(Class::Unicode(class)) => class,
        _ => unreachable!("the pattern is a class"),
    }
}

fn is_in(class: &ClassUnicode, character: char) -> bool {
    class.iter().any(|range| (range.start()..=range.end()).contains(&character))
}

/// Whether it shows as nothing, or as a blank that it is not.
pub fn is_invisible(character: char) -> bool {
    !character.is_ascii_graphic() && is_in(&INVISIBLE, character)
}

fn steers_terminal(character: char) -> bool {
    character.is_control() || !character.is_ascii() && is_in(&REORDERING, character)
}

/// The columns that it takes on a terminal.
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// The text with a stand-in for each control character, so that it cannot steer a terminal.
pub fn visible(text: &[u8]) -> String {
    let show = |character: char| match character {
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('?'),
        _ if steers_terminal(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    String::from_utf8_lossy(text).chars().map(show).collect()
}

/// The text, if it can be shown with no stand-in.
pub fn printable(text: &[u8]) -> Option<&str> {
    str::from_utf8(text).ok().filter(|text| !text.contains(steers_terminal))
}

/// Names the first character that cannot be seen, or the first byte that is no character.
pub fn name_invisible(text: &[u8]) -> Option<String> {
    let chunk = text.utf8_chunks().next()?;
    if let Some(character) = chunk.valid().chars().find(|&character| is_invisible(character)) {
        return Some(name(character));
    }
    let byte = chunk.invalid().first()?;
    Some(format!("the byte 0x{byte:02X}, which is not UTF-8"))
}

fn name(character: char) -> String {
    let name = match unicode_names2::name(character) {
        Some(name) if character == '\u{FEFF}' => format!("{name}, the byte-order mark"),
        Some(name) => name.to_string(),
        None if character.is_control() => "a control character".into(),
        None => "an unassigned character".into(),
    };
    format!("U+{:04X} ({name})", u32::from(character))
}

/// The bytes of the character that `offset` is in. A byte that is not UTF-8 stands alone.
pub fn character_at(text: &[u8], offset: usize) -> std::ops::Range<usize> {
    let starting_at = |start: usize| {
        let bytes = text.get(start..text.len().min(start + 4))?;
        let character = bytes.utf8_chunks().next()?.valid().chars().next()?;
        Some(start..start + character.len_utf8())
    };
    let mut candidates = (offset.saturating_sub(3)..=offset).filter_map(starting_at);
    candidates.find(|range| range.contains(&offset)).unwrap_or(offset..offset + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_invisible_character_is_named() {
        for (text, expected) in [
            ("p\u{A0}→", "U+00A0 (NO-BREAK SPACE)"),
            ("\u{2009}", "U+2009 (THIN SPACE)"),
            ("\u{3000}", "U+3000 (IDEOGRAPHIC SPACE)"),
            ("→\u{200B}", "U+200B (ZERO WIDTH SPACE)"),
            ("\u{AD}", "U+00AD (SOFT HYPHEN)"),
            ("\u{202E}", "U+202E (RIGHT-TO-LEFT OVERRIDE)"),
            ("↔\u{FE0F}", "U+FE0F (VARIATION SELECTOR-16)"),
            ("\u{FEFF}", "U+FEFF (ZERO WIDTH NO-BREAK SPACE, the byte-order mark)"),
            ("\u{3164}", "U+3164 (HANGUL FILLER)"),
            ("\u{2800}", "U+2800 (BRAILLE PATTERN BLANK)"),
            ("\u{E0041}", "U+E0041 (TAG LATIN CAPITAL LETTER A)"),
            ("\u{85}", "U+0085 (a control character)"),
            ("\u{2065}", "U+2065 (an unassigned character)"),
        ] {
            assert_eq!(name_invisible(text.as_bytes()).as_deref(), Some(expected));
        }
        assert_eq!(name_invisible(b"p\xA0q").as_deref(), Some("the byte 0xA0, which is not UTF-8"));
        assert_eq!(name_invisible("a → 𝔹\ne\u{301}".as_bytes()), None);
    }

    #[test]
    fn an_offset_finds_its_character() {
        let text = b"a\xE2\x86\x92\x92\xF0\x9D";
        let found = [0, 1, 2, 3, 4, 6, 7].map(|offset| character_at(text, offset));
        assert_eq!(found, [0..1, 1..4, 1..4, 1..4, 4..5, 6..7, 7..8]);
    }
}
