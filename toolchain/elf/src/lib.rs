//! Reads a linked program: its functions, the instructions that can be reached, and its records for the proof.

pub mod control_flow;
pub mod records;
pub mod sample;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use iced_x86::{Decoder, DecoderOptions, Instruction};
use object::read::elf::ElfFile64;
use object::{Endianness, Object, ObjectSection, ObjectSegment, ObjectSymbol, SectionKind, SymbolKind};

use control_flow::Step;

pub const REGISTERS: [&str; 16] =
    ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"];

pub struct Executable<'image> {
    pub entry: u64,
    /// The demangled name of each function, by address. Merged functions have several.
    pub symbols: BTreeMap<u64, Vec<String>>,
    /// The executable sections, by address.
    sections: BTreeMap<u64, &'image [u8]>,
    file: ElfFile64<'image, Endianness>,
}

impl<'image> Executable<'image> {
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
        Ok(Self { entry, symbols, sections, file })
    }

    /// The contents of a section. One that is missing is empty.
    pub fn section(&self, name: &str) -> &'image [u8] {
        self.file.section_by_name(name).and_then(|section| section.data().ok()).unwrap_or_default()
    }

    /// The instructions that can be reached, by address.
    pub fn steps(&self) -> BTreeMap<u64, Step> {
        control_flow::recover(self).into_values().flat_map(|function| function.steps).collect()
    }

    /// The address and the size in memory of its first segment.
    pub fn segment(&self) -> Result<(u64, u64)> {
        let segment = self.file.segments().next().context("the program has no segment")?;
        Ok((segment.address(), segment.size()))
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
