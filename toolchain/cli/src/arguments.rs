//! The command line, and its help.

use clap::{Args, Parser, Subcommand, ValueEnum};
use mm0_library::spec::USUAL_SIZE_LIMIT;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const OVERVIEW: &str = "\
Examples:
  mm0 verify foo.mmb                      Check foo.mmb against foo.mm0
  mm0 axioms foo.mmb my_theorem           List what a theorem rests on
  mm0 from-mm set.mm -o set.mm0 set.mmb   Translate a Metamath database

Exit codes:
  0 success, 1 invalid input, 2 usage or I/O, 3 a proof uses Sorry, 4 a limit was reached";

/// The toolchain for Metamath Zero (MM0), the logical framework by Mario Carneiro
#[derive(Parser)]
#[command(name = "mm0", version, after_help = OVERVIEW)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// The number of threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", display_order = 100)]
    pub jobs: Option<NonZeroUsize>,
    /// Show no progress and no summary
    #[arg(short, long, global = true, display_order = 101)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check that a proof file proves a spec, and explain any failure
    #[command(
        after_help = "Examples:\n  mm0 verify foo.mmb\n  mm0 verify foo.mmu - < foo.mm0\n  mm0 verify --json -j 4 foo.mmb spec/foo.mm0"
    )]
    Verify(Verify),
    /// List the axioms that a theorem rests on, and any use of Sorry
    #[command(after_help = "Examples:\n  mm0 axioms set.mmb _2p2e4\n  mm0 axioms --json foo.mmb")]
    Axioms(Axioms),
    /// List what a spec assumes, and warn of what could deceive its reader
    #[command(after_help = "Examples:\n  mm0 audit foo.mm0\n  mm0 audit --json foo.mm0")]
    Audit(Audit),
    /// Show the header, statements and commands of a proof file, even a damaged one
    #[command(after_help = "Examples:\n  mm0 dump foo.mmb | less\n  mm0 dump foo.mmb my_theorem")]
    Dump(Dump),
    /// Inline a spec's imports, so that the bare verifier takes it
    #[command(after_help = "Examples:\n  mm0 join foo.mm0 whole.mm0\n  mm0 join foo.mm0 | verifier foo.mmb")]
    Join(Join),
    /// Compile MM1, or convert between the text (.mmu) and binary (.mmb) proof formats
    #[command(
        after_help = "Examples:\n  mm0 compile foo.mm1 foo.mmb --spec foo.mm0\n  mm0 compile --watch foo.mm1\n  mm0 compile foo.mmb foo.mmu\n  mm0 compile --strip foo.mmb small.mmb"
    )]
    Compile(Compile),
    /// Find the theorems of an MM1 file by name, or by the shape of their statements
    #[command(
        after_help = "Examples:\n  mm0 search peano.mm1 'add*com'\n  mm0 search peano.mm1 'a + b = b + a'\n  mm0 search peano.mm1 '_ < suc _'"
    )]
    Search(Search),
    /// Run the language server, on standard input and output
    #[command(after_help = "An editor starts this. Its manual page has the set-up for VS Code, Neovim and Helix.")]
    Server(Server),
    /// Write a library as web pages, which work from disk
    #[command(
        after_help = "Examples:\n  mm0 doc foo.mm1\n  mm0 doc --open foo.mm0\n  mm0 doc set.mmb site --spec set.mm0 --only dirith"
    )]
    Doc(Doc),
    /// Translate a Metamath database to a spec and a proof file
    #[command(
        after_help = "Examples:\n  mm0 from-mm set.mm -o set.mm0 set.mmb\n  mm0 from-mm --defs set.mm -o set.mm0 set.mmb\n  mm0 from-mm set.mm --only 2p2e4,dirith -o part.mm0 part.mmb"
    )]
    FromMm(FromMm),
    /// Export to a Metamath database
    #[command(
        after_help = "Examples:\n  mm0 to-mm foo.mm1 -o foo.mm\n  mm0 to-mm peano.mmb --only addcom -o addcom.mm"
    )]
    ToMm(ToMm),
    /// Export to a readable higher-order logic
    #[command(after_help = "Examples:\n  mm0 to-hol set.mmb --only 2p2e4 -o two.hol\n  mm0 to-hol foo.mm1 | less")]
    ToHol(Export),
    /// Check the types and proofs of a file that to-hol wrote
    #[command(after_help = "Examples:\n  mm0 check-hol two.hol")]
    CheckHol {
        /// The file, or - for standard input
        file: PathBuf,
    },
    /// Export to an OpenTheory article
    #[command(after_help = "Examples:\n  mm0 to-othy set.mmb --only 2p2e4 -o two.art")]
    ToOthy(Export),
    /// Export to Lean 4: one file if the name ends in .lean, or else a project in that folder
    #[command(
        after_help = "Examples:\n  mm0 to-lean foo.mm1 -o Foo.lean\n  mm0 to-lean set.mmb --only dirith -o dirith"
    )]
    ToLean(Export),
    /// Export to Coq: one file if the name ends in .v, or else a project in that folder
    #[command(after_help = "Examples:\n  mm0 to-coq foo.mm1 -o Foo.v\n  mm0 to-coq set.mmb --only dirith -o dirith")]
    ToCoq(Export),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  source <(mm0 completions bash)\n  mm0 completions fish > ~/.config/fish/completions/mm0.fish"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Verify {
    /// The proofs, as .mmb or .mmu
    pub proof: PathBuf,
    /// The spec, or - for standard input [default: the .mm0 file beside the proofs]
    pub spec: Option<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Axioms {
    /// The proofs, as .mmb or .mmu
    pub proof: PathBuf,
    /// The theorem's name [default: all theorems]
    pub theorem: Option<String>,
    /// Print the lists as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Audit {
    /// The spec, or - for standard input
    pub spec: PathBuf,
    /// Print the lists and the warnings as one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Dump {
    /// The proofs, as .mmb or .mmu
    pub proof: PathBuf,
    /// Show only the statements of this name
    pub name: Option<String>,
}

