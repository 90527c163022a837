//! `mm0 audit`

use crate::arguments::Audit;
use crate::output;
use crate::report::{Reporter, to_json};
use annotate_snippets::Level;
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, well_formed};
use mm0_library::{Diagnostic, Item, Library, Printer, Result, Role, spec};
use serde_json::{Value, json};

pub fn run(arguments: &Audit, options: Options, reporter: &Reporter) -> Result {
    let report = audit(arguments, options, reporter);
    if let (Err(error), true) = (&report, arguments.json) {
        output::print(format!("{}\n", to_json(error)).as_bytes())?;
    }
    output::print(report?.as_bytes())
}

/// The text for standard output.
fn audit(arguments: &Audit, options: Options, reporter: &Reporter) -> Result<String> {
    let file = File::read(&arguments.spec)?;
    // What its output statements spell is no assumption.
    let _output = well_formed(&file, options)?;
    let joined = Joined::new(&file)?;
    let spec = spec::read(&joined.text);
    let warnings = spec::pitfalls(&joined, &spec);

    let library = &spec.library;
    let printer = Printer::complete(library);
    let assumed = || library.order.iter().copied().filter(|&item| list_of(library, item).is_some());
    if !arguments.json {
        warnings.iter().for_each(|warning| reporter.show(Level::Warning, warning));
        reporter.clear();
        return Ok(assumed().map(|item| printer.statement(item, " ") + "\n").collect());
    }
    let mut report = json!({"verdict": "valid"});
    for list in ["sorts", "terms", "defs", "axioms"] {
        let members = assumed().filter(|&item| list_of(library, item) == Some(list));
        report[list] = members
            .map(|item| json!({"name": library.name(item), "statement": printer.statement(item, " ")}))
            .collect();
    }
    report["warnings"] = warnings.iter().map(|warning| describe(warning)).collect();
    Ok(format!("{report}\n"))
}

/// Theorems, and defs with values, assume nothing.
fn list_of(library: &Library, item: Item) -> Option<&'static str> {
    match (item, library.role(item)) {
        (Item::Sort(_), _) => Some("sorts"),
        (Item::Term(_), Role::Assumed) => Some("terms"),
        (Item::Term(term), _) if library.terms[term as usize].body.is_none() => Some("defs"),
        (Item::Theorem(_), Role::Assumed) => Some("axioms"),
        _ => None,
    }
}

fn describe(warning: &Diagnostic) -> Value {
    let mut object = to_json(warning);
    if let Some(fields) = object.as_object_mut() {
        fields.shift_remove("verdict");
    }
    object
}
