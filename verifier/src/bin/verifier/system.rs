//! The Linux system calls that the verifier makes. None is retried: it installs no signal handler,
//! so none is interrupted.

use syscalls::{Sysno, syscall};

pub const STDIN: usize = 0;
const STDERR: usize = 2;
const SEEK_END: usize = 2;
const PROT_READ: usize = 1;
const PROT_WRITE: usize = 2;
const MAP_PRIVATE: usize = 2;
const MAP_ANONYMOUS: usize = 0x20;
const MAP_NORESERVE: usize = 0x4000;
const MADV_HUGEPAGE: usize = 14;

/// A command-line argument.
#[derive(Clone, Copy)]
pub struct Path(*const u8);

impl Path {
    /// # Safety
    ///
    /// `text` points to a string that ends in a zero and lives for ever.
    pub unsafe fn new(text: *const u8) -> Self {
        Self(text)
    }

    pub fn is_option(self) -> bool {
        // SAFETY: the string has at least its final zero.
        unsafe { *self.0 == b'-' }
    }
}

pub fn open(path: Path) -> Option<usize> {
    // SAFETY: the call only reads the string.
    unsafe { syscall!(Sysno::open, path.0, 0, 0) }.ok()
}

pub fn read(file: usize, buffer: &mut [u8]) -> Option<usize> {
    // SAFETY: the call writes only inside the buffer.
    unsafe { syscall!(Sysno::read, file, buffer.as_mut_ptr(), buffer.len()) }.ok()
}

pub fn write_error(bytes: &[u8]) {
    // SAFETY: the call only reads the bytes. If it fails, the exit code still tells the verdict.
    let _ = unsafe { syscall!(Sysno::write, STDERR, bytes.as_ptr(), bytes.len()) };
}

/// The bytes of a regular file that is not empty. Any other file is left unread at its start.
pub fn map(file: usize) -> Option<&'static [u8]> {
    // SAFETY: the mapping is new and never unmapped. Another process could change the file, but
    // the kernel uses each byte that it reads once, or works on its own copy.
    unsafe {
        let length = syscall!(Sysno::lseek, file, 0, SEEK_END).ok()?;
        syscall!(Sysno::lseek, file, 0, 0).ok()?;
        let start = syscall!(Sysno::mmap, 0, length, PROT_READ, MAP_PRIVATE, file, 0).ok()?;
        Some(core::slice::from_raw_parts(start as *const u8, length))
    }
}

/// Fresh zeroed address space that takes memory only as it is touched.
pub fn reserve(length: usize) -> Option<*mut u8> {
    let flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    // SAFETY: the mapping is new.
    let start = unsafe { syscall!(Sysno::mmap, 0, length, PROT_READ | PROT_WRITE, flags, !0, 0) };
    start.ok().map(|start| start as *mut u8)
}

/// Asks for huge pages in a range of addresses. Only speed depends on the answer.
pub fn prefer_huge_pages(start: usize, length: usize) {
    // SAFETY: this advice changes no byte.
    let _ = unsafe { syscall!(Sysno::madvise, start, length, MADV_HUGEPAGE) };
}

pub fn exit(status: u8) -> ! {
    // SAFETY: the call does not return.
    unsafe {
        core::arch::asm!(
            "syscall",
            in("rax") Sysno::exit_group as usize,
            in("rdi") usize::from(status),
            options(noreturn, nostack),
        )
    }
}
