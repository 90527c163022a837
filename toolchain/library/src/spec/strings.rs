//! `input string` and `output string`: expressions that stand for bytes.

use super::read::IoStatement;
use crate::{Dag, Diagnostic, Kind, Library, NodeId, Result, Role, recurse};
use foldhash::HashMap;

const LONGEST: u64 = 1 << 30;
const MOST_STEPS: usize = 20_000_000;

/// A string is a tree, so that a def which doubles one takes no room.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Hex(u8),
    Char(u8),
    Empty,
    Byte(u8),
    /// An index into `Evaluator::joins`.
    Join(u32),
    /// Something of another sort, or a dummy.
    Opaque,
}

pub struct Evaluator<'a> {
    /// The proof file's declarations, with the spec's names.
    library: &'a Library,
    /// For each term of the spec, its number in `library`.
    public_terms: Vec<u32>,
    /// Two strings that are not empty, and their length together.
    joins: Vec<(Value, Value, u64)>,
    unfolded: HashMap<(u32, Vec<Value>), Value>,
    steps: usize,
}

/// The bytes that some expressions over a library's terms spell, one after the other.
pub fn spell(library: &Library, dag: &Dag, parts: &[NodeId]) -> Result<Vec<u8>> {
    Evaluator::new(library).spell(dag, parts)
}

impl<'a> Evaluator<'a> {
    pub fn new(library: &'a Library) -> Self {
        let public_terms = (0..).zip(&library.terms).filter(|(_, term)| term.role != Role::Local);
        let public_terms = public_terms.map(|(number, _)| number).collect();
        Self { library, public_terms, joins: Vec::new(), unfolded: HashMap::default(), steps: 0 }
    }

    pub fn bytes(&mut self, statement: &IoStatement) -> Result<Vec<u8>> {
        let mut dag = statement.dag.clone();
        dag.renumber(|kind| match kind {
            Kind::Application(term) => Kind::Application(self.public_terms[term as usize]),
            other => other,
        });
        self.spell(&dag, &statement.parts)
    }

    fn spell(&mut self, dag: &Dag, parts: &[NodeId]) -> Result<Vec<u8>> {
        let values = self.evaluate(dag, &[])?;
        let whole = parts.iter().try_fold(Value::Empty, |whole, &part| self.join(whole, values[part as usize]))?;
        let (mut bytes, mut pending) = (Vec::new(), vec![whole]);
        while let Some(value) = pending.pop() {
            match value {
                Value::Empty => {}
                Value::Byte(byte) => bytes.push(byte),
                Value::Join(index) => pending.extend([self.joins[index as usize].1, self.joins[index as usize].0]),
                _ => return Err(Diagnostic::invalid("this does not unfold to s0, s1, sadd, ch and x0 to xf alone")),
            }
        }
        Ok(bytes)
    }

    /// The value of each node.
    fn evaluate(&mut self, dag: &Dag, arguments: &[Value]) -> Result<Vec<Value>> {
        self.steps += dag.node_count();
        if self.steps > MOST_STEPS {
            return Err(Diagnostic::limit("the string takes more than 20 million steps to unfold"));
        }
        let mut values: Vec<Value> = Vec::with_capacity(dag.node_count());
        for node in 0..dag.node_count() as NodeId {
            let children = dag.children(node).iter().map(|&child| values[child as usize]).collect();
            values.push(match dag.kind(node) {
                Kind::Variable(index) => arguments.get(index as usize).copied().unwrap_or(Value::Opaque),
                Kind::Application(term) => self.apply(term, children)?,
                _ => Value::Opaque,
            });
        }
        Ok(values)
    }

    fn apply(&mut self, number: u32, arguments: Vec<Value>) -> Result<Value> {
        let term = &self.library.terms[number as usize];
        if let Some(body) = term.body {
            let key = (number, arguments);
            if let Some(&value) = self.unfolded.get(&key) {
                return Ok(value);
            }
            let value = recurse(|| self.evaluate(&term.scope.dag, &key.1))?[body as usize];
            self.unfolded.insert(key, value);
            return Ok(value);
        }
        let sort = self.library.sorts[usize::from(term.returns.sort)].name.as_str();
        Ok(match (sort, term.name.as_bytes(), &*arguments) {
            ("hex", &[b'x', digit @ b'0'..=b'9'], []) => Value::Hex(digit - b'0'),
            ("hex", &[b'x', digit @ b'a'..=b'f'], []) => Value::Hex(digit - b'a' + 10),
            ("char", b"ch", &[Value::Hex(high), Value::Hex(low)]) => Value::Char(high << 4 | low),
            ("string", b"s0", []) => Value::Empty,
            ("string", b"s1", &[Value::Char(byte)]) => Value::Byte(byte),
            ("string", b"sadd", &[left, right]) => self.join(left, right)?,
            _ => Value::Opaque,
        })
    }

    fn join(&mut self, left: Value, right: Value) -> Result<Value> {
        let length = |value| match value {
            Value::Empty => Some(0),
            Value::Byte(_) => Some(1),
            Value::Join(index) => Some(self.joins[index as usize].2),
            _ => None,
        };
        Ok(match (length(left), length(right)) {
            (Some(0), Some(_)) => right,
            (Some(_), Some(0)) => left,
            (Some(first), Some(second)) if first + second > LONGEST => {
                return Err(Diagnostic::limit("a string of more than 1 GiB"));
            }
            (Some(first), Some(second)) => {
                self.joins.push((left, right, first + second));
                Value::Join(self.joins.len() as u32 - 1)
            }
            _ => Value::Opaque,
        })
    }
}