#[derive(Args)]
pub struct Join {
    /// The spec, or - for standard input
    pub spec: PathBuf,
    /// Where to write [default: standard output]
    pub out: Option<PathBuf>,
    /// These two turn off comments in mm0-rs. None is added here.
    #[arg(short = 'H', long, hide = true)]
    pub no_header: bool,
    #[arg(short, long, hide = true)]
    pub bare: bool,
}

#[derive(Args)]
pub struct Compile {
    /// The source (.mm1), a spec (.mm0) or the proofs (.mmu or .mmb)
    pub input: PathBuf,
    /// Where to write; the name ends in .mmb or .mmu [default: only check]
    pub out: Option<PathBuf>,
    /// Write what the output statements spell to this file, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Fail if there is a warning
    #[arg(short = 'W', long)]
    pub warn_as_error: bool,
    /// Check the result against this spec; converted proofs take its names and notation
    #[arg(long, value_name = "FILE")]
    pub spec: Option<PathBuf>,
    /// Leave out the index of names and notation
    #[arg(short, long)]
    pub strip: bool,
    /// Write the public statements to this file, as a spec
    #[arg(long, value_name = "FILE")]
    pub emit_spec: Option<PathBuf>,
    /// Skip proofs until (check-proofs #t); they are written as Sorry
    #[arg(short, long)]
    pub no_proofs: bool,
    /// Warn of parentheses that a formula does not need
    #[arg(long)]
    pub warn_unnecessary_parens: bool,
    /// Print the result and all messages as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Compile again whenever one of the files is saved
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub size: Size,
    #[command(flatten)]
    pub caching: Caching,
}

