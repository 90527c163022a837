//! Checks that the kernel maps the image as it stands, with no loader and no writable code.

use anyhow::{Context, Result, ensure};
use goblin::elf::Elf;
use goblin::elf::header::{EM_X86_64, ET_EXEC};
use goblin::elf::program_header::{PT_DYNAMIC, PT_GNU_STACK, PT_INTERP};
use goblin::elf::section_header::{SHT_DYNAMIC, SHT_REL, SHT_RELA};

/// Packed relative relocations, which `goblin` has no name for.
const SHT_RELR: u32 = 19;

pub fn check(image: &[u8]) -> Result<()> {
    let elf = Elf::parse(image).context("not an ELF image")?;
    let header = &elf.header;
    ensure!(elf.is_64 && elf.little_endian && header.e_machine == EM_X86_64, "not for x86-64");
    ensure!(header.e_type == ET_EXEC, "not a fixed-address executable (ET_EXEC)");

    for segment in &elf.program_headers {
        let address = segment.p_vaddr;
        ensure!(segment.p_type != PT_INTERP, "an interpreter is named at {address:#x}");
        ensure!(segment.p_type != PT_DYNAMIC, "a dynamic segment is at {address:#x}");
        ensure!(!(segment.p_type == PT_GNU_STACK && segment.is_executable()), "the stack is executable");
        ensure!(
            !(segment.is_write() && segment.is_executable()),
            "the segment at {address:#x} is both writable and executable"
        );
    }
    ensure!(
        elf.program_headers.iter().any(|segment| segment.p_type == PT_GNU_STACK),
        "no PT_GNU_STACK header keeps the stack from being executable"
    );

    for section in &elf.section_headers {
        let name = elf.shdr_strtab.get_at(section.sh_name).unwrap_or("?");
        ensure!(section.sh_type != SHT_DYNAMIC, "section {name} is a dynamic section");
        ensure!(![SHT_REL, SHT_RELA, SHT_RELR].contains(&section.sh_type), "section {name} holds relocations");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use goblin::elf::header::{EM_AARCH64, ET_DYN};
    use goblin::elf::program_header::{PF_R, PF_W, PF_X, PT_NULL};

    use super::*;
    use mm0_elf::sample::{EXIT, image};

    const FILE_TYPE: usize = 16;
    const MACHINE: usize = 18;
    const CODE_SEGMENT: usize = 64;
    const STACK_SEGMENT: usize = CODE_SEGMENT + 56;
    const SEGMENT_FLAGS: usize = 4;

    #[track_caller]
    fn assert_patch_refused(offset: usize, bytes: &[u8], expected: &str) {
        let mut image = image(&[("_start", EXIT)]);
        check(&image).unwrap();
        image[offset..][..bytes.len()].copy_from_slice(bytes);
        assert_eq!(check(&image).unwrap_err().to_string(), expected);
    }

    #[test]
    fn other_kinds_of_file() {
        assert_patch_refused(0, b"MM0B", "not an ELF image");
        assert_patch_refused(MACHINE, &EM_AARCH64.to_le_bytes(), "not for x86-64");
        let expected = "not a fixed-address executable (ET_EXEC)";
        assert_patch_refused(FILE_TYPE, &ET_DYN.to_le_bytes(), expected);
    }

    #[test]
    fn segments_that_need_a_loader() {
        let (interpreter, dynamic) = (PT_INTERP.to_le_bytes(), PT_DYNAMIC.to_le_bytes());
        assert_patch_refused(STACK_SEGMENT, &interpreter, "an interpreter is named at 0x0");
        assert_patch_refused(STACK_SEGMENT, &dynamic, "a dynamic segment is at 0x0");
    }

    #[test]
    fn sections_that_need_a_loader() {
        let section_table = Elf::parse(&image(&[("_start", EXIT)])).unwrap().header.e_shoff;
        let text_type = section_table as usize + 64 + 4;
        for kind in [SHT_REL, SHT_RELA, SHT_RELR] {
            assert_patch_refused(text_type, &kind.to_le_bytes(), "section .text holds relocations");
        }
        let expected = "section .text is a dynamic section";
        assert_patch_refused(text_type, &SHT_DYNAMIC.to_le_bytes(), expected);
    }

    #[test]
    fn writable_code() {
        let expected = "the segment at 0x1000 is both writable and executable";
        let flags = (PF_R | PF_W | PF_X).to_le_bytes();
        assert_patch_refused(CODE_SEGMENT + SEGMENT_FLAGS, &flags, expected);
    }

    #[test]
    fn executable_stack() {
        let flags = (PF_R | PF_W | PF_X).to_le_bytes();
        assert_patch_refused(STACK_SEGMENT + SEGMENT_FLAGS, &flags, "the stack is executable");
        let expected = "no PT_GNU_STACK header keeps the stack from being executable";
        assert_patch_refused(STACK_SEGMENT, &PT_NULL.to_le_bytes(), expected);
    }
}
