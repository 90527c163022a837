//! Reads a whole library, with its proofs, for the commands that turn it into something else.

use crate::arguments::Input;
use crate::output::usage;
use crate::report::{Reporter, level, status_of};
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Diagnostic, Library, Result, mmb, spec};
use mm0_mm1::{Compiler, Host, Severity, Verdict};

/// The kernel has accepted it, but for Sorry.
pub struct Checked {
    pub library: Library,
    pub sorry: Option<Box<Diagnostic>>,
    /// For a source, what compiled it.
    pub compiler: Option<Compiler>,
    /// For other input, its spec.
    pub stated: Option<Stated>,
}

/// Where a spec states a library's public declarations.
pub struct Stated {
    pub joined: Joined,
    /// The offset of each, in order.
    pub starts: Vec<usize>,
}

impl Stated {
    pub fn read(file: &File) -> Result<(Library, Self)> {
        let joined = Joined::new(file)?;
        let spec::Spec { library, starts, .. } = spec::read(&joined.text);
        Ok((library, Self { joined, starts }))
    }
}

pub fn read(arguments: &Input, options: Options, reporter: &Reporter) -> Result<Checked> {
    let (path, extension) = (&arguments.input, File::extension(&arguments.input));
    match &*extension {
        "mm0" => return Err(usage("a spec has no proofs; name its .mmb, .mmu or .mm1 file").in_file(path)),
        "mm" => return Err(usage("this is Metamath; from-mm translates it first").in_file(path)),
        _ => {}
    }
    let beside = Some(path.with_extension("mm0")).filter(|spec| extension != "mm1" && spec.is_file());
    let (file, spec) =
        (File::read(path)?, arguments.spec.clone().or(beside).map(|spec| File::read(&spec)).transpose()?);
    if extension != "mm1" {
        let proofs = Proofs::load(&file)?;
        let sorry = proofs.verify_but_for_sorry(spec.as_ref(), options)?;
        reporter.stage("reading");
        let mut library = mmb::read(&proofs.bytes).map_err(|error| error.in_file(path))?;
        let (statements, stated) = spec.as_ref().map(Stated::read).transpose()?.unzip();
        if let Some(statements) = &statements {
            library.adopt(statements);
        }
        return Ok(Checked { library, sorry, compiler: None, stated });
    }
    reporter.stage("compiling");
    let mut compiler = Compiler::new(crate::settings::settings(&arguments.caching));
    let mut errors = Vec::new();
    let verdict = compiler.check(&file, &Host::default(), |messages, offset| {
        for message in messages.iter().filter(|message| message.severity == Severity::Error) {
            reporter.show(level(message.severity), &message.diagnostic);
            errors.push(message.clone());
        }
        reporter.progress(offset, file.len());
    });
    if verdict != Verdict::Passed {
        return Err(Diagnostic::new(
            status_of(&errors),
            format!("{} has errors, so nothing was written", path.display()),
        ));
    }
    let mut sorry =
        Proofs::binary(&File::new(path, compiler.binary(false)?)).verify_but_for_sorry(spec.as_ref(), options)?;
    sorry.iter_mut().for_each(|sorry| sorry.offset = None);
    Ok(Checked { library: compiler.library()?, sorry, compiler: Some(compiler), stated: None })
}
