//! Writes a proof in Metamath's compressed format, in which a step that is used again is saved.

use super::rules::Header;
use super::trees::Step;
use foldhash::HashMap;
use mm0_library::{Dag, NodeId};
use std::cmp::Reverse;

pub struct Compressed {
    /// What stands between the parentheses.
    pub listed: Vec<Step>,
    pub letters: String,
}

/// `uses` says how often the proof has each node.
pub fn compress(dag: &Dag<Step>, header: &Header, proof: NodeId, uses: &[u32]) -> Compressed {
    let variables = header.mandatory.iter().map(|&place| Step::Variable(header.variables[place]));
    let hypotheses = (0..header.hypotheses.len() as u32).map(Step::Hypothesis);
    let mut numbers: HashMap<Step, usize> = variables.chain(hypotheses).zip(0..).collect();

    // The most common steps get the shortest numbers.
    let mut counts: HashMap<Step, u32> = HashMap::default();
    for (node, &uses) in (0..).zip(uses).filter(|&(node, &uses)| uses != 0 && !numbers.contains_key(&dag.kind(node))) {
        *counts.entry(dag.kind(node)).or_default() += if dag.children(node).is_empty() { uses } else { 1 };
    }
    let mut listed: Vec<_> = counts.keys().copied().collect();
    listed.sort_unstable_by_key(|step| (Reverse(counts[step]), *step));
    numbers.extend(listed.iter().copied().zip(numbers.len()..));

    let mut letters = String::new();
    let mut saved = vec![None; uses.len()];
    let mut next_saved = numbers.len();
    // Each node, and whether its children have been written.
    let mut pending = vec![(proof, false)];
    while let Some((node, is_ready)) = pending.pop() {
        let children = dag.children(node);
        if let Some(number) = saved[node as usize] {
            push_number(&mut letters, number);
        } else if !is_ready {
            pending.push((node, true));
            pending.extend(children.iter().rev().map(|&child| (child, false)));
        } else {
            push_number(&mut letters, numbers[&dag.kind(node)]);
            if uses[node as usize] > 1 && !children.is_empty() {
                letters.push('Z');
                saved[node as usize] = Some(next_saved);
                next_saved += 1;
            }
        }
    }
    Compressed { listed, letters }
}

/// Counted from 0. The last letter is one of twenty, and those before it are digits from 1 to 5.
fn push_number(letters: &mut String, number: usize) {
    fn push_high(letters: &mut String, high: usize) {
        if let Some(below) = high.checked_sub(1) {
            push_high(letters, below / 5);
            letters.push(char::from(b'U' + (below % 5) as u8));
        }
    }
    push_high(letters, number / 20);
    letters.push(char::from(b'A' + (number % 20) as u8));
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_change_length_where_the_format_says() {
        let mut letters = String::new();
        for number in [0, 19, 20, 119, 120, 619, 620] {
            super::push_number(&mut letters, number);
            letters.push(' ');
        }
        assert_eq!(letters, "A T UA YT UUA YYT UUUA ");
    }
}
