//! Links hand-assembled functions into an ELF image, for the tests here and in the xtask.

use object::build::elf::{Builder, SectionData};
use object::{Endianness, elf};

/// `mov eax, 231; syscall`
pub const EXIT: &[u8] = &[0xb8, 231, 0, 0, 0, 0x0f, 0x05];

const BASE: u64 = 0x1000;

/// Lays the functions end to end from 0x1000, the entry point. The code's program header comes
/// first and the stack's second, and the code is in the first section.
pub fn image(functions: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = Builder::new(Endianness::Little, true);
    builder.header.e_type = elf::ET_EXEC;
    builder.header.e_machine = elf::EM_X86_64;
    builder.header.e_entry = BASE;
    builder.header.e_phoff = builder.file_header_size();

    let code: Vec<u8> = functions.iter().flat_map(|&(_, code)| code).copied().collect();
    let text = builder.sections.add();
    text.name = ".text".into();
    text.sh_type = elf::SHT_PROGBITS;
    text.sh_flags = elf::SHF_ALLOC | elf::SHF_EXECINSTR;
    text.sh_addralign = 1;
    text.sh_size = code.len() as u64;
    text.data = SectionData::Data(code.into());
    let text_id = text.id();

    let segment = builder.segments.add();
    segment.p_type = elf::PT_LOAD;
    segment.p_flags = elf::PF_R | elf::PF_X;
    (segment.p_offset, segment.p_align) = (BASE, BASE);
    (segment.p_vaddr, segment.p_paddr) = (BASE, BASE);
    segment.append_section(text);
    let stack = builder.segments.add();
    stack.p_type = elf::PT_GNU_STACK;
    stack.p_flags = elf::PF_R | elf::PF_W;

    for (name, kind, data) in [
        (".symtab", elf::SHT_SYMTAB, SectionData::Symbol),
        (".strtab", elf::SHT_STRTAB, SectionData::String),
        (".shstrtab", elf::SHT_STRTAB, SectionData::SectionString),
    ] {
        let section = builder.sections.add();
        (section.name, section.sh_type, section.data) = (name.into(), kind, data);
    }

    let mut address = BASE;
    for &(name, code) in functions {
        let symbol = builder.symbols.add();
        symbol.name = name.into();
        symbol.section = Some(text_id);
        symbol.st_value = address;
        symbol.set_st_info(elf::STB_GLOBAL, elf::STT_FUNC);
        address += code.len() as u64;
    }

    let mut image = Vec::new();
    builder.write(&mut image).expect("it is well formed");
    image
}
