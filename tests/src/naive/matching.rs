//! Compares what the spec claims with what the proof file declares.

use super::logic::{Assertion, Declaration, Expr, Shape, Variable};
use super::proof::Proved;
use super::{Checked, require};

pub fn check(claimed: &[Declaration], proved: &[Proved]) -> Checked<()> {
    let is_term = |p: &&Proved| matches!(p.declaration, Declaration::Term(_) | Declaration::Def(..));
    let terms = proved.iter().filter(is_term).enumerate();
    let public_terms: Vec<usize> = terms.filter(|(_, p)| !p.local).map(|(term, _)| term).collect();
    let public: Vec<_> = proved.iter().filter(|p| !p.local).map(|p| &p.declaration).collect();
    require(claimed.len() == public.len(), "both files declare equally many things")?;
    for (claimed, proved) in claimed.iter().zip(public) {
        let mut matcher = Matcher { public_terms: &public_terms, dummies: Vec::new() };
        require(matcher.same_declaration(claimed, proved), "a declaration is the spec's")?;
    }
    Ok(())
}

struct Matcher<'a> {
    /// The proof file's number for each term of the spec.
    public_terms: &'a [usize],
    /// The pairs of dummies that have met.
    dummies: Vec<(usize, usize)>,
}

impl Matcher<'_> {
    fn same_declaration(&mut self, claimed: &Declaration, proved: &Declaration) -> bool {
        use Declaration::*;
        match (claimed, proved) {
            (Sort(a), Sort(b)) => a == b,
            (Term(a), Term(b)) | (Def(a, None), Def(b, _)) => a == b,
            (Def(a, Some(x)), Def(b, Some(y))) => a == b && self.same(x, y),
            (Axiom(a), Axiom(b)) | (Theorem(a), Theorem(b)) => self.same_assertion(a, b),
            _ => false,
        }
    }

    fn same_assertion(&mut self, claimed: &Assertion, proved: &Assertion) -> bool {
        claimed.binders == proved.binders
            && self.all_same(&claimed.hypotheses, &proved.hypotheses)
            && self.same(&claimed.conclusion, &proved.conclusion)
    }

    fn all_same(&mut self, claimed: &[Expr], proved: &[Expr]) -> bool {
        claimed.len() == proved.len() && claimed.iter().zip(proved).all(|(a, b)| self.same(a, b))
    }

    fn same(&mut self, claimed: &Expr, proved: &Expr) -> bool {
        match (&claimed.shape, &proved.shape) {
            (&Shape::Bound(Variable::Dummy(a)), &Shape::Bound(Variable::Dummy(b))) => {
                self.dummies.push((a, b));
                let one_to_one = self.dummies.iter().all(|&(x, y)| (x == a) == (y == b));
                one_to_one && claimed.sort == proved.sort
            }
            (Shape::Bound(a), Shape::Bound(b)) => a == b,
            (Shape::Regular(a), Shape::Regular(b)) => a == b,
            (Shape::Application(f, xs), Shape::Application(g, ys)) => {
                self.public_terms[*f] == *g && self.all_same(xs, ys)
            }
            _ => false,
        }
    }
}
