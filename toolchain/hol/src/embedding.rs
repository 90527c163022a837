//! The shallow embedding in a type theory. A sort is a type, a rule is a function, and a conversion is a cast.
//!
//! Coq and Lean get the same terms. All that differs is in a `Prover`.

use crate::layout::{Layout, SHARED_IN_PROOFS, SHARED_IN_STATEMENTS};
use crate::syntax::{Content, Declaration, Theory, members};
use crate::translate::Spelling;
use crate::{Selection, Sink};
use mm0_library::{NodeId, Result};

pub struct Prover {
    pub extension: &'static str,
    reserved: &'static [&'static str],
    quote: fn(String) -> String,
    comment: fn(&[String]) -> String,
    /// These three start a declaration.
    assume_data: &'static str,
    assume_rule: &'static str,
    define: &'static str,
    theorem: &'static str,
    /// An axiom's binders come after its colon.
    needs_forall: bool,
    after_let: &'static str,
    around_proof: [&'static str; 2],
    end: &'static str,
    /// What stands around the declarations of a file, given the library's name and the module that it imports.
    pub(crate) frame: fn(&str, Option<&str>) -> [String; 2],
}

const ORIGIN: &str = "Exported from Metamath Zero by mm0.";

pub const COQ: Prover = Prover {
    extension: "v",
    reserved: &[
        "Axiom",
        "CoFixpoint",
        "Definition",
        "Eval",
        "Fixpoint",
        "Hypothesis",
        "IF",
        "Inline",
        "Parameter",
        "Prop",
        "SProp",
        "Set",
        "Theorem",
        "Type",
        "Variable",
        "as",
        "at",
        "by",
        "cofix",
        "discriminated",
        "else",
        "end",
        "exists",
        "exists2",
        "fix",
        "for",
        "forall",
        "fun",
        "if",
        "in",
        "is",
        "lazymatch",
        "let",
        "ltac",
        "match",
        "mod",
        "multimatch",
        "of",
        "return",
        "then",
        "using",
        "where",
        "with",
    ],
    quote: |name| name,
    // Comments nest, and a quote in one starts a string.
    comment: |lines| {
        format!("(* {} *)\n", lines.join("\n   ").replace('"', "''").replace("(*", "( *").replace("*)", "* )"))
    },
    assume_data: "Parameter ",
    assume_rule: "Axiom ",
    define: "Definition ",
    theorem: "Theorem ",
    needs_forall: true,
    after_let: " in",
    around_proof: [".\nProof. exact (", ").\nQed"],
    end: ".\n",
    frame: |_, import| {
        let import = import.map(|module| format!("Require Export {module}.\n"));
        [format!("(* {ORIGIN} *)\n{}", import.unwrap_or_default()), String::new()]
    },
};

pub const LEAN: Prover = Prover {
    extension: "lean",
    reserved: &[
        "Prop",
        "Sort",
        "Type",
        "_root_",
        "abbrev",
        "add_decl_doc",
        "assert",
        "at",
        "attribute",
        "axiom",
        "bif",
        "binder_predicate",
        "break",
        "builtin_initialize",
        "by",
        "by_elab",
        "calc",
        "catch",
        "class",
        "coinductive",
        "continue",
        "dbg_trace",
        "declare_syntax_cat",
        "decreasing_by",
        "def",
        "deriving",
        "do",
        "dsimproc",
        "elab",
        "elab_rules",
        "else",
        "end",
        "example",
        "exists",
        "export",
        "extends",
        "finally",
        "for",
        "forall",
        "from",
        "fun",
        "generalizing",
        "grind_pattern",
        "have",
        "haveI",
        "hiding",
        "if",
        "import",
        "in",
        "include",
        "include_str",
        "inductive",
        "infix",
        "infixl",
        "infixr",
        "init_quot",
        "initialize",
        "instance",
        "leading_parser",
        "lemma",
        "let",
        "letI",
        "let_delayed",
        "let_expr",
        "let_fun",
        "let_tmp",
        "local",
        "macro",
        "macro_rules",
        "match",
        "match_expr",
        "matches",
        "meta",
        "mod_cast",
        "module",
        "mut",
        "mutual",
        "namespace",
        "nat_lit",
        "no_index",
        "nofun",
        "nomatch",
        "noncomputable",
        "nonrec",
        "notation",
        "omit",
        "opaque",
        "open",
        "partial",
        "partial_fixpoint",
        "postfix",
        "prefix",
        "prelude",
        "private",
        "protected",
        "public",
        "rec",
        "renaming",
        "repeat",
        "return",
        "rfl",
        "run_cmd",
        "scoped",
        "seal",
        "section",
        "set_option",
        "show",
        "show_term",
        "simproc",
        "sorry",
        "structure",
        "suffices",
        "syntax",
        "termination_by",
        "then",
        "theorem",
        "this",
        "trailing_parser",
        "try",
        "unif_hint",
        "universe",
        "unless",
        "unsafe",
        "unseal",
        "until",
        "using",
        "variable",
        "where",
        "while",
        "with",
    ],
    // Each version has new keywords. Between these marks a name is the same name, and never a keyword.
    quote: |name| match name.as_bytes() {
        [letter, digits @ ..] if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit) => name,
        _ => format!("«{name}»"),
    },
    comment: |lines| lines.iter().map(|line| format!("-- {line}").trim_end().to_owned() + "\n").collect(),
    assume_data: "axiom ",
    assume_rule: "axiom ",
    define: "noncomputable def ",
    theorem: "theorem ",
    needs_forall: false,
    after_let: ";",
    around_proof: [" :=", ""],
    end: "\n",
    frame: |library, import| {
        let import = import.map(|module| format!("import {module}\n")).unwrap_or_default();
        let options = ["autoImplicit false", "linter.unusedVariables false", "maxHeartbeats 0", "maxRecDepth 100000"];
        let options = options.map(|option| format!("set_option {option}\n")).concat();
        [format!("-- {ORIGIN}\n{import}{options}namespace {library}\n"), format!("\nend {library}\n")]
    },
};

