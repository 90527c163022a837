//! Tests `spec/x86.mm0` against this machine's processor, on each form of instruction that the verifier has, and more.

mod processor;
mod trial;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use fastrand::Rng;
use iced_x86::{Decoder, Instruction, OpKind, Register};

use mm0_machine::elf::{Executable, translation};
use mm0_machine::image;
use processor::Processor;
use xtask::build::{self, Binary};

/// The trials are cut into files of this many, which are compiled in parallel.
const TRIALS_IN_A_FILE: usize = 100;

/// Instructions that the model has and the verifier may lack, in hexadecimal.
const OTHER_INSTRUCTIONS: &str = "
    10e1 6611c8 481303 3c80 1ad4 661bc1 4819c8 66050080 1c80 6683e8ff 6681330180 08f8 6621c8 31c8
    f6d8 66f7d8 48f71b fe0b 66ffc0 f6d4 f7e1 66f7e1 48f723 66f7f1 f7f1 48f733
    d2c0 66d3c0 c1c005 48d1c0 48d3c0 d2e0 66d3e0 d3e0 48d3e0 d0e4 d2e8 66d3e8 d3e8 d12b d2f8 66d3f8 d3f8 48d3f8 48d1f8 c1e000
    0fbec4 660fbe03 480fbec1 0fbfc1 480fbf03 486303 660fb6c4 660fafc1 0faf03 666bc180 6669c10080 4869c100000080
    660fa3c8 0fabc8 480fb3c8 0fbae025 480fbae83f 660fbaf011 0fbcc1 660fbcc1 480fbc03 660fbdc1 480fbdc1 f30fbcc1
    700a 710a 780a 790a 7c0a 7d0a 7e0a 7ff0 0f8c00010000 0f9cc4 0f9003 660f4fc1 0f4d03 480f48c1
    f3a4 f3a5 f348a5 f3aa f3ab f348ab 54 5c 4154 0f1f00 0f1808 660f1f440000 66b80180 b480 668d0488 8d0425f0ffffff 488d05f0ffffff
    8b0502000000 890502000000 428b0420 418b4500 418b0424 8b0464 4088f7 66a90080 66f7030080 48c70300000080";

#[derive(clap::Args)]
pub struct Args {
    /// The number of states for each form
    #[arg(long, value_name = "N", default_value = "2")]
    states: NonZeroUsize,
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// Only the forms with this mnemonic
    #[arg(long, value_name = "MNEMONIC")]
    only: Option<String>,
    /// Test the model of a copy of proofs/, which has a changed copy of spec/ beside it
    #[arg(long, value_name = "DIR")]
    proofs: Option<PathBuf>,
}

/// An opcode with its width, the kinds of its operands, and the parts of its address.
fn form(instruction: &Instruction) -> String {
    let operand = |index| match instruction.op_kind(index) {
        OpKind::Register if translation::is_high_byte(instruction.op_register(index)) => "high".into(),
        OpKind::Memory => {
            let parts = [instruction.memory_base(), instruction.memory_index()].map(|part| part != Register::None);
            format!("{parts:?} {}", instruction.memory_displ_size())
        }
        kind => format!("{kind:?}"),
    };
    format!("{:?} {:?}", instruction.code(), (0..instruction.op_count()).map(operand).collect::<Vec<_>>())
}

fn decode(bytes: &[u8]) -> Instruction {
    Decoder::new(64, bytes, 0).decode()
}

fn other_instructions() -> impl Iterator<Item = Vec<u8>> {
    let bytes = |text: &str| {
        (0..text.len()).step_by(2).filter_map(|at| u8::from_str_radix(&text[at..at + 2], 16).ok()).collect()
    };
    OTHER_INSTRUCTIONS.split_whitespace().map(bytes)
}

pub fn run(args: Args) -> Result<ExitCode> {
    let binary = Binary::usual_verifier()?;
    let mm0 = build::compiler()?;
    let root = build::workspace_root();
    let mut forms = BTreeMap::<_, Vec<_>>::new();
    for (&offset, instruction) in &image::code(&binary.file, &Executable::read(&binary.linked)?)? {
        forms.entry(form(instruction)).or_default().push(binary.file[offset..][..instruction.len()].to_vec());
    }
    let mut forms: Vec<_> = forms.into_values().chain(other_instructions().map(|bytes| vec![bytes])).collect();
    let mnemonic = |bytes: &[u8]| format!("{:?}", decode(bytes).mnemonic()).to_lowercase();
    forms.retain(|all| args.only.as_ref().is_none_or(|only| mnemonic(&all[0]) == only.to_lowercase()));
    anyhow::ensure!(!forms.is_empty(), "no form has that mnemonic");

    let processor = Processor::start(&binary.path)?;
    let mut random = Rng::with_seed(args.seed);
    let mut trials = Vec::new();
    for instances in forms.iter().flat_map(|instances| std::iter::repeat_n(instances, args.states.get())) {
        let bytes = &instances[random.usize(..instances.len())];
        let (name, trial) =
            (format!("{}_trial{}", mnemonic(bytes), trials.len()), trial::run(&processor, &mut random, bytes)?);
        let binder = if trial.starts_with("$ E.") { " {t}" } else { "" };
        trials.push(format!("-- {}\ntheorem {name}{binder}: {trial};\n", decode(bytes)));
    }

    let folder = root.join("target/cpu-check");
    let mut imports = String::new();
    let lemmas =
        std::path::absolute(args.proofs.clone().unwrap_or_else(|| root.join("proofs")))?.join("x86/trials.mm1");
    for (index, part) in trials.chunks(TRIALS_IN_A_FILE).enumerate() {
        let text = format!("import {lemmas:?};\ndo (set-timeout 0);\n{}", part.concat());
        build::write_atomically(text.as_bytes(), &folder.join(format!("trials{index}.mm1")))?;
        imports += &format!("import \"trials{index}.mm1\";\n");
    }
    build::write_atomically(imports.as_bytes(), &folder.join("all.mm1"))?;
    let mut compiler = Command::new(mm0);
    compiler.args(["compile", "--warn-as-error"]).arg(folder.join("all.mm1"));
    if args.proofs.is_none() {
        compiler.arg("--spec").arg(root.join("spec/x86.mm0"));
    }
    if !compiler.status().context("cannot run mm0")?.success() {
        return Ok(ExitCode::FAILURE);
    }
    let faults = trials.iter().filter(|trial| trial.contains("fault_trial")).count();
    println!("the model agrees in {} trials of {} forms, of which {faults} fault", trials.len(), forms.len());
    Ok(ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_other_instruction_is_exactly_one() {
        for bytes in other_instructions() {
            assert_eq!((decode(&bytes).len(), decode(&bytes).is_invalid()), (bytes.len(), false), "{bytes:x?}");
        }
    }
}
