//! `mm0 join`

use crate::output::{self, usage};
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::output::Staged;
use mm0_library::source::{File, Joined};
use mm0_library::{Diagnostic, Result, mmb};
use std::path::Path;

pub fn run(arguments: &crate::arguments::Join, reporter: &Reporter) -> Result {
    let file = File::read(&arguments.spec)?;
    if mmb::is_mmb(&file) {
        return Err(usage("this is a proof file, not a spec").in_file(&file.path));
    }
    let joined = Joined::new(&file)?;
    if let Some(statement) = joined.io_statements.first() {
        let warning =
            Diagnostic::invalid("the bare verifier refuses input and output statements; mm0 verify checks them");
        reporter.show(Level::Warning, &joined.blame(warning, statement.start));
    }
    if let Some(offset) = joined.text.iter().position(|&byte| byte == b'\r') {
        return Err(joined.blame(
            Diagnostic::invalid("carriage return without a line feed; save the file with LF or CRLF line ends"),
            offset,
        ));
    }
    let text: Vec<u8> = joined.text.iter().map(|&byte| if byte == b'\t' { b' ' } else { byte }).collect();
    match arguments.out.as_deref().filter(|&out| out != Path::new("-")) {
        None => output::print(&text),
        Some(out) => Staged::commit([Staged::bytes(out, &text)?]),
    }
}
