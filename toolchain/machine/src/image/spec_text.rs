//! Puts the binary's bytes into the joined spec, reads them back, and lists the spec's statements.

use anyhow::{Context, Result, ensure};

use crate::elf::translation::{list_before, numeral};

const END: &str = "nil $;\n";

fn start(name: &str) -> String {
    format!("\ndef {name}: nat = $\n")
}

pub fn with_bytes(spec: &str, name: &str, file: &[u8]) -> Result<String> {
    let (before, after) =
        spec.split_once(&format!("\ndef {name}: nat;\n")).with_context(|| format!("the spec has no def {name}"))?;
    let rows: String =
        file.chunks(10).map(|row| list_before(row.iter().copied(), "").trim_end().to_owned() + "\n").collect();
    Ok([before, &start(name), &rows, END, after].concat())
}

/// That the value of `Verifier` is just this file.
pub fn compare(spec: &str, file: &[u8]) -> Result<()> {
    let value = spec.split_once(&start("Verifier")).and_then(|parts| parts.1.split_once(END));
    let written: Vec<_> = value.context("the spec gives Verifier no value")?.0.split("::").map(str::trim).collect();
    let expected: Vec<_> = file.iter().map(|&byte| numeral(byte.into())).chain([String::new()]).collect();
    let same = written.iter().zip(&expected).take_while(|(written, expected)| written == expected).count();
    ensure!(written == expected, "the spec's copy of the verifier differs from the file at byte {same}");
    Ok(())
}

/// The names of the statements that start with a keyword.
pub fn names(spec: &str, keyword: &str) -> Vec<String> {
    let (mut plain, mut rest) = (String::new(), spec);
    while let Some(start) = rest.find(['$', '-']) {
        plain += &rest[..start];
        rest =
            rest[start + 1..].split_once(if rest[start..].starts_with('$') { '$' } else { '\n' }).unwrap_or_default().1;
    }
    let name = |statement: &str| {
        let mut words =
            statement.split(|own: char| own != '_' && !own.is_alphanumeric()).filter(|word| !word.is_empty());
        words.next().filter(|&first| first == keyword).and(words.next()).map(str::to_owned)
    };
    (plain + rest).split(';').filter_map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_change_to_the_copy_is_found() {
        let file: Vec<u8> = (0..=255).collect();
        let spec = with_bytes("sort nat;\ndef Verifier: nat;\n", "Verifier", &file).unwrap();
        compare(&spec, &file).unwrap();
        for (old, new, place) in [("4'1 ::", "4'2 ::", 65), (" 15'15 ::", "", 255), ("nil", "0 :: nil", 256)] {
            let error = compare(&spec.replacen(old, new, 1), &file).unwrap_err().to_string();
            assert!(error.ends_with(&format!("at byte {place}")), "{error}");
        }
    }

    #[test]
    fn comments_and_formulas_have_no_statements() {
        let spec = "-- axiom a; $\naxiom b: $ p -> ; axiom c $; theorem d (p: wff): $ p $;axiom\ne: $ p $;";
        assert_eq!((names(spec, "axiom"), names(spec, "theorem")), (vec!["b".into(), "e".into()], vec!["d".into()]));
    }
}
