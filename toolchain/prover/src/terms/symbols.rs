//! The sorts and terms that the tactics know.

use crate::engine::{Host, Result, failure};
use mm0_library::Item;

/// Stands for a symbol that need not have been declared yet. It is only ever compared.
const MISSING: u32 = u32::MAX;

macro_rules! symbols {
    ($($field:ident $name:literal $signature:literal)* ; $($late:ident $late_signature:literal)*) => {
        #[derive(Clone, Copy)]
        pub struct Symbols {
            pub wff: u8,
            pub nat: u8,
            pub set: u8,
            pub digits: [u32; 16],
            $(pub $field: u32,)*
            $(pub $late: u32,)*
        }

        impl Symbols {
            pub fn find(host: &dyn Host) -> Result<Self> {
                let need = |name: &str, signature| term(host, name, signature).ok_or_else(|| {
                    let help = "import \"mm0:library\", which has what they rest on".into();
                    failure(format!("the tactics need the term {name} of spec/peano.mm0")).with("help", help)
                });
                let mut symbols = Self {
                    $($field: need($name, $signature)?,)*
                    $($late: term(host, stringify!($late), $late_signature).unwrap_or(MISSING),)*
                    wff: 0, nat: 0, set: 0, digits: [0; 16],
                };
                for (value, digit) in symbols.digits.iter_mut().enumerate() {
                    *digit = need(&format!("d{value}"), "n")?;
                }
                let sort = |term: u32| host.library().terms[term as usize].returns.sort;
                (symbols.wff, symbols.nat, symbols.set) = (sort(symbols.not), sort(symbols.suc), sort(symbols.class));
                Ok(symbols)
            }

            /// Whether the tactics treat it in their own way.
            pub fn is_known(&self, term: u32) -> bool {
                [$(self.$field,)* self.pow].contains(&term) || self.digits.contains(&term)
            }
        }
    };
}

// A signature has a letter for the sort of each argument and of the result, and `x` for a bound variable.
symbols! {
    imp "imp" "www" not "not" "ww" and "and" "www" or "or" "www" iff "iff" "www" truth "true" "w" falsity "false" "w"
    all "all" "xww" ex "ex" "xww" eq "eq" "nnw" ne "ne" "nnw" mem "mem" "nsw" class "class" "xws" same "same" "ssw"
    suc "suc" "nn" add "add" "nnn" mul "mul" "nnn" hex "hex" "nnn" le "le" "nnw" lt "lt" "nnw" sub "sub" "nnn"
    div "div" "nnn" modulo "mod" "nnn" choice "if" "wnnn" pair "pair" "nnn" fst "fst" "nn" snd "snd" "nn"
    lambda "lambda" "xns" app "app" "snn"
    ; pow "nnn" band "nnn" bor "nnn" bxor "nnn" shl "nnn" shr "nnn" bit "nnw" map "snn" member "nnw"
}

fn term(host: &dyn Host, name: &str, signature: &str) -> Option<u32> {
    let (Item::Term(number), library) = (host.find(name)?, host.library()) else { return None };
    let term = &library.terms[number as usize];
    let letter = |of: mm0_library::Type| match (&*library.sorts[usize::from(of.sort)].name, of.bound) {
        ("nat", true) => 'x',
        ("nat", _) => 'n',
        ("wff", _) => 'w',
        ("set", _) => 's',
        _ => '?',
    };
    let types = term.scope.arguments().iter().map(|argument| argument.of).chain([term.returns]);
    types.map(letter).eq(signature.chars()).then_some(number)
}