#[derive(Args)]
pub struct Size {
    /// The most symbols in a spec that is written, and bytes in the steps of a Metamath proof
    #[arg(long, value_name = "N", default_value_t = USUAL_SIZE_LIMIT)]
    pub size_limit: u64,
}

#[derive(Args)]
pub struct Caching {
    /// Neither read nor write the cache of imports, which is in $MM0_CACHE_DIR or ~/.cache/mm0
    #[arg(long)]
    pub no_cache: bool,
    /// The same switch, as mm0-rs spells it
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub cache: Option<bool>,
}

#[derive(Args)]
pub struct Search {
    /// The source (.mm1) or a spec (.mm0)
    pub input: PathBuf,
    /// Part of a name, where * is any text; or a formula, where _ is anything and other unknown names are variables
    #[arg(allow_hyphen_values = true)]
    pub pattern: String,
    /// Print the theorems as one JSON array
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub caching: Caching,
}

#[derive(Args)]
pub struct Server {
    /// Log requests and checks on standard error
    #[arg(short, long)]
    pub debug: bool,
    /// Skip proofs until (check-proofs #t)
    #[arg(short, long)]
    pub no_proofs: bool,
    /// Warn of parentheses that a formula does not need
    #[arg(long)]
    pub warn_unnecessary_parens: bool,
    /// Some editors pass this
    #[arg(long, hide = true)]
    pub stdio: bool,
    #[command(flatten)]
    pub caching: Caching,
}

/// A library to read and check.
#[derive(Args)]
pub struct Input {
    /// The source (.mm1), or the proofs (.mmb or .mmu)
    pub input: PathBuf,
    /// Check against this spec; proofs take its names, comments and notation [default: the .mm0 file beside them, if any]
    #[arg(long, value_name = "FILE")]
    pub spec: Option<PathBuf>,
    #[command(flatten)]
    pub caching: Caching,
}

#[derive(Args)]
pub struct Doc {
    #[command(flatten)]
    pub input: Input,
    /// Where to put index.html and pages/
    #[arg(default_value = "doc")]
    pub dir: PathBuf,
    /// Keep only these declarations and what they need
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Link to the sources at this web address of the input's folder, not to copies; - leaves them out
    #[arg(long, value_name = "URL", allow_hyphen_values = true)]
    pub src: Option<String>,
    /// The order of a proof's steps
    #[arg(long, value_enum, default_value = "post")]
    pub order: Order,
    /// Open the start page in a browser
    #[arg(long)]
    pub open: bool,
    /// Open the page of this declaration instead
    #[arg(long, value_name = "NAME")]
    pub open_to: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Order {
    /// Each step before its premises
    Pre,
    /// Each step after its premises
    Post,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    pub out: Option<PathBuf>,
    /// Keep only these declarations and what they need
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    pub only: Vec<String>,
}

#[derive(Args)]
pub struct ToMm {
    #[command(flatten)]
    pub export: Export,
    #[command(flatten)]
    pub size: Size,
}

#[derive(Args)]
pub struct FromMm {
    /// The Metamath database
    pub database: PathBuf,
    /// Where to write the spec, and the proofs as .mmb or .mmu
    #[arg(short, long, required = true, num_args = 2, value_names = ["SPEC", "PROOF"], action = clap::ArgAction::Set)]
    pub out: Vec<PathBuf>,
    /// Keep only these statements and what they need
    #[arg(long, value_name = "LABEL,...", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Make definitions defs, which the verifier checks, and give terms their binders
    #[arg(long)]
    pub defs: bool,
    /// Say what a term without a definition binds, as in 'wal x ph'; with just the label, nothing
    #[arg(long, value_name = "LABEL VARIABLE ARGUMENT...", requires = "defs")]
    pub binds: Vec<String>,
    /// If some statements cannot be translated, name them and write the rest
    #[arg(long)]
    pub partial: bool,
    /// Leave out the index of names and notation
    #[arg(short, long)]
    pub strip: bool,
    #[command(flatten)]
    pub size: Size,
}
