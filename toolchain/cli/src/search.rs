//! `mm0 search`

use crate::arguments::Search;
use crate::output::{self, usage};
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::source::File;
use mm0_library::{Diagnostic, Item, Printer, Result, characters, visible};
use mm0_mm1::{Compiler, Found, Host, Verdict};
use serde_json::json;

pub fn run(arguments: &Search, reporter: &Reporter) -> Result {
    if !matches!(&*File::extension(&arguments.input), "mm1" | "mm0") {
        return Err(usage("search reads .mm1 and .mm0 files").in_file(&arguments.input));
    }
    let settings = crate::settings::settings(&arguments.caching);
    let (width, mut compiler) = (settings.width, Compiler::new(settings));
    if compiler.check(&File::read(&arguments.input)?, &Host::default(), |_, _| {}) != Verdict::Passed {
        let warning = Diagnostic::invalid("the file has errors, so some theorems may be missing or unproved");
        reporter.show(Level::Warning, &warning.in_file(&arguments.input));
    }
    let (found, library) = (compiler.search(&arguments.pattern)?, compiler.statements());
    let printer = Printer::new(library);
    let statement = |printer: &Printer, item: Item, gap| {
        let text = printer.statement(item, gap);
        text.strip_prefix("local ").unwrap_or(&text).replacen(library.name(item), compiler.short_name(item), 1)
    };
    if arguments.json {
        let object = |&Found { item, ref path, line }| {
            let (name, statement, doc) = (compiler.short_name(item), statement(&printer, item, " "), library.doc(item));
            json!({"name": name, "statement": statement, "doc": doc, "file": path.to_string_lossy(), "line": line})
        };
        return output::print(format!("{}\n", json!(found.iter().map(object).collect::<Vec<_>>())).as_bytes());
    }
    if found.is_empty() {
        reporter.note("no theorem fits");
    }
    let decimal = Printer::new(library).with_decimals();
    let wrapped = Printer::new(library).with_decimals().wrapped(width);
    let entry = |&Found { item, ref path, line }| {
        let one_line = Some(statement(&decimal, item, " ")).filter(|text| characters::width(text) <= width + 20);
        let path = visible(path.as_os_str().as_encoded_bytes());
        format!("-- {path}:{line}\n{}\n", one_line.unwrap_or_else(|| statement(&wrapped, item, "\n  ")))
    };
    output::print(found.iter().map(entry).collect::<String>().as_bytes())
}
