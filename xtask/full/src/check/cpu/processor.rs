//! Runs one instruction at a time on the real processor, in a child that is traced.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::ptrace;
use nix::sys::signal::Signal;
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::Pid;

/// The child has memory here. A low address keeps the proofs small.
pub const SCRATCH: u64 = 0x10000;
pub const SCRATCH_SIZE: u64 = 0x2000;
pub const RIP: usize = 16;

/// The places of CF, ZF, SF and OF in RFLAGS.
const FLAG_BITS: [u32; 4] = [0, 6, 7, 11];

#[derive(Clone, Default)]
pub struct State {
    /// In the spec's order.
    pub registers: [u64; 17],
    pub flags: [u64; 4],
}

pub struct Processor {
    child: Child,
    start: libc::user_regs_struct,
}

fn fields(all: &mut libc::user_regs_struct) -> [&mut u64; 17] {
    let libc::user_regs_struct {
        rax,
        rcx,
        rdx,
        rbx,
        rsp,
        rbp,
        rsi,
        rdi,
        r8,
        r9,
        r10,
        r11,
        r12,
        r13,
        r14,
        r15,
        rip,
        ..
    } = all;
    [rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15, rip]
}

impl Processor {
    /// The program is stopped before its first instruction, and never runs.
    pub fn start(program: &Path) -> Result<Self> {
        let mut command = Command::new(program);
        // SAFETY: the hook makes one system call.
        let child = unsafe { command.pre_exec(|| Ok(ptrace::traceme()?)) }.spawn().context("cannot trace a child")?;
        let pid = Pid::from_raw(child.id().cast_signed());
        waitpid(pid, None)?;
        ptrace::setoptions(pid, ptrace::Options::PTRACE_O_EXITKILL)?;
        let (this, mut state) = (Self { child, start: ptrace::getregs(pid)? }, State::default());
        let (protection, flags) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED);
        let call =
            [(0, libc::SYS_mmap as u64), (7, SCRATCH), (6, SCRATCH_SIZE), (2, protection as u64), (10, flags as u64)];
        call.into_iter().chain([(RIP, this.entry())]).for_each(|(index, value)| state.registers[index] = value);
        this.write(this.entry(), &[0x0f, 0x05])?;
        ensure!(this.step(&state)?.is_some_and(|after| after.registers[0] == SCRATCH), "the child cannot map memory");
        Ok(this)
    }

    /// An address where code can be put.
    pub fn entry(&self) -> u64 {
        self.start.rip
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }

    /// Nothing if the address is not mapped.
    pub fn read(&self, address: u64) -> Option<u8> {
        ptrace::read(self.pid(), (address & !7) as _).ok().map(|word| word.to_le_bytes()[address as usize & 7])
    }

    pub fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        for (address, &byte) in (address..).zip(bytes) {
            let mut word = ptrace::read(self.pid(), (address & !7) as _)?.to_le_bytes();
            word[address as usize & 7] = byte;
            ptrace::write(self.pid(), (address & !7) as _, i64::from_le_bytes(word))?;
        }
        Ok(())
    }

    /// The state after one step, or nothing if the instruction faults.
    pub fn step(&self, before: &State) -> Result<Option<State>> {
        let mut all = libc::user_regs_struct { orig_rax: u64::MAX, ..self.start };
        fields(&mut all).into_iter().zip(before.registers).for_each(|(field, value)| *field = value);
        all.eflags |= before.flags.iter().zip(FLAG_BITS).map(|(flag, place)| flag << place).sum::<u64>();
        ptrace::setregs(self.pid(), all)?;
        ptrace::step(self.pid(), None)?;
        match waitpid(self.pid(), None)? {
            WaitStatus::Stopped(_, Signal::SIGTRAP) => {}
            WaitStatus::Stopped(_, Signal::SIGSEGV | Signal::SIGBUS | Signal::SIGFPE) => return Ok(None),
            other => bail!("the child did not step: {other:?}"),
        }
        let mut all = ptrace::getregs(self.pid())?;
        let flags = FLAG_BITS.map(|place| all.eflags >> place & 1);
        Ok(Some(State { registers: fields(&mut all).map(|field| *field), flags }))
    }
}

impl Drop for Processor {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
