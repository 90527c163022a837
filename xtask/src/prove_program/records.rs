//! Reads the records of cut points and of functions. They are hints: a wrong one only makes the proof fail.

use std::ffi::CStr;

use anyhow::{Context, Result};
use object::{Object, ObjectSection};

pub const REGISTERS: [&str; 16] =
    ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"];

/// A loop that the compiler has peeled has several of one name.
#[derive(Debug, PartialEq)]
pub struct Cut {
    pub address: u64,
    pub name: String,
    /// The file and line in the source, if the record has them.
    pub place: String,
    /// Each with the number of its register.
    pub variables: Vec<(String, usize)>,
}

/// A function that has a contract.
#[derive(Debug, PartialEq)]
pub struct Signature {
    pub address: u64,
    pub name: String,
    /// One for each word, so a slice has two.
    pub arguments: Vec<String>,
    /// In the order of their places, each with its size in bytes.
    pub results: Vec<(String, usize)>,
}

pub fn cuts(linked: &[u8]) -> Result<Vec<Cut>> {
    parse(section(linked, ".cuts")?, "cut point", cut)
}

pub fn records(linked: &[u8], name: &str) -> Result<Vec<Cut>> {
    parse(section(linked, name)?, "record", cut)
}

pub fn signatures(linked: &[u8]) -> Result<Vec<Signature>> {
    parse(section(linked, ".contracts")?, "function", signature)
}

fn section<'a>(linked: &'a [u8], name: &str) -> Result<&'a [u8]> {
    Ok(object::File::parse(linked)?.section_by_name(name).map_or(Ok(&[][..]), |section| section.data())?)
}

/// A record is an address, and then a text with a zero after it.
fn parse<T>(mut records: &[u8], kind: &str, read: fn(u64, &str) -> Option<T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    while let Some((address, rest)) = records.split_first_chunk() {
        let text = CStr::from_bytes_until_nul(rest).with_context(|| format!("the record of a {kind} has no end"))?;
        records = &rest[text.count_bytes() + 1..];
        let item = read(u64::from_le_bytes(*address), text.to_str()?);
        items.push(item.with_context(|| format!("{text:?} is no {kind}"))?);
    }
    Ok(items)
}

/// `name place variable=register ...`, where the place may be left out.
fn cut(address: u64, text: &str) -> Option<Cut> {
    let mut words = text.split(' ').peekable();
    let name = name(words.next()?)?;
    let place = words.next_if(|word| !word.contains(|own: char| own == '=' || own.is_control())).unwrap_or_default();
    let variable = |word: &str| {
        let (variable, register) = word.split_once('=')?;
        Some((self::name(variable)?, REGISTERS.iter().position(|&own| own == register)?))
    };
    Some(Cut { address, name, place: place.to_owned(), variables: words.map(variable).collect::<Option<_>>()? })
}

/// `name argument ... -> result:size ...`
fn signature(address: u64, text: &str) -> Option<Signature> {
    let (head, results) = text.split_once(" ->")?;
    let mut names = head.split(' ').map(name);
    let result = |word: &str| {
        let (result, size) = word.split_once(':')?;
        Some((name(result)?, size.parse().ok().filter(|size| matches!(size, 1 | 2 | 4 | 8))?))
    };
    let results = results.split_whitespace().map(result).collect::<Option<_>>()?;
    Some(Signature { address, name: names.next()??, arguments: names.collect::<Option<_>>()?, results })
}

fn name(word: &str) -> Option<String> {
    let is_name = !word.is_empty() && word.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
    is_name.then(|| word.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_read_or_refused() {
        let record = |text: &str| parse(&[&7u64.to_le_bytes(), text.as_bytes()].concat(), "cut point", cut);
        let expected = Cut { address: 7, name: "a".into(), place: "m.rs:3".into(), variables: vec![("x".into(), 9)] };
        assert_eq!(record("a m.rs:3 x=r9\0").unwrap(), [expected]);
        for text in ["a m.rs:3 x=r9", "a m.rs:3 x=eax\0", "a) m.rs:3\0"] {
            assert!(record(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_signature_is_read_or_refused() {
        let expected =
            Signature { address: 7, name: "f".into(), arguments: vec!["a".into()], results: vec![("b".into(), 4)] };
        assert_eq!(signature(7, "f a -> b:4"), Some(expected));
        for text in ["f a", "f a -> b", "f a -> b:3", "f a) -> b:4"] {
            assert_eq!(signature(7, text), None, "{text}");
        }
    }
}
