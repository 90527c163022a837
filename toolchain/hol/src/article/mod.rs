//! Writes an OpenTheory article.
//!
//! A rule is kept as a sequent, with its parameters and its conclusion's variables free, so that applying it is one
//! substitution. Only what is assumed or exported is turned into one closed formula.

mod instance;
mod logic;
mod objects;
mod proof;

use crate::syntax::{Content, Declaration, Number, Theory, Type};
use crate::translate::Spelling;
use crate::{Selection, Sink};
use logic::{Logic, Variable};
use mm0_library::{NodeId, Result};
use objects::{Command, Object};
use proof::Proof;

const NAMESPACE: &str = "MM0";

/// What is left of a declaration.
#[derive(Default)]
struct Kept {
    /// A sort's type, or a term's constant.
    object: Object,
    /// A sort's judgement, a def's equation, or a rule's sequent.
    fact: Object,
    parameters: Vec<Variable>,
    bound: Vec<Variable>,
}

/// One of the binders and hypotheses that make a sequent a formula.
#[derive(Clone, Copy)]
enum Layer {
    ForAll(Variable),
    If(Object),
}

pub fn write_article(selection: &Selection, sink: Sink) -> Result {
    let (mut logic, mut kept) = (Logic::new(), Vec::new());
    selection.export(Spelling::avoiding(&[]), |theory, declaration, is_wanted| {
        logic.objects.forget_nodes();
        let own = write(&mut logic, &kept, theory, declaration, is_wanted);
        kept.push(own);
        sink(&std::mem::take(&mut logic.objects.text))
    })?;
    logic.objects.clear_dictionary();
    sink(&logic.objects.text)
}

fn write(logic: &mut Logic, kept: &[Kept], theory: &Theory, declaration: &Declaration, is_wanted: bool) -> Kept {
    let (Declaration { name, scope, content, .. }, mut own) = (declaration, Kept::default());
    let (sort, full_name) = (|sort: Number| kept[sort as usize].object, format!("{NAMESPACE}.{name}"));
    let type_of = |logic: &mut Logic, of: &Type| {
        logic.function_type(&of.arguments.iter().copied().map(sort).collect::<Vec<_>>(), sort(of.result))
    };
    logic.objects.text += &format!("# {name}\n");
    for (name, of) in &scope.parameters {
        let of = type_of(logic, of);
        own.parameters.push(logic.variable(name, of));
    }
    own.bound = scope.bound.iter().map(|(name, of)| logic.variable(name, sort(*of))).collect();
    let mut proof = Proof::new(logic, kept, theory, declaration, &own.bound, &own.parameters);
    match content {
        Content::Sort(judgement) => {
            own.object = logic.base_type(&full_name);
            own.fact = judgement
                .as_ref()
                .map_or(0, |name| logic.constant(&format!("{NAMESPACE}.{name}"), &[own.object], logic.boolean));
        }
        Content::Inhabitant(_) => logic.objects.text += "# Every type of HOL has an element.\n",
        Content::Term(result, value) => {
            let body = value.map(|value| scope.unbind(value)).map(|(variables, body)| (variables, proof.object(body)));
            let (arguments, result): (Vec<_>, _) =
                (own.parameters.iter().map(|own| own.of).collect(), type_of(logic, result));
            let Some((variables, body)) = body else {
                return Kept { object: logic.constant(&full_name, &arguments, result), ..own };
            };
            let variables: Vec<_> = own
                .parameters
                .iter()
                .copied()
                .chain(variables.iter().map(|&index| own.bound[usize::from(index)]))
                .collect();
            let operands = [logic.objects.name(&full_name), logic.lambda(&variables, body)];
            let definition = logic.make(Command::DefineConst, &operands);
            logic.objects.write(definition);
            let (equation, constant) = (logic.objects.keep_top(), logic.objects.keep_top());
            let (of, equation) = (logic.function_type(&arguments, result), logic.open(equation, &variables, body));
            (own.object, own.fact) =
                (logic.objects.lasting(Command::ConstTerm, &[constant, of]), logic.objects.keep(equation));
        }
        Content::Rule { hypotheses, conclusion, proof: root } => {
            let (variables, body) = scope.unbind(*conclusion);
            let mut layers: Vec<_> = own.parameters.iter().copied().map(Layer::ForAll).collect();
            layers.extend(hypotheses.iter().map(|hypothesis| Layer::If(proof.formula(hypothesis.1))));
            layers.extend(variables.iter().map(|&index| Layer::ForAll(own.bound[usize::from(index)])));
            let (body, sequent) = (proof.formula(body), root.map(|root: NodeId| proof.object(scope.unbind(root).1)));
            own.fact = rule(logic, &layers, body, sequent, is_wanted);
        }
    }
    own
}

/// Keeps the sequent, which for an axiom comes from assuming its formula.
fn rule(logic: &mut Logic, layers: &[Layer], mut formula: Object, sequent: Option<Object>, is_wanted: bool) -> Object {
    // From the inside out, each layer with the formula that it is around.
    let mut wrap = |&layer: &Layer| {
        let outer = match layer {
            Layer::ForAll(variable) => logic.for_all(variable, formula),
            Layer::If(condition) => logic.implies(condition, formula),
        };
        (layer, std::mem::replace(&mut formula, outer))
    };
    let layers: Vec<_> = layers.iter().rev().map(&mut wrap).collect();
    let Some(sequent) = sequent else {
        let sequent = layers.iter().rfold(logic.axiom(formula), |theorem, &(layer, inner)| match layer {
            Layer::ForAll(variable) => logic.specialise(variable, inner, theorem),
            Layer::If(condition) => logic.undischarge(condition, inner, theorem),
        });
        return logic.objects.keep(sequent);
    };
    let sequent = logic.objects.keep(sequent);
    if is_wanted {
        let theorem = layers.iter().fold(sequent, |theorem, &(layer, inner)| match layer {
            Layer::ForAll(variable) => logic.generalise(variable, inner, theorem),
            Layer::If(condition) => logic.discharge(condition, inner, theorem),
        });
        let operands = [theorem, logic.objects.list(&[]), formula];
        let export = logic.make(Command::Thm, &operands);
        logic.objects.write(export);
    }
    sequent
}
