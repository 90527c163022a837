//! Runs each statement's proof on the format's stack machine.

use super::logic::{self, Assertion, Binder, Declaration, Expr, Shape, Signature, Sort};
use super::mmb::{Command, Rule, Statement};
use super::unify::{Pattern, Unifier};
use super::{Checked, require};
use std::rc::Rc;

#[derive(Default)]
pub struct Library {
    pub declarations: Vec<Proved>,
    pub uses_sorry: bool,
    sorts: Vec<Sort>,
    terms: Vec<(Signature, Option<Pattern>)>,
    rules: Vec<Rule>,
}

pub struct Proved {
    pub declaration: Declaration,
    pub local: bool,
}

pub fn check(statements: Vec<Statement>) -> Checked<Library> {
    let mut library = Library::default();
    for statement in statements {
        let (declaration, local) = match statement {
            Statement::Sort(sort) => {
                library.sorts.push(sort);
                (Declaration::Sort(sort), false)
            }
            Statement::Term(signature) => {
                logic::check_signature(&library.sorts, &signature)?;
                library.terms.push((signature.clone(), None));
                (Declaration::Term(signature), false)
            }
            Statement::Def { local, signature, body, proof } => {
                let value = library.define(&signature, body, &proof)?;
                (Declaration::Def(signature, Some(value)), local)
            }
            Statement::Axiom { rule, proof } => {
                (Declaration::Axiom(library.assert(rule, &proof, Item::into_expr)?), false)
            }
            Statement::Theorem { local, rule, proof } => {
                (Declaration::Theorem(library.assert(rule, &proof, Item::into_proof)?), local)
            }
        };
        library.declarations.push(Proved { declaration, local });
    }
    Ok(library)
}

impl Library {
    fn define(&mut self, signature: &Signature, body: Pattern, proof: &[Command]) -> Checked<Expr> {
        logic::check_signature(&self.sorts, signature)?;
        let proves = |c: &Command| matches!(c, Command::Thm(_) | Command::Hyp | Command::Sorry);
        require(!proof.iter().any(proves), "a def's stream proves nothing")?;
        let mut machine = Machine::new(self, &signature.binders);
        let value = machine.run(proof)?.into_expr()?;
        logic::check_definition(signature, &value)?;
        Unifier::for_def(&machine.arguments).unify(&body, &value)?;
        self.terms.push((signature.clone(), Some(body)));
        Ok(value)
    }

    fn assert(
        &mut self,
        rule: Rule,
        proof: &[Command],
        conclusion_of: fn(Item) -> Checked<Expr>,
    ) -> Checked<Assertion> {
        logic::check_binders(&self.sorts, &rule.binders)?;
        let mut machine = Machine::new(self, &rule.binders);
        let conclusion = conclusion_of(machine.run(proof)?)?;
        let Machine { arguments, hypotheses, .. } = machine;
        require(self.sorts[conclusion.sort].provable, "a conclusion is provable")?;
        require(hypotheses.len() == rule.hypotheses_last_first.len(), "hypotheses are listed")?;
        let mut unifier = Unifier::for_theorem(&arguments);
        unifier.unify(&rule.conclusion, &conclusion)?;
        for (pattern, hypothesis) in rule.hypotheses_last_first.iter().zip(hypotheses.iter().rev()) {
            unifier.unify(pattern, hypothesis)?;
        }
        self.uses_sorry |= proof.iter().any(|command| matches!(command, Command::Sorry));
        let binders = rule.binders.clone();
        self.rules.push(rule);
        Ok(Assertion { binders, hypotheses, conclusion })
    }
}

#[derive(Clone)]
enum Item {
    Expr(Expr),
    Proof(Expr),
    Conversion(Expr, Expr),
    Obligation(Expr, Expr),
}

impl Item {
    fn into_expr(self) -> Checked<Expr> {
        if let Item::Expr(expr) = self { Ok(expr) } else { Err("an expression is on top") }
    }

    fn into_proof(self) -> Checked<Expr> {
        if let Item::Proof(expr) = self { Ok(expr) } else { Err("a proof is on top") }
    }

    fn into_obligation(self) -> Checked<(Expr, Expr)> {
        if let Item::Obligation(a, b) = self { Ok((a, b)) } else { Err("an obligation is on top") }
    }
}

struct Machine<'a> {
    library: &'a Library,
    binders: &'a [Binder],
    arguments: Vec<Expr>,
    dummies: usize,
    hypotheses: Vec<Expr>,
    heap: Vec<Item>,
    stack: Vec<Item>,
}

impl<'a> Machine<'a> {
    fn new(library: &'a Library, binders: &'a [Binder]) -> Self {
        let arguments: Vec<Expr> = binders.iter().enumerate().map(|(at, binder)| logic::argument(at, binder)).collect();
        let heap = arguments.iter().cloned().map(Item::Expr).collect();
        Self { library, binders, arguments, dummies: 0, hypotheses: vec![], heap, stack: vec![] }
    }

    fn run(&mut self, proof: &[Command]) -> Checked<Item> {
        proof.iter().try_for_each(|&command| self.step(command))?;
        require(self.stack.len() == 1, "a proof leaves one item")?;
        self.pop()
    }

