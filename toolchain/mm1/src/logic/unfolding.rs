//! An `:unfold` may list its dummies or not. `get-decl` leaves them out, and a pattern that has them still fits.

use crate::lisp::{Value, atom};
use crate::session::Session;
use mm0_library::Kind;

/// A conversion, and whether its left side is meant.
type Side = (Value, bool);

impl Session {
    /// `(:unfold def arguments dummies conversion)`, if the value is that without its dummies.
    pub fn with_dummies(&mut self, value: &Value) -> Option<Value> {
        let [keyword, name, arguments, conversion] = value.items().take(5).collect::<Vec<_>>().try_into().ok()?;
        let def = self.library.terms[self.term_of(name.as_atom()?)? as usize].clone();
        let body = def.body?;
        let mut met: Vec<Option<Side>> = vec![None; body as usize + 1];
        met[body as usize] = Some((conversion.clone(), true));
        for node in (0..=body).rev() {
            let Some(side) = met[node as usize].take() else { continue };
            let (root, is_left) = self.root(side)?;
            if let Kind::Application(_) = def.scope.dag.kind(node) {
                for (&child, part) in def.scope.dag.children(node).iter().zip(root.items().skip(1)) {
                    met[child as usize].get_or_insert((part, is_left));
                }
            }
            met[node as usize] = Some((root, is_left));
        }
        let dummies = def.dummy_nodes().into_iter().filter_map(|(_, node)| met[node as usize].take());
        let dummies = Value::list(dummies.map(|side| side.0).collect::<Vec<_>>());
        Some(Value::list([keyword, name, arguments, dummies, conversion]))
    }

    /// The same side, as a variable or as a term with conversions for its arguments.
    fn root(&mut self, (mut conversion, mut is_left): Side) -> Option<Side> {
        loop {
            self.machine.tick().ok()?;
            let (head, rest) = conversion.as_application()?;
            match (head, &rest.to_vec()?[..]) {
                (atom::SYM, [inner]) => (conversion, is_left) = (inner.clone(), !is_left),
                (atom::UNFOLD, [def, arguments, ..]) if is_left => {
                    return Some((Value::cons(0, def.clone(), arguments.clone()), true));
                }
                (atom::UNFOLD, [.., inner]) => conversion = inner.clone(),
                _ => return Some((conversion, is_left)),
            }
        }
    }
}
