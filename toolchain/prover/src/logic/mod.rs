//! Proofs in natural deduction, and their primitive rules.
//!
//! Assumptions and locals are in scope for the length of a closure. A proof knows which assumptions it really uses, so
//! search can skip the cases that did not matter, and lowering can leave them out.

mod connectives;
mod equality;
mod theorems;

pub use theorems::Statements;

use crate::engine::{Engine, Result, fail, failure};
use crate::terms::{Head, Term};
use mm0_library::recurse;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Proof(u32);

/// An assumption, and through it those before it. Zero is none.
pub type Context = u32;

/// What a binder says of one value.
#[derive(Clone, Copy)]
pub enum Instance {
    /// `A. x p -> p[a]`
    All,
    /// `p[a] -> E. x p`
    Exists,
    /// `a e. {x | p} <-> p[a]`
    Class,
    /// `(fun x => b) @ a = b[a]`
    Lambda,
}

/// How a proof about any value of a local becomes one about a binder.
#[derive(Clone, Copy)]
pub enum Closing {
    /// From `p` to `A. x p`.
    All,
    /// From `p -> q` to `E. x p -> q`.
    Exists,
    /// From an equation to the same under this binder.
    Congruence(u32),
}

#[derive(Clone)]
pub enum Rule {
    Assumption,
    /// With its arguments, and proofs of its first premises.
    Theorem(u32, Box<[Term]>, Box<[Proof]>),
    ModusPonens([Proof; 2]),
    Discharge(Context, Proof),
    Close(Closing, Term, Proof),
    /// With the binder and the value.
    Instance(Instance, Term, Term),
    /// An application of a def equals its body.
    Unfold,
    /// A goal whose failure has been noted.
    Failed,
    Sorry,
}

struct Inference {
    rule: Rule,
    formula: Term,
    /// The last assumption that it uses, and a bit for the depth of each. The top bit stands for all deeper ones.
    context: Context,
    uses: u128,
}

#[derive(Clone, Copy, Default)]
pub struct Assumption {
    pub formula: Term,
    /// Once it is discharged: the last assumption before it that the result uses.
    pub parent: Context,
    pub depth: u32,
}

pub struct Proofs {
    inferences: Vec<Inference>,
    assumptions: Vec<Assumption>,
    context: Context,
}

impl Default for Proofs {
    fn default() -> Self {
        Self { inferences: Vec::new(), assumptions: vec![Assumption::default()], context: 0 }
    }
}

const DEEPEST: u32 = u128::BITS - 1;

impl Rule {
    pub fn premises(&self) -> &[Proof] {
        match self {
            Self::Theorem(_, _, premises) => premises,
            Self::ModusPonens(premises) => premises,
            Self::Discharge(_, premise) | Self::Close(_, _, premise) => std::slice::from_ref(premise),
            _ => &[],
        }
    }
}

