//! Interned names, with all that each stands for.

use super::Value;
use crate::source::Position;
use mm0_library::Item;
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

macro_rules! known_atoms {
    ($($constant:ident $text:literal)*) => {
        /// The atoms that the compiler itself looks for.
        pub mod atom {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Number { $($constant,)* }
            $(pub const $constant: super::Atom = super::Atom(Number::$constant as u32);)*
        }
        const KNOWN: &[&str] = &[$($text,)*];
    };
}

known_atoms! {
    BLANK "_" QUOTE "quote" UNQUOTE "unquote" AT "@" DOT "." NFX ":nfx" ARROW "=>"
    DEF "def" FN "fn" LET "let" LETREC "letrec" IF "if" BEGIN "begin" FOCUS "focus"
    MATCH "match" MATCH_FN "match-fn" MATCH_FN_ALL "match-fn*" SET_MERGE_STRATEGY "set-merge-strategy"
    AND "and" OR "or" NOT "not" TEST "?" MVAR "mvar" GOAL "goal" DOTS "..." BLANKS "___" AT_LEAST "__"
    SORT "sort" TERM "term" AXIOM "axiom" THEOREM "theorem" PUB "pub" ABSTRACT "abstract" LOCAL "local"
    PREC "prec" MAX "max" STRING "string" LISP "lisp" ERROR "error" WARN "warn" INFO "info"
    EXPLICIT "!" EXPLICIT_BOUND "!!" TYPED ":" VERB ":verb" CONV ":conv" SYM ":sym" UNFOLD ":unfold" SORRY ":sorry"
    BY "by" DEFINE_TYPE "define-type" DEFINE_FUNCTION "define-function" DEFINE_PREDICATE "define-predicate"
    DEFINE_RECORD "define-record"
    SOLVED ":solved" TAGS "tactic-tags" ANNOTATE "annotate" EXTRA_ARGUMENTS "refine-extra-args" FALLBACK "to-expr-fallback"
}

#[derive(Clone, Default)]
pub struct Meaning {
    pub name: Rc<[u8]>,
    /// Its Lisp value, or `#undef`, and the function that combines it with a new one.
    pub global: Value,
    pub merge_strategy: Value,
    pub lisp_doc: String,
    pub defined_at: Position,
    pub sort: Option<u8>,
    pub sort_at: Position,
    pub declaration: Option<Item>,
    pub declared_at: Position,
    /// The keyword that the declaration was given.
    pub visibility: Option<Atom>,
    /// What `get-decl` returns, once it has been asked.
    pub described: Value,
}

pub struct Atoms {
    meanings: Vec<Meaning>,
    numbers: foldhash::HashMap<Rc<[u8]>, Atom>,
    /// The meanings that have been replaced, if they are kept.
    history: Option<Vec<(Atom, Meaning)>>,
}

impl Atoms {
    pub fn new() -> Self {
        let mut atoms = Self { meanings: Vec::new(), numbers: Default::default(), history: None };
        KNOWN.iter().for_each(|text| _ = atoms.intern(text.as_bytes()));
        atoms
    }

    pub fn intern(&mut self, text: &[u8]) -> Atom {
        self.find(text).unwrap_or_else(|| {
            let (atom, name) = (Atom(self.meanings.len() as u32), Rc::<[u8]>::from(text));
            self.meanings.push(Meaning { name: name.clone(), ..Meaning::default() });
            self.numbers.insert(name, atom);
            atom
        })
    }

    pub fn keep_history(&mut self, is_kept: bool) {
        self.history = is_kept.then(Vec::new);
    }

    pub fn mark(&self) -> (usize, usize) {
        (self.meanings.len(), self.history.as_ref().map_or(0, Vec::len))
    }

    pub fn go_back(&mut self, (count, changes): (usize, usize)) {
        for (atom, meaning) in self.history.iter_mut().flat_map(|history| history.drain(changes..).rev()) {
            self.meanings[atom.0 as usize] = meaning;
        }
        self.meanings.drain(count..).for_each(|meaning| _ = self.numbers.remove(&meaning.name));
    }

    pub fn find(&self, text: &[u8]) -> Option<Atom> {
        self.numbers.get(text).copied()
    }

    /// In order, those that may have changed since a history was first kept.
    pub fn changed(&self) -> Vec<Atom> {
        let Some(history) = &self.history else { return self.all().collect() };
        history.iter().map(|change| change.0).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn all(&self) -> impl Iterator<Item = Atom> + use<> {
        (0..self.meanings.len() as u32).map(Atom)
    }
}

impl std::ops::Index<Atom> for Atoms {
    type Output = Meaning;

    fn index(&self, atom: Atom) -> &Meaning {
        &self.meanings[atom.0 as usize]
    }
}

impl std::ops::IndexMut<Atom> for Atoms {
    fn index_mut(&mut self, atom: Atom) -> &mut Meaning {
        let meaning = &mut self.meanings[atom.0 as usize];
        if let Some(history) = &mut self.history {
            history.push((atom, meaning.clone()));
        }
        meaning
    }
}
