//! Data types. The constructors without arguments are the first numbers, and the others take turns at the rest, so every
//! number is a value of the type, unless all its constructors are constants.

use super::Header;
use crate::engine::{Engine, Result, Tag, fail, failure, limit};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::script::{Place, Script};
use crate::search::{Hints, Power};
use crate::terms::Term;
use mm0_library::Item;

/// A type with more constructors has no lemma for each pair of them until that is needed.
const MOST_PAIRED: usize = 8;

/// The theorem for the cases binds each argument, and its proof does so once more.
const MOST_ARGUMENTS: usize = 26;

struct Constructor {
    name: String,
    at: Place,
    /// Each with whether it is of the type itself.
    arguments: Vec<(Term, bool)>,
    /// It is `stride * tuple + offset`.
    offset: usize,
    symbol: u32,
}

impl Constructor {
    fn variables(&self) -> Vec<Term> {
        self.arguments.iter().map(|argument| argument.0).collect()
    }
}

impl Engine<'_> {
    pub(super) fn define_type(&mut self, header: &Header, clauses: &[Script]) -> Result {
        if !header.arguments.is_empty() {
            return fail("a type has no arguments");
        }
        let mut all = clauses.iter().map(|clause| self.constructor(header, clause)).collect::<Result<Vec<_>>>()?;
        let mut order: Vec<_> = (0..all.len()).collect();
        // Only the first can equal its own argument, so that one has none of the type.
        order.sort_by_key(|&index| {
            (!all[index].arguments.is_empty(), all[index].arguments.iter().any(|argument| argument.1))
        });
        if all[order[0]].arguments.iter().any(|argument| argument.1) {
            return fail("a type needs a constructor that has no argument of that type");
        }
        order.into_iter().enumerate().for_each(|(offset, index)| all[index].offset = offset);
        let stride = all.iter().filter(|own| !own.arguments.is_empty()).count();
        for own in &mut all {
            let body = self.encoding(stride, own.offset, &own.variables());
            own.symbol = self.declare_def(&own.name, header.role(), true, &own.variables(), body, own.at)?;
            self.tag(Item::Term(own.symbol), Tag::Constructor);
        }
        let mut rules = Vec::new();
        for (index, own) in all.iter().enumerate() {
            if all.len() <= MOST_PAIRED {
                rules.extend(self.differences(own, &all[..index])?);
            } else {
                let built = self.apply(own.symbol, &own.variables());
                self.declare_place(built, [all.len() - stride, stride], own.offset)?;
            }
            if !own.arguments.is_empty() {
                rules.extend(self.constructor_rules(own)?);
            }
        }
        self.tag_theorems(rules);
        let subject = self.new_parameter("x", self.symbols.nat);
        let cases = self.type_cases(&all, stride, subject)?;
        let cases = self.declare(&format!("{}_cases", header.name), false, cases, header.at)?;
        if stride > 0 {
            let induction = self.type_induction(&all, cases, subject)?;
            self.declare(&format!("{}_induction", header.name), false, induction, header.at)?;
        }
        Ok(())
    }

    /// `[name x (y type)]`
    fn constructor(&mut self, header: &Header, clause: &Script) -> Result<Constructor> {
        let (name, written) =
            clause.call().ok_or_else(|| failure("expected a constructor and its arguments").at(clause.at))?;
        if written.len() > MOST_ARGUMENTS {
            let help = "define-record takes any number of fields".into();
            return Err(limit(format!("a constructor has at most {MOST_ARGUMENTS} arguments"))
                .with("help", help)
                .at(clause.at));
        }
        let argument = |(index, argument): (usize, &Script)| match argument.call() {
            Some((name, _)) if written[..index].iter().any(|own| own.call().is_some_and(|call| call.0 == name)) => {
                Err(failure("this argument is named twice").at(argument.at))
            }
            Some((name, of @ ([] | [_]))) => Ok((
                self.new_parameter(name, self.symbols.nat),
                of.first().and_then(Script::name) == Some(&header.name),
            )),
            _ => Err(failure("expected a name, or (name type)").at(argument.at)),
        };
        let arguments = written.iter().enumerate().map(argument).collect::<Result<_>>()?;
        Ok(Constructor { name: name.into(), at: clause.items()[0].at, arguments, offset: 0, symbol: 0 })
    }

    fn encoding(&mut self, stride: usize, offset: usize, arguments: &[Term]) -> Term {
        let (tuple, factor, constant) = (self.tuple(arguments), self.small(stride), self.small(offset));
        let scaled = if stride == 1 { tuple } else { self.apply(self.symbols.mul, &[factor, tuple]) };
        match (arguments, offset) {
            ([], _) => constant,
            (_, 0) => scaled,
            _ => self.apply(self.symbols.add, &[scaled, constant]),
        }
    }

    fn other_variables(&mut self, constructor: &Constructor) -> Vec<Term> {
        constructor
            .variables()
            .into_iter()
            .map(|own| self.new_parameter(&format!("{}_2", self.variable_name(own)), self.symbols.nat))
            .collect()
    }

    /// Proves a formula by arithmetic, from what some constructions are.
    pub(super) fn by_encoding(&mut self, constructions: &[Term], facts: &[Proof], goal: Term) -> Result<Proof> {
        let meanings = constructions.iter().map(|&own| self.unfold(own)).collect::<Result<Vec<_>>>()?;
        self.decide(Power::ARITHMETIC, &[&meanings, facts].concat(), goal)
    }

    fn differences(&mut self, own: &Constructor, earlier: &[Constructor]) -> Result<Vec<(u32, Tag)>> {
        let built = self.apply(own.symbol, &own.variables());
        let mut rules = Vec::new();
        for other in earlier {
            let arguments = self.other_variables(other);
            let different = self.apply(other.symbol, &arguments);
            let equation = self.equation(different, built);
            let goal = self.not(equation);
            let proof = self.by_encoding(&[built, different], &[], goal)?;
            rules.push((self.declare(&format!("{}_ne_{}", other.name, own.name), false, proof, own.at)?, Tag::Simp));
        }
        Ok(rules)
    }

    /// `_inj` and `_size`.
    fn constructor_rules(&mut self, own: &Constructor) -> Result<[(u32, Tag); 2]> {
        let symbols = self.symbols;
        let variables = own.variables();
        let built = self.apply(own.symbol, &variables);
        let others = self.other_variables(own);
        let (twin, tuples) = (self.apply(own.symbol, &others), [self.tuple(&variables), self.tuple(&others)]);
        let parts: Vec<_> = variables.iter().zip(&others).map(|(&left, &right)| self.equation(left, right)).collect();
        let (parts, same, same_tuples) =
            (self.join(symbols.and, &parts), self.equation(built, twin), self.equation(tuples[0], tuples[1]));
        let (goal, apart) = (self.equation(same, parts), self.simplify(&mut Simplifier::evaluator(), same_tuples)?);
        let proof = self.by_encoding(&[built, twin], apart.as_slice(), goal)?;
        let injective = self.declare(&format!("{}_inj", own.name), false, proof, own.at)?;
        let order = if own.offset == 0 { symbols.le } else { symbols.lt };
        let bounds: Vec<_> = variables.iter().map(|&variable| self.apply(order, &[variable, built])).collect();
        let goal = self.join(symbols.and, &bounds);
        let proof = self.by_encoding(&[built], &[], goal)?;
        let size = self.declare(&format!("{}_size", own.name), false, proof, own.at)?;
        Ok([(injective, Tag::Simp), (size, Tag::Bound)])
    }

    /// `x = first \/ E. a E. b x = second a b \/ ...`, which for constants alone needs `x` to be small.
    fn type_cases(&mut self, all: &[Constructor], stride: usize, subject: Term) -> Result<Proof> {
        let (symbols, mut parts, mut facts) = (self.symbols, Vec::new(), Vec::new());
        let [constants, factor] = [all.len() - stride, stride].map(|number| self.small(number));
        let rest = self.apply(symbols.sub, &[subject, constants]);
        let tuple = self.apply(symbols.div, &[rest, factor]);
        for own in all {
            let (variables, count) = (own.variables(), own.arguments.len());
            let built = self.apply(own.symbol, &variables);
            let equation = self.equation(subject, built);
            let part = *parts.push_mut(self.bind_all(symbols.ex, &variables, equation));
            let values: Vec<_> = (0..count).map(|index| self.projection(tuple, index, count)).collect();
            let code = self.encoding(stride, own.offset, &[tuple][..count.min(1)]);
            let condition = self.equation(subject, code);
            facts.push(self.assuming(condition, |this, assumed| {
                this.witness(part, &values, |this, goal| {
                    let (again, built) = (this.tuple(&values), this.children(goal)[1]);
                    let whole = this.simplify(&mut Simplifier::with_tagged(), again)?;
                    let parts = this.simplify(&mut Simplifier::with_tagged(), tuple)?;
                    this.by_encoding(
                        &[built],
                        &[assumed].into_iter().chain(whole).chain(parts).collect::<Vec<_>>(),
                        goal,
                    )
                })
            })?);
        }
        let goal = self.join(symbols.or, &parts);
        let is_small = self.apply(symbols.lt, &[subject, constants]);
        self.assuming_all(&[is_small][..usize::from(stride == 0)], Vec::new(), &mut |this, premises| {
            this.by_contradiction(goal, |this, mut doubt| {
                let mut denials = Vec::new();
                for (own, &fact) in all.iter().zip(&facts) {
                    let mut denial = doubt;
                    if denials.len() + 1 < all.len() {
                        denial = this.rule("not_or_left", &[doubt], &[])?;
                        doubt = this.rule("not_or_right", &[doubt], &[])?;
                    }
                    denials.push((own.offset, this.rule("modus_tollens", &[fact, denial], &[])?));
                }
                denials.sort_by_key(|denial| denial.0);
                this.count_up(denials.into_iter().map(|denial| denial.1), premises)
            })
        })
    }

    /// Refutes that a number is none of the codes that it could be. They come in order, so it is above each in turn.
    fn count_up(&mut self, denials: impl Iterator<Item = Proof>, premises: &[Proof]) -> Result<Proof> {
        let mut above = None;
        for denial in denials {
            let equation = self.children(self.formula(denial))[0];
            let [subject, code] = [0, 1].map(|index| self.children(equation)[index]);
            let goal = self.apply(self.symbols.lt, &[code, subject]);
            above = Some(self.decide(Power::ARITHMETIC, &[above.as_slice(), &[denial]].concat(), goal)?);
        }
        let falsity = self.constant(false);
        self.decide(Power::ARITHMETIC, &[above.as_slice(), premises].concat(), falsity)
    }

    fn type_induction(&mut self, all: &[Constructor], cases: u32, subject: Term) -> Result<Proof> {
        let (symbols, class) = (self.symbols, self.new_parameter("A", self.symbols.set));
        let step = |own: &Constructor| {
            let recursive = own.arguments.iter().filter(|argument| argument.1).map(|argument| argument.0);
            let members: Vec<_> = recursive
                .chain([self.apply(own.symbol, &own.variables())])
                .map(|value| self.apply(symbols.mem, &[value, class]))
                .collect();
            let body = self.join(symbols.imp, &members);
            self.bind_all(symbols.all, &own.variables(), body)
        };
        let steps: Vec<_> = all.iter().map(step).collect();
        self.assuming_all(&steps, Vec::new(), &mut |this, steps| {
            let strong = this.rule("strong_induction", &[], &[class, subject])?;
            let wanted = this.children(this.formula(strong))[0];
            let step = this.for_any(None, |this, value| {
                let body = this.open(wanted, value);
                let [smaller, goal] =
                    this.as_call(symbols.imp, body).ok_or_else(|| failure("strong_induction has another form"))?;
                this.assuming(smaller, |this, smaller| {
                    let (shapes, mut steps) = (this.theorem(cases, &[value])?, steps.iter());
                    this.cases(shapes, &mut |this, shape| {
                        let step = steps.next().copied();
                        this.assuming(shape, |this, shape| {
                            this.auto(
                                &[shape, smaller].into_iter().chain(step).collect::<Vec<_>>(),
                                goal,
                                &Hints::default(),
                                true,
                            )
                        })
                    })
                })
            })?;
            this.mp(strong, step)
        })
    }
}
