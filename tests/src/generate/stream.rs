//! Encodes expressions as proof and unify commands.
//!
//! Every step is saved at first, so that equal expressions are the same pointer. Most saves that
//! nothing refers to are dropped at the end.

use super::dice::{Dice, Slip};
use super::theory::Expr;
use crate::assembler::{Binder, Proof, Unify};
use std::collections::BTreeMap;

pub struct ProofStream<'a> {
    dice: &'a Dice,
    commands: Vec<Proof>,
    arity: usize,
    heap_size: u32,
    built: BTreeMap<Expr, u32>,
}

impl<'a> ProofStream<'a> {
    pub fn new(dice: &'a Dice, arity: usize) -> Self {
        let built = (0..arity).map(|index| (Expr::Var(index), index as u32)).collect();
        Self { dice, commands: Vec::new(), arity, heap_size: arity as u32, built }
    }

    pub fn push(&mut self, command: Proof) {
        self.commands.push(command);
    }

    /// Adds a command that grows the heap, and returns the new index.
    pub fn push_saving(&mut self, command: Proof) -> u32 {
        self.push(command);
        self.heap_size += 1;
        self.heap_size - 1
    }

    pub fn expr(&mut self, expr: &Expr, variables: &[Binder]) {
        let copy = matches!(expr, Expr::App(..)) && self.dice.slips(Slip::CopiedExpression);
        if let Some(&index) = self.built.get(expr).filter(|_| !copy) {
            return self.push(Proof::Ref(index));
        }
        let command = match expr {
            Expr::Var(dummy) => Proof::Dummy(variables[*dummy].sort.into()),
            Expr::App(term, arguments) => {
                arguments.iter().for_each(|argument| self.expr(argument, variables));
                Proof::TermSave(*term as u32)
            }
        };
        let index = self.push_saving(command);
        self.built.insert(expr.clone(), index);
    }

    pub fn finish(self) -> Vec<Proof> {
        use Proof::*;
        let mut heap = Renumbering::new(self.arity);
        let mut out = Vec::new();
        for command in &self.commands {
            let mut needed = || {
                let is_used = self.commands.contains(&Ref(heap.next_old()));
                heap.add(is_used || self.dice.one_in(8))
            };
            match *command {
                Ref(index) => out.push(Ref(heap.new_index(index))),
                TermSave(term) if !needed() => out.push(Term(term)),
                ThmSave(theorem) if !needed() => out.push(Thm(theorem)),
                TermSave(term) if self.dice.one_in(8) => out.extend([Term(term), Save]),
                ThmSave(theorem) if self.dice.one_in(8) => out.extend([Thm(theorem), Save]),
                Dummy(_) | Hyp | ConvSave | Save => {
                    heap.add(true);
                    out.push(command.clone());
                }
                _ => out.push(command.clone()),
            }
        }
        out
    }
}

/// The stream for a def's value, or for a conclusion and then the hypotheses, last first.
pub fn unify_stream<'a>(
    dice: &Dice,
    variables: &[Binder],
    arity: usize,
    exprs: impl IntoIterator<Item = &'a Expr>,
) -> Vec<Unify> {
    use Unify::*;
    let mut saved: Vec<Expr> = (0..arity).map(Expr::Var).collect();
    let mut commands = Vec::new();
    for expr in exprs {
        commands.extend((!commands.is_empty()).then_some(UHyp));
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            let respell = matches!(expr, Expr::App(..)) && dice.one_in(4);
            if let Some(index) = saved.iter().position(|e| e == expr).filter(|_| !respell) {
                commands.push(URef(index as u32));
                continue;
            }
            saved.push(expr.clone());
            commands.push(match expr {
                Expr::Var(dummy) => UDummy(variables[*dummy].sort.into()),
                Expr::App(term, arguments) => {
                    pending.extend(arguments.iter().rev());
                    UTermSave(*term as u32)
                }
            });
        }
    }
    let mut heap = Renumbering::new(arity);
    let renumber = |command: &Unify| match *command {
        URef(index) => URef(heap.new_index(index)),
        UTermSave(term) => {
            let is_used = commands.contains(&URef(heap.next_old()));
            if heap.add(is_used || dice.one_in(8)) { UTermSave(term) } else { UTerm(term) }
        }
        UDummy(sort) => {
            heap.add(true);
            UDummy(sort)
        }
        _ => command.clone(),
    };
    commands.iter().map(renumber).collect()
}

/// Where each heap entry lands once some have been dropped.
struct Renumbering {
    new_indices: Vec<u32>,
    kept: u32,
}

impl Renumbering {
    fn new(arity: usize) -> Self {
        Self { new_indices: (0..arity as u32).collect(), kept: arity as u32 }
    }

    fn next_old(&self) -> u32 {
        self.new_indices.len() as u32
    }

    fn add(&mut self, keep: bool) -> bool {
        self.new_indices.push(self.kept);
        self.kept += u32::from(keep);
        keep
    }

    fn new_index(&self, old: u32) -> u32 {
        self.new_indices[old as usize]
    }
}
