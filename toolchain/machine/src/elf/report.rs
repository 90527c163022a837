//! Says at which source lines a proof has failed.

use std::fmt::Write;

use addr2line::gimli::{self, Dwarf, EndianSlice, LittleEndian};
use anyhow::{Result, anyhow};

use super::Executable;
use crate::{Error, Failure};

/// More failures than this are only counted.
const MOST_SHOWN: usize = 20;

/// `claim` is what was to be proved, as the subject of a sentence.
pub fn describe(error: Error, claim: &str, program: &Executable) -> anyhow::Error {
    match error {
        Error::Library(message) => anyhow!(message),
        Error::Unproved(failures) => report(&failures, claim, program).map_or_else(|error| error, |text| anyhow!(text)),
    }
}

fn report(failures: &[Failure], claim: &str, program: &Executable) -> Result<String> {
    let section =
        |id: gimli::SectionId| Ok::<_, gimli::Error>(EndianSlice::new(program.section(id.name()), LittleEndian));
    let lines = addr2line::Context::from_dwarf(Dwarf::load(section)?)?;
    // The innermost first, and none in a library.
    let places = |address| -> Result<Vec<String>> {
        let (mut frames, mut places) = (lines.find_frames(address).skip_all_loads()?, Vec::new());
        while let Some(frame) = frames.next()? {
            let place = frame
                .location
                .and_then(|own| own.file.zip(own.line))
                .filter(|(file, _)| !file.starts_with("/rustc") && !file.contains("cargo/registry/"));
            places.extend(place.map(|(file, line)| format!("{}:{line}", file.trim_start_matches("./"))));
        }
        Ok(if places.is_empty() { vec![program.name_at(address).into()] } else { places })
    };

    let mut text = format!("{claim} is not proved, at {} instruction(s)", failures.len());
    for Failure { address, calls, noticed, place, message, details } in failures.iter().take(MOST_SHOWN) {
        let mut all = place.clone().map_or_else(|| places(*address), |place| Ok(vec![place]))?;
        for &call in calls.iter().rev() {
            all.extend(places(call)?);
        }
        all.dedup();
        write!(text, "\n\n{}: {message}\n   code: {address:#x}: {}", all[0], program.decode(*address))?;
        let from = ("from", all[1..].join(", "));
        let noticed = ("seen at", noticed.map(places).transpose()?.unwrap_or_default().join(", "));
        for (label, detail) in [&from, &noticed].into_iter().chain(details).filter(|own| !own.1.is_empty()) {
            write!(text, "\n{label:>7}: {}", detail.replace('\n', "\n         "))?;
        }
    }
    Ok(text)
}
