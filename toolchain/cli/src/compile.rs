//! `mm0 compile`

use crate::output::{ProofFormat, usage};
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Result, mmb, spec};

pub fn run(arguments: &crate::arguments::Compile, options: Options, reporter: &Reporter) -> Result {
    let format = ProofFormat::of(&arguments.out)?;
    if matches!(&*File::extension(&arguments.input), "mm0" | "mm1" | "mm") {
        return Err(usage("compile reads .mmu and .mmb files").in_file(&arguments.input));
    }
    let (file, spec) = (File::read(&arguments.input)?, arguments.spec.as_deref().map(File::read).transpose()?);
    let proofs = Proofs::load(&file)?;
    let sorry = proofs.verify_but_for_sorry(spec.as_ref(), options)?;

    reporter.stage("converting");
    let mut library = mmb::read(&proofs.bytes).map_err(|error| error.in_file(&file.path))?;
    if let Some(spec) = &spec {
        library.adopt(&spec::read(&Joined::new(spec)?.text).library);
    }
    let binary = File::new(&arguments.out, mmb::write(&library, arguments.strip)?);
    reporter.stage("checking");
    Proofs::binary(&binary).verify_but_for_sorry(spec.as_ref(), options)?;
    reporter.stage("writing");
    format.stage(&arguments.out, &library, &binary, options.progress)?.commit()?;
    sorry.inspect(|sorry| reporter.show(Level::Warning, sorry));
    Ok(())
}
