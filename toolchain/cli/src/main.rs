//! The `mm0` command.

mod allocator;
mod arguments;
mod audit;
mod compile;
mod doc;
mod export;
mod from_mm;
mod input;
mod inspect;
mod join;
mod output;
mod report;
mod search;
mod settings;
mod verify;
mod watch;

use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use export::Target;
use mm0_library::verify::Options;
use mm0_mm1::Settings;
use std::process::ExitCode;

fn main() -> ExitCode {
    let cli = Cli::parse();
    mm0_library::bundle::install(include!(concat!(env!("OUT_DIR"), "/bundle.rs")));
    let threads = cli.jobs.or(std::thread::available_parallelism().ok()).map_or(1, |count| count.get().min(1024));
    if cli.jobs.is_some() {
        // Without its own threads the pool still works, on this one.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    }
    let reporter = report::Reporter::new(cli.quiet);
    let options = Options { threads, progress: &|done, total| reporter.progress(done, total) };
    let result = match cli.command {
        Command::Verify(arguments) => return verify::run(&arguments, options, &reporter),
        Command::Axioms(arguments) => inspect::axioms(&arguments, options, &reporter),
        Command::Audit(arguments) => audit::run(&arguments, options, &reporter),
        Command::Dump(arguments) => inspect::dump(&arguments),
        Command::Join(arguments) => join::run(&arguments, &reporter),
        Command::Compile(arguments) => return compile::run(&arguments, options, &reporter),
        Command::Search(arguments) => search::run(&arguments, &reporter),
        Command::Server(arguments) => {
            let settings = Settings {
                checks_proofs: !arguments.no_proofs,
                warns_of_parentheses: arguments.warn_unnecessary_parens,
                width: 80,
                ..settings::settings(&arguments.caching)
            };
            return u8::from(!mm0_server::serve(settings, arguments.debug)).into();
        }
        Command::Doc(arguments) => doc::run(&arguments, options, &reporter),
        Command::FromMm(arguments) => from_mm::run(&arguments, options, &reporter),
        Command::ToMm(arguments) => export::to_metamath(&arguments, options, &reporter),
        Command::ToHol(arguments) => export::run(Target::Text, &arguments, options, &reporter),
        Command::ToOthy(arguments) => export::run(Target::Article, &arguments, options, &reporter),
        Command::ToLean(arguments) => export::run(Target::Prover(&mm0_hol::LEAN), &arguments, options, &reporter),
        Command::ToCoq(arguments) => export::run(Target::Prover(&mm0_hol::COQ), &arguments, options, &reporter),
        Command::CheckHol { file } => export::check(&file, &reporter),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mm0", &mut script);
            output::print(&script)
        }
    };
    reporter.conclude(result)
}