impl Prover {
    /// As one file.
    pub fn write(&self, selection: &Selection, title: &str, sink: Sink) -> Result {
        let [start, end] = (self.frame)(&crate::project::library_name(title), None);
        sink(&start)?;
        self.declarations(selection, sink).and_then(|()| sink(&end))
    }

    pub(crate) fn declarations(&self, selection: &Selection, sink: Sink) -> Result {
        selection.export(Spelling { reserved: self.reserved, quote: self.quote }, |theory, declaration, _| {
            let mut writer = Writer { prover: self, theory, declaration, out: Layout::new(theory, declaration, true) };
            writer.declaration();
            sink(&writer.out.text)
        })
    }
}

struct Writer<'a> {
    prover: &'a Prover,
    theory: &'a Theory,
    declaration: &'a Declaration,
    out: Layout<'a>,
}

impl Writer<'_> {
    fn declaration(&mut self) {
        let (prover, theory, Declaration { name, scope, content, .. }) = (self.prover, self.theory, self.declaration);
        let lines: Vec<_> = self.out.comment_lines().collect();
        self.out.put(&["\n", &if lines.is_empty() { String::new() } else { (prover.comment)(&lines) }]);
        match content {
            Content::Sort(judgement) => {
                self.out.put(&[prover.assume_data, name, " : Type"]);
                judgement
                    .iter()
                    .for_each(|own| self.out.put(&[prover.end, prover.assume_data, own, " : ", name, " -> Prop"]));
            }
            Content::Inhabitant(sort) => self.out.put(&[prover.assume_data, name, " : ", &theory[*sort].name]),
            Content::Term(result, None) => {
                self.out.put(&[prover.assume_data, name, " : "]);
                for (_, of) in &scope.parameters {
                    let (open, close) = if of.arguments.is_empty() { ("", " -> ") } else { ("(", ") -> ") };
                    self.out.put(&[open, &self.out.type_name(of), close]);
                }
                self.out.put(&[&self.out.type_name(result)]);
            }
            Content::Term(result, Some(value)) => {
                self.out.put(&[prover.define, name]);
                self.out.parameters();
                self.out.put(&[" : ", &self.out.type_name(result), " :="]);
                self.value(*value, SHARED_IN_STATEMENTS);
            }
            Content::Rule { hypotheses, conclusion, proof } => {
                let is_quantified =
                    proof.is_none() && prover.needs_forall && scope.parameters.len() + hypotheses.len() > 0;
                self.out.put(&[
                    if proof.is_some() { prover.theorem } else { prover.assume_rule },
                    name,
                    if is_quantified { " : forall" } else { "" },
                ]);
                self.out.parameters();
                for (name, formula) in hypotheses {
                    self.out.put(&["\n    (", name, " : "]);
                    self.formula(*formula);
                    self.out.put(&[")"]);
                }
                self.out.put(&[if is_quantified { "," } else { " :" }, "\n    "]);
                self.formula(*conclusion);
                if let Some(proof) = proof {
                    self.out.put(&[prover.around_proof[0]]);
                    self.value(*proof, SHARED_IN_PROOFS);
                    self.out.put(&[prover.around_proof[1]]);
                }
            }
        }
        self.out.put(&[prover.end]);
    }

    /// Each shared part is a function of its free variables, so it can stand outside their binders.
    fn shared_parts(&mut self, root: NodeId, longest: usize, gap: &str) {
        for node in self.out.share(root, longest) {
            self.out.put(&["let ", &self.out.name(node), " := "]);
            self.out.binders("fun", &self.out.variables_of(node), " => ");
            self.out.definition(node, false);
            self.out.put(&[self.prover.after_let, gap]);
        }
    }

    fn formula(&mut self, formula: NodeId) {
        let (variables, body) = self.declaration.scope.unbind(formula);
        self.out.binders("forall", &variables, ", ");
        self.shared_parts(body, SHARED_IN_STATEMENTS, " ");
        self.out.judgement(body);
    }

    /// A def's value, or a proof.
    fn value(&mut self, root: NodeId, longest: usize) {
        let (theory, scope) = (self.theory, &self.declaration.scope);
        self.out.put(&["\n  "]);
        for (name, sort) in members(scope.free[root as usize]).map(|variable| &scope.bound[usize::from(variable)]) {
            self.out.put(&[
                "let ",
                name,
                " := ",
                &theory[theory.inhabitants[sort]].name,
                self.prover.after_let,
                "\n  ",
            ]);
        }
        self.shared_parts(root, longest, "\n  ");
        self.out.node(root, false);
    }
}