impl Engine<'_> {
    fn inference(&self, proof: Proof) -> &Inference {
        &self.proofs.inferences[proof.0 as usize]
    }

    pub fn formula(&self, proof: Proof) -> Term {
        self.inference(proof).formula
    }

    pub fn rule_of(&self, proof: Proof) -> &Rule {
        &self.inference(proof).rule
    }

    pub fn context_of(&self, proof: Proof) -> Context {
        self.inference(proof).context
    }

    pub fn assumption(&self, context: Context) -> Assumption {
        self.proofs.assumptions[context as usize]
    }

    fn push(&mut self, inference: Inference) -> Proof {
        self.proofs.inferences.push(inference);
        Proof(self.proofs.inferences.len() as u32 - 1)
    }

    fn infer(&mut self, rule: Rule, formula: Term) -> Proof {
        let premises = rule.premises().iter().map(|&premise| self.inference(premise));
        let (context, uses) = premises.fold((0, 0), |all, own| (own.context.max(all.0), all.1 | own.uses));
        self.push(Inference { rule, formula, context, uses })
    }

    pub fn failed(&mut self, formula: Term) -> Proof {
        self.infer(Rule::Failed, formula)
    }

    pub fn sorry(&mut self, formula: Term) -> Proof {
        self.infer(Rule::Sorry, formula)
    }

    /// The work may discharge the assumption, once.
    pub fn with_assumption<T>(&mut self, formula: Term, work: impl FnOnce(&mut Self, Proof) -> T) -> T {
        let (parent, context) = (self.proofs.context, self.proofs.assumptions.len() as Context);
        let depth = self.assumption(parent).depth + 1;
        self.proofs.assumptions.push(Assumption { formula, parent, depth });
        let assumed = self.push(Inference { rule: Rule::Assumption, formula, context, uses: 1 << depth.min(DEEPEST) });
        self.proofs.context = context;
        let result = recurse(|| work(self, assumed));
        self.proofs.context = parent;
        result
    }

    /// For the innermost assumption.
    pub fn depends_on(&self, proof: Proof, assumed: Proof) -> bool {
        self.context_of(proof) == self.context_of(assumed)
    }

    pub fn discharge(&mut self, assumed: Proof, proof: Proof) -> Proof {
        let own = self.context_of(assumed);
        let Assumption { formula, mut parent, depth } = self.assumption(own);
        let uses = self.inference(proof).uses & if depth <= DEEPEST { !(1 << depth) } else { u128::MAX };
        while parent != 0 && uses >> self.assumption(parent).depth.min(DEEPEST) & 1 == 0 {
            parent = self.assumption(parent).parent;
        }
        self.proofs.assumptions[own as usize].parent = parent;
        let formula = self.apply(self.symbols.imp, &[formula, self.formula(proof)]);
        self.push(Inference { rule: Rule::Discharge(own, proof), formula, context: parent, uses })
    }

    /// A proof of an implication.
    pub fn assuming(&mut self, formula: Term, work: impl FnOnce(&mut Self, Proof) -> Result<Proof>) -> Result<Proof> {
        self.with_assumption(formula, |this, assumed| work(this, assumed).map(|proof| this.discharge(assumed, proof)))
    }

    /// Without a name it gets one that is not in use.
    pub fn with_local<T>(&mut self, name: Option<&str>, work: impl FnOnce(&mut Self, Term) -> T) -> T {
        let local = self.make(Head::Local(self.terms.local_names.len() as u32), &[]);
        let name = name.map_or_else(|| self.unused_name(0), str::to_owned);
        self.terms.local_names.push(name);
        let result = recurse(|| work(self, local));
        self.terms.local_names.pop();
        result
    }

    /// No assumption that is in scope has the local.
    pub fn close(&mut self, closing: Closing, local: Term, proof: Proof) -> Proof {
        let (formula, symbols) = (self.formula(proof), self.symbols);
        let formula = match (closing, self.children(formula)) {
            (Closing::Exists, &[condition, result]) => {
                let exists = self.bind(symbols.ex, local, condition);
                self.apply(symbols.imp, &[exists, result])
            }
            (Closing::Congruence(binder), &[left, right]) => {
                let [left, right] = [left, right].map(|side| self.bind(binder, local, side));
                self.equation(left, right)
            }
            _ => self.bind(symbols.all, local, formula),
        };
        self.infer(Rule::Close(closing, local, proof), formula)
    }

    pub fn instance(&mut self, instance: Instance, binder: Term, value: Term) -> Proof {
        let (body, symbols) = (self.open(binder, value), self.symbols);
        let (symbol, sides) = match instance {
            Instance::All => (symbols.imp, [binder, body]),
            Instance::Exists => (symbols.imp, [body, binder]),
            Instance::Class => (symbols.iff, [self.apply(symbols.mem, &[value, binder]), body]),
            Instance::Lambda => (symbols.eq, [self.apply(symbols.app, &[binder, value]), body]),
        };
        let formula = self.apply(symbol, &sides);
        self.infer(Rule::Instance(instance, binder, value), formula)
    }

    pub fn mp(&mut self, implication: Proof, condition: Proof) -> Result<Proof> {
        let Some([wanted, result]) = self.as_call(self.symbols.imp, self.formula(implication)) else {
            return Err(failure("expected an implication").with("found", self.show(self.formula(implication))));
        };
        let condition = self.fit(condition, wanted)?;
        Ok(self.infer(Rule::ModusPonens([implication, condition]), result))
    }

    /// `application = body`
    pub fn unfold(&mut self, application: Term) -> Result<Proof> {
        let Head::Apply(symbol) = self.head(application) else { return fail("expected a def") };
        let (pattern, values) =
            (self.def_body(symbol)?, self.children(application).iter().copied().map(Some).collect::<Vec<_>>());
        let body = self.instantiate(pattern, &values);
        let formula = self.equation(application, body);
        Ok(self.infer(Rule::Unfold, formula))
    }
}
