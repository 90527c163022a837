//! Removes from an ELF image whatever is not loaded, as symbols can depend on the build's paths.

use anyhow::{Result, ensure};
use goblin::elf::Elf;
use goblin::elf::program_header::PT_LOAD;
use goblin::elf64::header::SIZEOF_EHDR;
use object::build::elf::{Builder, SectionData};

/// Keeps the headers of loaded sections, with their names, so that `objdump -d` still works.
pub fn strip(linked: &[u8]) -> Result<Vec<u8>> {
    let mut builder = Builder::read(linked)?;
    for section in &mut builder.sections {
        section.delete = !section.is_alloc() && !matches!(section.data, SectionData::SectionString);
    }
    for symbol in &mut builder.symbols {
        symbol.delete = true;
    }
    let mut stripped = Vec::new();
    builder.write(&mut stripped)?;
    ensure!(loads_alike(linked, &stripped)?, "stripping changed what is loaded");
    Ok(stripped)
}

/// The checks read the linker's output, so they hold of the shipped file only if this does.
fn loads_alike(left: &[u8], right: &[u8]) -> Result<bool> {
    let (left_elf, right_elf) = (Elf::parse(left)?, Elf::parse(right)?);
    let mut loaded = left_elf.program_headers.iter().filter(|segment| segment.p_type == PT_LOAD);
    Ok(left_elf.entry == right_elf.entry
        && left_elf.program_headers == right_elf.program_headers
        && loaded.all(|segment| {
            // The file header locates the section table, which moves.
            let range = segment.file_range();
            let range = range.start.max(SIZEOF_EHDR)..range.end;
            range.is_empty() || left.get(range.clone()) == right.get(range)
        }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use mm0_elf::sample::{EXIT, image};

    #[test]
    fn symbols_leave_no_trace() {
        let (short, long) = (image(&[("a", EXIT)]), image(&[("a_much_longer_name", EXIT)]));
        assert_ne!(short, long);
        assert_eq!(strip(&short).unwrap(), strip(&long).unwrap());
    }

    #[test]
    fn an_image_without_symbols_cannot_be_checked() {
        let stripped = strip(&image(&[("_start", EXIT)])).unwrap();
        let error = mm0_elf::Executable::read(&stripped).err().unwrap();
        assert_eq!(error.to_string(), "no symbol names the entry point 0x1000");
    }

    #[test]
    fn a_changed_instruction_is_noticed() {
        let (nop, ret) = (image(&[("_start", &[0x90])]), image(&[("_start", &[0xc3])]));
        assert!(!loads_alike(&nop, &ret).unwrap());
    }
}
