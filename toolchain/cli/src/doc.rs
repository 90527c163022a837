//! `mm0 doc`

use crate::arguments::{Doc, Order};
use crate::input::{self, Checked};
use crate::output::usage;
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, well_formed};
use mm0_library::{Diagnostic, Excerpt, Item, Library, Result, spec};
use mm0_mm1::Compiler;
use mm0_site::{AxiomSet, Origin, Plan};
use std::path::Path;

pub fn run(arguments: &Doc, options: Options, reporter: &Reporter) -> Result {
    let input = &arguments.input.input;
    let Checked { mut library, sorry, compiler } = match &*File::extension(input) {
        "mm0" => read_spec(arguments, options)?,
        _ => input::read(&arguments.input, options, reporter)?,
    };
    sorry.inspect(|sorry| reporter.show(Level::Warning, sorry));
    let sets = compiler.iter().flat_map(Compiler::axiom_sets);
    let mut sets: Vec<_> = sets.map(|(name, doc, axioms)| AxiomSet { name, doc, axioms }).collect();
    if !arguments.only.is_empty() {
        let wanted = library.named(&arguments.only).map_err(|error| error.in_file(input))?;
        let excerpt = Excerpt::of(&library, &library.closure(wanted));
        for set in &mut sets {
            set.axioms = set.axioms.iter().filter_map(|&axiom| excerpt.number(Item::Theorem(axiom))).collect();
        }
        library = excerpt.library;
    }
    let origins = match (arguments.src.as_deref().filter(|&address| address != "-"), &compiler) {
        (None, _) => Vec::new(),
        (Some(address), Some(compiler)) => origins(&library, compiler, input, address),
        (Some(_), None) => return Err(usage("--src needs an .mm1 file, which has the sources").in_file(input)),
    };
    let opened = library.named(arguments.open_to.as_slice()).map_err(|error| error.in_file(input))?.into_iter().max();

    reporter.stage("writing");
    let title = input.file_stem().unwrap_or_default().to_string_lossy();
    let plan = Plan { title: &title, axiom_sets: &sets, origins: &origins, is_top_down: arguments.order == Order::Pre };
    mm0_site::write(&library, plan, &arguments.dir, options.progress)?;
    let start = arguments.dir.join("index.html");
    reporter.note(format_args!("written: {}", start.display()));
    let page = opened.map(|item| arguments.dir.join(mm0_site::page_of(&library, item)));
    if let Some(page) = page.or(arguments.open.then_some(start)) {
        opener::open_browser(&page).map_err(|error| Diagnostic::io("open", &page, &std::io::Error::other(error)))?;
    }
    Ok(())
}

fn read_spec(arguments: &Doc, options: Options) -> Result<Checked> {
    if arguments.input.spec.is_some() {
        return Err(usage("a spec has no proofs to check against another").in_file(&arguments.input.input));
    }
    let file = File::read(&arguments.input.input)?;
    // What its output statements spell does not matter here.
    drop(well_formed(&file, options)?);
    Ok(Checked { library: spec::read(&Joined::new(&file)?.text).library, sorry: None, compiler: None })
}

/// `address` stands for the folder of the input.
fn origins(library: &Library, compiler: &Compiler, input: &Path, address: &str) -> Vec<Option<Origin>> {
    let origin = |&item: &Item| {
        let (path, line) = compiler.origin(library.name(item), matches!(item, Item::Sort(_)))?;
        let path = path.strip_prefix(input.parent()?).ok().filter(|path| path.is_relative())?;
        Some(Origin::new(address, path, line))
    };
    library.order.iter().map(origin).collect()
}
