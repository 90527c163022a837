//! Reads the records that a program's markers leave in sections of their own. A wrong one only makes a proof fail.

use std::ffi::CStr;

use anyhow::{Context, Result};

use crate::REGISTERS;

/// A loop that the compiler has peeled has several of one name.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub address: u64,
    pub name: String,
    /// The file and line in the source, if it has them.
    pub place: String,
    /// Variables, each with the number of its register.
    pub registers: Vec<(String, u8)>,
}

/// A record is an address, and then a text with a zero after it.
pub fn read(mut section: &[u8]) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    while let Some((address, rest)) = section.split_first_chunk() {
        let text = CStr::from_bytes_until_nul(rest).context("the record of a marker has no end")?;
        section = &rest[text.count_bytes() + 1..];
        let record = parse(u64::from_le_bytes(*address), text.to_str()?);
        records.push(record.with_context(|| format!("{text:?} is not the record of a marker"))?);
    }
    Ok(records)
}

/// `name place variable=register ...`, where the place may be left out.
fn parse(address: u64, text: &str) -> Option<Record> {
    let mut words = text.split(' ').peekable();
    let name = name(words.next()?)?;
    let place = words.next_if(|word| !word.contains(|own: char| own == '=' || own.is_control())).unwrap_or_default();
    let variable = |word: &str| {
        let (variable, register) = word.split_once('=')?;
        Some((self::name(variable)?, REGISTERS.iter().position(|&own| own == register)? as u8))
    };
    Some(Record { address, name, place: place.to_owned(), registers: words.map(variable).collect::<Option<_>>()? })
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
        let record = |text: &str| read(&[&7u64.to_le_bytes(), text.as_bytes()].concat());
        let expected =
            Record { address: 7, name: "a".into(), place: "m.rs:3".into(), registers: vec![("x".into(), 9)] };
        assert_eq!(record("a m.rs:3 x=r9\0").unwrap(), [expected]);
        for text in ["a m.rs:3 x=r9", "a m.rs:3 x=eax\0", "a) m.rs:3\0"] {
            assert!(record(text).is_err(), "{text}");
        }
    }
}
