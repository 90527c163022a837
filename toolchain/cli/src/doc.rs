//! `mm0 doc`

mod sources;

use crate::arguments::{Doc, Order};
use crate::input::{self, Checked, Stated};
use crate::output::usage;
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::source::File;
use mm0_library::verify::{Options, well_formed};
use mm0_library::{Diagnostic, Excerpt, Item, Result};
use mm0_mm1::Compiler;
use mm0_site::{AxiomSet, Plan};

pub fn run(arguments: &Doc, options: Options, reporter: &Reporter) -> Result {
    let input = &arguments.input.input;
    let Checked { mut library, sorry, compiler, stated } = match &*File::extension(input) {
        "mm0" => read_spec(arguments, options)?,
        _ => input::read(&arguments.input, options, reporter)?,
    };
    sorry.inspect(|sorry| reporter.show(Level::Warning, sorry));
    let sets = compiler.iter().flat_map(Compiler::axiom_sets);
    let mut sets: Vec<_> = sets.map(|(name, doc, axioms)| AxiomSet { name, doc, axioms }).collect();
    let sources = match (&compiler, stated) {
        (Some(compiler), _) => sources::compiled(compiler, arguments),
        (None, Some(stated)) => sources::stated(&library, stated, arguments),
        (None, None) if arguments.src.as_ref().is_some_and(|address| address != "-") => {
            return Err(usage("--src needs an .mm1 file or a spec, which has the sources").in_file(input));
        }
        (None, None) => Vec::new(),
    };
    if !arguments.only.is_empty() {
        let wanted = library.named(&arguments.only).map_err(|error| error.in_file(input))?;
        let excerpt = Excerpt::of(&library, &library.closure(wanted));
        for set in &mut sets {
            set.axioms = set.axioms.iter().filter_map(|&axiom| excerpt.number(Item::Theorem(axiom))).collect();
        }
        library = excerpt.library;
    }
    let opened = library.named(arguments.open_to.as_slice()).map_err(|error| error.in_file(input))?.into_iter().max();

    reporter.stage("writing");
    let title = input.file_stem().unwrap_or_default().to_string_lossy();
    let plan = Plan { title: &title, axiom_sets: &sets, sources: &sources, is_top_down: arguments.order == Order::Pre };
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
    let (library, stated) = Stated::read(&file)?;
    Ok(Checked { library, sorry: None, compiler: None, stated: Some(stated) })
}
