//! `mm0 axioms` and `mm0 dump`

use crate::arguments::{Axioms, Dump};
use crate::output::{self, usage};
use crate::report::Reporter;
use mm0_library::names::to_identifier;
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Result, mmb};
use serde_json::json;
use std::io::{self, Write};
use std::ops::ControlFlow;

pub fn axioms(arguments: &Axioms, options: Options, reporter: &Reporter) -> Result {
    let file = File::read(&arguments.proof)?;
    let proofs = Proofs::load(&file)?;
    proofs.verify_but_for_sorry(None, options)?;
    reporter.clear();
    let names = mmb::theorem_names(&proofs.bytes)?;
    let find = |name: &String| {
        let called = |name: &str| {
            (0..).zip(&names).filter(|(_, own)| *own == name).map(|(number, _)| number).collect::<Vec<u32>>()
        };
        match (&called(name)[..], &called(&to_identifier(name))[..]) {
            (&[number], _) | ([], &[number]) => Ok(number),
            ([], _) => Err(usage(format!("no axiom or theorem is named {name}")).in_file(&file.path)),
            _ => Err(usage(format!("several theorems are named {name}")).in_file(&file.path)),
        }
    };
    let found = mmb::assumptions(&proofs.bytes, arguments.theorem.as_ref().map(find).transpose()?)?;
    let [axioms, sorries] = [found.axioms, found.sorries]
        .map(|numbers| numbers.iter().map(|&number| &names[number as usize]).collect::<Vec<_>>());
    let text = match arguments.json {
        true => format!("{}\n", json!({"axioms": axioms, "sorry": sorries})),
        false => axioms
            .iter()
            .map(|name| format!("{name}\n"))
            .chain(sorries.iter().map(|name| format!("Sorry in {name}\n")))
            .collect(),
    };
    output::print(text.as_bytes())
}

pub fn dump(arguments: &Dump) -> Result {
    let file = File::read(&arguments.proof)?;
    let (mut out, mut written) = (io::BufWriter::with_capacity(1 << 16, io::stdout().lock()), Ok(()));
    let listed = mmb::dump(&Proofs::load(&file)?.bytes, arguments.name.as_deref(), &mut |text| {
        written = out.write_all(text.as_bytes());
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    output::printed(written.and_then(|()| out.flush()))?;
    listed.map_err(|error| error.in_file(&file.path))
}
