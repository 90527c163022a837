//! Every reason for which the kernel refuses a pair of files.

pub type Result<T = ()> = core::result::Result<T, Error>;
pub type Verdict<T = ()> = core::result::Result<T, Failure>;

/// An error, and the offset in the spec or else the proof file at which it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    pub error: Error,
    pub in_spec: bool,
    pub offset: usize,
}

#[inline(always)]
pub fn ensure(condition: bool, error: Error) -> Result {
    if !condition {
        core::hint::cold_path();
        return Err(error);
    }
    Ok(())
}

impl Error {
    /// The verifier's exit code: 1 for invalid, 3 for a use of Sorry, 4 for a limit.
    pub fn status(self) -> u8 {
        if self == Self::Sorry {
            3
        } else if (self as u8) < Self::Sorry as u8 {
            1
        } else {
            4
        }
    }

    pub fn message(self) -> &'static str {
        let line = Self::MESSAGES.lines().nth(self as usize).unwrap_or_default();
        line.trim_start_matches(": ")
    }

    pub(crate) fn in_proof(self, offset: usize) -> Failure {
        Failure { error: self, in_spec: false, offset }
    }

    pub(crate) fn in_spec(self, offset: usize) -> Failure {
        Failure { error: self, in_spec: true, offset }
    }
}

macro_rules! errors {
    ($($name:ident $message:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Error {
            $(#[doc = $message] $name,)*
        }

        impl Error {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// A line for each error: a colon, a space and its message. A table of strings would hold pointers, which
            /// the proofs cannot follow.
            #[doc(hidden)]
            pub const MESSAGES: &str = concat!($(": ", $message, "\n"),*);
        }
    };
}

errors! {
    // The layout of the proof file.
    EmptyProofFile "the proof file is empty",
    NotMmb "the proof file does not start with MM0B, so it is not an .mmb file",
    Version "the proof file's format version is not 1",
    Truncated "the proof file is truncated, or points past its end",
    UnknownStatement "unknown kind of statement",
    StatementLength "the statement's length is not that of its proof",
    DeclarationCount "the header's counts are not those of the statements",
    // Declarations.
    LocalAssumption "only defs and theorems may be local",
    UnknownSort "no such sort has been declared",
    UnknownTerm "no such term has been declared",
    UnknownTheorem "no such theorem has been declared",
    BoundOfStrictSort "a bound variable has a strict sort",
    DummyOfFreeSort "a dummy variable has a free sort",
    TermInPureSort "a term or def returns a pure sort",
    Dependencies "a type's dependencies are not earlier bound arguments",
    ReturnType "the return type differs from the term table's",
    UnifyCommand "unknown or misplaced unify command",
    // Proofs.
    ProofCommand "unknown or misplaced proof command",
    UnknownReference "a reference to something that has not been saved",
    StackUnderflow "the stack has too few entries for this step",
    StackLeftOver "the proof does not end with exactly one entry on the stack",
    ExpectedExpression "this step needs an expression",
    ExpectedProof "this step needs a proof",
    ExpectedObligation "this step needs a conversion obligation",
    ExpectedConversion "this step needs a proved conversion",
    SavedObligation "a conversion obligation cannot be saved",
    ArgumentType "an argument has the wrong sort, or is not a bound variable",
    NotProvable "a hypothesis or conclusion does not have a provable sort",
    Disjointness "the substitution violates a disjoint variable condition",
    TheoremMismatch "the hypotheses or conclusion do not match the applied theorem",
    SidesDiffer "the sides of a conversion do not match",
    NotADef "only a def can be unfolded",
    UnfoldMismatch "the unfolded expression does not match the def's body",
    DummyNotFresh "a def's dummy variable occurs in an argument or is another dummy",
    StatementMismatch "the proof ends in something other than its declared statement",
    DefSort "the def's body does not have its return sort",
    FreeVariable "the def's body has a free variable that its return type does not list",
    // The spec's text.
    ByteOrderMark "the spec starts with a byte-order mark; save it without one",
    Utf16 "the spec is UTF-16; save it as UTF-8",
    CarriageReturn "carriage return; save the spec with LF line endings",
    Tab "tab; use spaces",
    IllegalCharacter "this character is not allowed here",
    Import "import is not supported; join the files into one spec first",
    InputOutput "input and output statements are not supported",
    ExpectedStatement "expected a statement",
    SortModifiers "expected sort, after modifiers in the order pure strict provable free",
    ExpectedName "expected a name",
    ExpectedColon "expected :",
    ExpectedSemicolon "expected ;",
    ExpectedBracket "expected a bracket",
    ExpectedEquals "expected =",
    ExpectedArrow "expected >",
    ExpectedMath "expected a formula or constant between dollar signs",
    ExpectedPrecedence "expected prec, or a precedence: max or a number without leading zeros",
    UnclosedMath "a $ in this statement is never closed",
    DuplicateName "this name is already declared",
    UnknownVariable "no such variable is in scope",
    MisplacedDummy "only a def may have dummy variables",
    // Notation.
    BadDelimiter "a delimiter is one ASCII character that is not a letter, digit or _",
    BadToken "a notation's constant has no blank in it, and is not empty, ( or )",
    TokenReused "this token already has another role or precedence",
    InfixAtMax "an infix token cannot have precedence max",
    Associativity "this precedence level already has the other associativity",
    NotationType "the notation does not fit its term's arguments, each used once",
    CoercionCycle "the coercions would connect two sorts in two ways",
    CoercionToProvable "the coercions would lead from one sort to two provable sorts",
    ExpectedOperand "expected a variable, a term, a prefix token or (",
    ExpectedToken "expected a closing token or the end of the formula",
    AmbiguousToken "this token starts a notation and also names a variable or another term",
    Precedence "an operand binds too loosely for its place; add parentheses",
    // The spec against the proof file.
    ProofFileEnds "the proof file ends before this statement",
    SpecEnds "the spec ends before the proof file's next public statement",
    KindDiffers "the proof file has another kind of statement here",
    ModifiersDiffer "the sort's modifiers differ from the proof file's",
    BindersDiffer "the binders or return type differ from the proof file's",
    FormulasDiffer "the hypotheses, conclusion or body differ from the proof file's",
    // Errors before this one mean invalid; those after it are limits.
    Sorry "the proof uses Sorry",
    SortLimit "limit: more than 128 sorts",
    BoundVariableLimit "limit: more than 55 bound variables",
    ArgumentLimit "limit: more than 65535 arguments",
    HypothesisLimit "limit: more than 65535 hypotheses",
    PrecedenceLimit "limit: a precedence above 65534",
    DeclarationLimit "limit: too many terms or theorems",
    LibraryLimit "limit: the statements together are too large",
    StatementLimit "limit: this statement is too large",
    StackLimit "limit: too many entries on the stack",
    HeapLimit "limit: too many saved steps",
    StoreLimit "limit: too many expressions in one declaration",
    NameLimit "limit: too many names",
    NotationLimit "limit: too much notation",
}
