//! Small programs against the lemmas in `proofs/safety`. What their bytes decode to is assumed here.

mod assembler;
mod faults;
mod random;

use assembler::Assembler;
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_machine::{Error, Failure, Names, Program, certify, infer};
use mm0_mm1::{Cache, Compiler, Host, Settings, Severity};
use std::sync::{Arc, LazyLock};

fn compile(statements: &str) -> Vec<u8> {
    static CACHE: LazyLock<Arc<Cache>> =
        LazyLock::new(|| Arc::new(Cache::in_folder(concat!(env!("CARGO_TARGET_TMPDIR"), "/cache").into())));
    let mut compiler = Compiler::new(Settings { cache: CACHE.clone(), ..Settings::default() });
    let text = format!("import \"proofs/safety/start.mm1\";\n{statements}");
    let file = File::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../a.mm1"), text.into());
    compiler.check(&file, &Host::default(), |messages, _| {
        let error = messages.iter().find(|message| message.severity == Severity::Error);
        assert_eq!(error.map(|error| &error.diagnostic.message), None);
    });
    compiler.binary(false).unwrap()
}

static LEMMAS: LazyLock<Vec<u8>> = LazyLock::new(|| compile(""));

fn assumptions(Program { entry, base, size, code }: &Program) -> String {
    let mut text = format!("term File: nat; axiom header: $ has_header File {entry} {base} {size} $;\n");
    for (address, own) in code {
        let [first, second, third] = own.operands.map(|operand| {
            let (kind, data) = operand.parts();
            data.iter().fold(kind.to_owned(), |text, number| format!("{text}, {number}"))
        });
        let instruction = format!("{}, {}, {}, ({first}), ({second}), {third}", own.operation, own.variant, own.width);
        text += &format!("axiom code_{address:x}: $ instruction_at File {address} {} ({instruction}) $;\n", own.size);
    }
    text
}

/// Unless the search fails, the kernel has to accept the proof that the program terminates.
#[track_caller]
fn prove(assembler: &Assembler) -> Result<(), Error> {
    let program = assembler.program();
    let inferred = infer(&LEMMAS, &program)?;
    let names = Names { file: "File", header: "header", code: "code_", theorem: "terminates" };
    let file = File::new("a.mmb", certify(&compile(&assumptions(&program)), &inferred, &names).unwrap());
    Proofs::binary(&file).verify(None, Options { threads: 1, progress: &|_, _| {} }).unwrap();
    let library = mm0_library::mmb::read_statements(&file).unwrap();
    assert_eq!(library.theorems.last().map(|theorem| &*theorem.name), Some("terminates"));
    Ok(())
}

#[track_caller]
fn only_failure(assembler: &Assembler) -> Failure {
    match infer(&LEMMAS, &assembler.program()) {
        Err(Error::Unproved(mut failures)) if failures.len() == 1 => failures.remove(0),
        other => panic!("expected one failure, and got {:?}", other.map(|inferred| inferred.counts())),
    }
}
