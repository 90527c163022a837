//! Small programs against the lemmas in `proofs/safety`. What their bytes decode to is assumed here.

mod assembler;
mod faults;
mod random;

use assembler::Assembler;
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_machine::{Error, Failure, Job, termination};
use mm0_mm1::{Cache, Compiler, Host, Settings, Severity};
use std::sync::{Arc, LazyLock};

fn compile(text: &str) -> Vec<u8> {
    static CACHE: LazyLock<Arc<Cache>> =
        LazyLock::new(|| Arc::new(Cache::in_folder(concat!(env!("CARGO_TARGET_TMPDIR"), "/cache").into())));
    let mut compiler = Compiler::new(Settings { cache: CACHE.clone(), ..Settings::default() });
    let file = File::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../a.mm1"), text.into());
    compiler.check(&file, &Host::default(), |messages, _| {
        let error = messages.iter().find(|message| message.severity == Severity::Error);
        assert_eq!(error.map(|error| &error.diagnostic.message), None);
    });
    compiler.binary(false).unwrap()
}

static LEMMAS: LazyLock<Vec<u8>> = LazyLock::new(|| compile("import \"proofs/safety/start.mm1\";"));

/// Unless the search fails, the kernel has to accept the proof that the program terminates.
#[track_caller]
fn prove(assembler: &Assembler) -> Result<(), Error> {
    let job = Job { file: "File", lemmas: &LEMMAS, earlier: &[], progress: &|_| {} };
    let file = File::new("a.mmb", termination::prove(&job, &assembler.program())?.part.into_owned());
    Proofs::binary(&file).verify(None, Options { threads: 1, progress: &|_, _| {} }).unwrap();
    let library = mm0_library::mmb::read_statements(&file).unwrap();
    assert_eq!(library.theorems.last().map(|theorem| &*theorem.name), Some("File_terminates"));
    Ok(())
}

#[track_caller]
fn only_failure(assembler: &Assembler) -> Failure {
    match termination::infer(&LEMMAS, &assembler.program(), &[]) {
        Err(Error::Unproved(mut failures)) if failures.len() == 1 => failures.remove(0),
        other => panic!("expected one failure, and got {:?}", other.map(|inferred| inferred.summary())),
    }
}
