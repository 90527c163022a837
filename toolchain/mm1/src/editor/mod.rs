//! What an editor asks about a file. Places are byte offsets in a [`Source`](crate::Source).

mod complete;
mod describe;
mod index;
mod outline;
mod query;
mod remark;
mod scripts;

pub use complete::{Completion, closeness};
pub(crate) use index::{Index, Sense};
pub use outline::{Heading, headings, lexemes};
pub use query::{Hover, Symbol};
pub use remark::Remark;

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Sort,
    Term,
    Theorem,
    /// A token of a term's notation.
    Token,
    /// These two belong to one declaration.
    Variable,
    Hypothesis,
    /// These three are Lisp.
    Global,
    Builtin,
    Local,
    Keyword,
    Comment,
    String,
    Number,
}
