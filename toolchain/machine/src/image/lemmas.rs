//! Generated lemmas, of which each is proved once however often it is asked for.

use std::collections::HashMap;

#[derive(Default)]
pub struct Lemmas {
    names: HashMap<String, String>,
    pub text: String,
}

impl Lemmas {
    /// The name of a lemma with this statement. `proof` may ask for others.
    pub fn get(&mut self, kind: &str, statement: String, proof: impl FnOnce(&mut Self) -> String) -> String {
        if let Some(name) = self.names.get(&statement) {
            return name.clone();
        }
        let proof = proof(self);
        let name = format!("{kind}_{}", self.names.len());
        self.text += &format!("theorem {name}: $ {statement} $ = {proof};\n");
        self.names.insert(statement, name.clone());
        name
    }

    pub fn evaluated(&mut self, kind: &str, statement: String) -> String {
        self.get(kind, statement, |_| "(by eval)".to_owned())
    }

    pub fn is_byte(&mut self, byte: u8) -> String {
        self.evaluated("byte", format!("{byte} < 256"))
    }

    /// That these bytes can be taken off the front of any list.
    pub fn splits(&mut self, bytes: &[u8]) -> String {
        let front: String = bytes.iter().map(|byte| format!("{byte} :: ")).collect();
        self.get("piece", format!("splits ({front}t) {} ({front}nil) t", bytes.len()), |lemmas| {
            let steps = bytes.iter().rev().enumerate().fold("splits_nil".to_owned(), |rest, (count, byte)| {
                format!("(splits_cons {} {} {rest})", lemmas.is_byte(*byte), lemmas.sum(count as u64, 1))
            });
            format!("'{steps}")
        })
    }

    /// A proof of `address <= base + size`.
    pub fn at_most(&mut self, address: u64, base: u64, size: u64) -> String {
        let mut bound = |value| self.evaluated("bound", format!("{value} <= {base} + {size}"));
        if address | 15 > base + size {
            return bound(address);
        }
        format!("(row_inside {} {})", bound(address | 15), self.evaluated("digit", format!("{} <= 15", address % 16)))
    }

    /// A proof of `large + small = ...`, from lemmas that neighbouring addresses share.
    pub fn sum(&mut self, large: u64, small: u64) -> String {
        let (high, low) = (large / 16, large % 16);
        if high == 0 || small >= 16 {
            return self.evaluated("sum", format!("{large} + {small} = {}", large + small));
        }
        match self.sum(low, small) {
            digits if low + small < 16 => format!("(mp hex_add_digit {digits})"),
            digits => format!("(mp (mp hex_add_digit_carry {digits}) {})", self.sum(high, 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_addresses_share_their_lemmas() {
        let mut lemmas = Lemmas::default();
        assert_eq!(lemmas.sum(0x4012, 3), lemmas.sum(0x4022, 3));
        assert_eq!(lemmas.text, "theorem sum_0: $ 2 + 3 = 5 $ = (by eval);\n");
    }
}
