//! The machine code of an ELF image, with the names of its functions.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use iced_x86::{Decoder, DecoderOptions, Instruction};
use object::read::elf::ElfFile64;
use object::{Endianness, Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

pub struct Program<'image> {
    pub entry: u64,
    /// The demangled name of each function, by address. Merged functions have several.
    pub symbols: BTreeMap<u64, Vec<String>>,
    /// The executable sections, by address.
    sections: BTreeMap<u64, &'image [u8]>,
}

impl<'image> Program<'image> {
    pub fn read(image: &'image [u8]) -> Result<Self> {
        let file = ElfFile64::<Endianness>::parse(image)?;
        let entry = file.entry();
        let mut sections = BTreeMap::new();
        for section in file.sections().filter(|section| section.kind() == SectionKind::Text) {
            sections.insert(section.address(), section.data()?);
        }
        let mut symbols = BTreeMap::<_, Vec<_>>::new();
        for symbol in file.symbols() {
            // An entry point written in assembly need not be typed as a function.
            let labels_entry = symbol.address() == entry && symbol.is_global();
            if symbol.kind() == SymbolKind::Text || labels_entry {
                let name = format!("{:#}", rustc_demangle::demangle(symbol.name()?));
                symbols.entry(symbol.address()).or_default().push(name);
            }
        }
        ensure!(symbols.contains_key(&entry), "no symbol names the entry point {entry:#x}");
        Ok(Self { entry, symbols, sections })
    }

    pub fn code_size(&self) -> usize {
        self.sections.values().map(|code| code.len()).sum()
    }

    /// The instruction at `address`, which is invalid if no code is there.
    pub fn decode(&self, address: u64) -> Instruction {
        let section = self.sections.range(..=address).next_back();
        let code = section.and_then(|(start, code)| code.get((address - start) as usize..));
        Decoder::with_ip(64, code.unwrap_or_default(), address, DecoderOptions::NONE).decode()
    }

    /// The name of the function that `address` lies in.
    pub fn name_at(&self, address: u64) -> &str {
        self.symbols.range(..=address).next_back().map_or("?", |(_, names)| &names[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strip::strip;
    use crate::test_image::{EXIT, image};

    #[test]
    fn an_image_without_symbols_cannot_be_checked() {
        let stripped = strip(&image(&[("_start", EXIT)])).unwrap();
        let error = Program::read(&stripped).err().unwrap();
        assert_eq!(error.to_string(), "no symbol names the entry point 0x1000");
    }
}