    fn step(&mut self, command: Command) -> Checked<()> {
        match command {
            Command::Term(term) => {
                let (signature, _) = self.library.terms.get(term).ok_or("a term is declared")?;
                let arguments = self.pop_arguments(signature.binders.len())?;
                self.stack.push(Item::Expr(logic::application(term, signature, arguments)?));
            }
            Command::Ref(index) => self.recall(index)?,
            Command::Dummy(sort) => {
                let dummy = logic::dummy(&self.library.sorts, self.dummies, sort)?;
                self.dummies += 1;
                logic::check_bound_count(self.binders, self.dummies)?;
                self.heap.push(Item::Expr(dummy.clone()));
                self.stack.push(Item::Expr(dummy));
            }
            Command::Thm(theorem) => self.apply(theorem)?,
            Command::Hyp => {
                let hypothesis = self.pop()?.into_expr()?;
                require(self.library.sorts[hypothesis.sort].provable, "a hypothesis is provable")?;
                self.hypotheses.push(hypothesis.clone());
                self.heap.push(Item::Proof(hypothesis));
            }
            Command::Conv => {
                let proved = self.pop()?.into_proof()?;
                let goal = self.pop()?.into_expr()?;
                self.stack.extend([Item::Proof(goal.clone()), Item::Obligation(goal, proved)]);
            }
            Command::Refl => {
                let (left, right) = self.pop()?.into_obligation()?;
                require(Rc::ptr_eq(&left, &right), "Refl meets the very same expression")?;
            }
            Command::Sym => {
                let (left, right) = self.pop()?.into_obligation()?;
                self.stack.push(Item::Obligation(right, left));
            }
            Command::Cong => self.congruence()?,
            Command::Unfold => self.unfold()?,
            Command::ConvCut => {
                let (left, right) = self.pop()?.into_obligation()?;
                self.stack.push(Item::Conversion(left.clone(), right.clone()));
                self.stack.push(Item::Obligation(left, right));
            }
            Command::ConvSave => match self.pop()? {
                conversion @ Item::Conversion(..) => self.heap.push(conversion),
                _ => return Err("a conversion is on top"),
            },
            Command::Save => match self.stack.last() {
                None | Some(Item::Obligation(..)) => return Err("what is saved is no obligation"),
                Some(item) => self.heap.push(item.clone()),
            },
            Command::Sorry => match self.pop()? {
                Item::Expr(goal) => self.stack.push(Item::Proof(goal)),
                Item::Obligation(..) => {}
                _ => return Err("Sorry takes an expression or an obligation"),
            },
        }
        Ok(())
    }

    fn recall(&mut self, index: usize) -> Checked<()> {
        match self.heap.get(index).ok_or("Ref is inside the heap")?.clone() {
            Item::Conversion(a, b) => {
                let (left, right) = self.pop()?.into_obligation()?;
                let same = Rc::ptr_eq(&a, &left) && Rc::ptr_eq(&b, &right);
                require(same, "a saved conversion proves its own sides")?;
            }
            item => self.stack.push(item),
        }
        Ok(())
    }

    fn apply(&mut self, theorem: usize) -> Checked<()> {
        let rule = self.library.rules.get(theorem).ok_or("a theorem is declared")?;
        let conclusion = self.pop()?.into_expr()?;
        let arguments = self.pop_arguments(rule.binders.len())?;
        logic::check_arguments(&rule.binders, &arguments)?;
        logic::check_disjointness(&rule.binders, &arguments)?;
        let mut unifier = Unifier::for_theorem(&arguments);
        unifier.unify(&rule.conclusion, &conclusion)?;
        for hypothesis in &rule.hypotheses_last_first {
            unifier.unify(hypothesis, &self.pop()?.into_proof()?)?;
        }
        self.stack.push(Item::Proof(conclusion));
        Ok(())
    }

    fn congruence(&mut self) -> Checked<()> {
        let (left, right) = self.pop()?.into_obligation()?;
        match (&left.shape, &right.shape) {
            (Shape::Application(f, lefts), Shape::Application(g, rights)) if f == g => {
                let pairs = lefts.iter().zip(rights).rev();
                self.stack.extend(pairs.map(|(a, b)| Item::Obligation(a.clone(), b.clone())));
                Ok(())
            }
            _ => Err("Cong meets one term on both sides"),
        }
    }

    fn unfold(&mut self) -> Checked<()> {
        let unfolded = self.pop()?.into_expr()?;
        let (left, right) = self.pop()?.into_obligation()?;
        let Shape::Application(term, arguments) = &left.shape else {
            return Err("a variable does not unfold");
        };
        let body = self.library.terms[*term].1.as_ref().ok_or("only a def unfolds")?;
        Unifier::for_def(arguments).unify(body, &unfolded)?;
        self.stack.push(Item::Obligation(unfolded, right));
        Ok(())
    }

    fn pop(&mut self) -> Checked<Item> {
        self.stack.pop().ok_or("the stack is not empty")
    }

    fn pop_arguments(&mut self, count: usize) -> Checked<Vec<Expr>> {
        let first = self.stack.len().checked_sub(count).ok_or("the stack holds the arguments")?;
        self.stack.drain(first..).map(Item::into_expr).collect()
    }
}
