use crate::program::Program;
use crate::prove_program::records;
use crate::{control_flow, model, termination};
use anyhow::{Context, Result};
use mm0_machine::simulation::{Binary, Names, Record, Simulation, Types};
use object::{Object, ObjectSection, ObjectSegment};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    program: PathBuf,
    compiled: PathBuf,
    out: Option<PathBuf>,
}

pub fn binary(linked: &[u8]) -> Result<Binary> {
    let file = object::File::parse(linked)?;
    let segment = file.segments().next().context("the program has no segment")?;
    let symbols = Program::read(linked)?;
    let steps: Vec<_> = control_flow::recover(&symbols).into_values().flat_map(|function| function.steps).collect();
    let code = steps
        .iter()
        .map(|(address, step)| Ok((*address, model::translate(&step.instruction)?)))
        .collect::<Result<_>>()?;
    let exits = steps.iter().filter(|(_, step)| {
        step.instruction.mnemonic() == iced_x86::Mnemonic::Syscall
            && step.constants.get(iced_x86::Register::RAX) == Some(control_flow::EXIT_GROUP)
    });
    let read = |name| -> Result<Vec<Record>> {
        let record = |own: records::Cut| Record {
            address: own.address,
            name: own.name,
            registers: own.variables.into_iter().map(|(name, register)| (name, register as u8)).collect(),
        };
        Ok(records::records(linked, name)?.into_iter().map(record).collect())
    };
    let function = |own: Record| Some((*symbols.symbols.range(..=own.address).next_back()?.0, own.name));
    Ok(Binary {
        program: mm0_machine::Program { entry: file.entry(), base: segment.address(), size: segment.size(), code },
        last_instructions: exits.map(|own| own.0).collect(),
        markers: read(".cuts")?,
        choices: read(".choices")?,
        routines: read(".routines")?.into_iter().filter_map(function).collect(),
        types: Types::read(|name| {
            file.section_by_name(name).and_then(|section| section.data().ok()).unwrap_or_default()
        })?,
    })
}

pub fn run(args: Args) -> Result<()> {
    let linked = std::fs::read(args.program)?;
    if args.compiled.extension().is_some_and(|own| own == "mm1") {
        let file = crate::strip::strip(&linked)?;
        let base = object::File::parse(&*file)?.segments().next().context("no segment")?.address();
        let steps = control_flow::recover(&Program::read(&linked)?).into_values().flat_map(|function| function.steps);
        let code = steps.map(|(address, step)| ((address - base) as usize, step.instruction)).collect();
        let imports =
            "import \"/work/main/proofs/mm0/spec.mm1\";\nimport \"/work/main/proofs/programs/regions.mm1\";\n";
        std::fs::write(
            args.compiled,
            imports.to_owned() + &crate::bootstrap::image::theorems("Verifier", &file, &code)?,
        )?;
        std::fs::write("/tmp/w/v.bin", file)?;
        return Ok(());
    }
    let compiled = std::fs::read(args.compiled)?;
    let binary = binary(&linked)?;
    let describe = |error| termination::describe(error, &linked);
    let mut simulation =
        Simulation::new(&compiled, &binary, "Verifier", &Names { arena: "Arena", accepts: "model_accepts" })
            .map_err(describe)?;
    let started = std::time::Instant::now();
    let counts = simulation.infer().map_err(describe)?;
    println!("{counts:?} {:?}", started.elapsed());
    if let Some(out) = args.out {
        let names = mm0_machine::Names {
            file: "Verifier",
            header: "image_header",
            code: "code_",
            theorem: "Verifier_follows_model",
        };
        std::fs::write(
            out,
            simulation.certify(&names, &mut |name| eprintln!("{name} {:?}", started.elapsed())).map_err(describe)?,
        )?;
    }
    Ok(())
}
