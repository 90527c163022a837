//! Finds the loops of a graph, and copies the parts of any that can be entered other than by its head.

use foldhash::{HashMap, HashSet};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, DfsPostOrder, Walker};

/// Its successors and its loops' heads are numbers of copies.
pub struct Copy {
    pub site: usize,
    pub successors: Vec<usize>,
    pub loops: Vec<usize>,
}

/// Site zero is the entry. The copies come in an order in which only an edge to a loop's head goes back.
pub fn nest(successors: &[Vec<usize>]) -> Vec<Copy> {
    let bodies = bodies(successors);
    let mut copies = vec![Copy { site: 0, successors: Vec::new(), loops: Vec::from_iter(bodies.get(&0).map(|_| 0)) }];
    let (mut numbers, mut forward) = (HashMap::default(), DiGraphMap::<usize, ()>::new());
    let mut from = forward.add_node(0);
    while from < copies.len() {
        for &site in &successors[copies[from].site] {
            let mut loops = copies[from].loops.clone();
            loops.retain(|&head| bodies[&copies[head].site].contains(&site));
            let to = loops.iter().copied().find(|&head| copies[head].site == site).unwrap_or_else(|| {
                let to = *numbers.entry((site, loops.clone())).or_insert_with(|| {
                    loops.extend(bodies.get(&site).map(|_| copies.len()));
                    copies.push(Copy { site, successors: Vec::new(), loops });
                    copies.len() - 1
                });
                forward.add_edge(from, to, ());
                to
            });
            copies[from].successors.push(to);
        }
        from += 1;
    }
    let mut order: Vec<_> = DfsPostOrder::new(&forward, 0).iter(&forward).collect();
    order.reverse();
    let places: HashMap<_, _> = order.iter().copied().zip(0..).collect();
    let placed = |all: &[usize]| all.iter().map(|own| places[own]).collect();
    let copy = |own: &Copy| Copy { site: own.site, successors: placed(&own.successors), loops: placed(&own.loops) };
    order.iter().map(|&old| copy(&copies[old])).collect()
}

/// The sites of each loop, by its head. Without the head, what is still a cycle is an inner loop.
fn bodies(successors: &[Vec<usize>]) -> HashMap<usize, HashSet<usize>> {
    let among = |sites: &HashSet<usize>| {
        let edges = sites.iter().flat_map(|&from| successors[from].iter().map(move |&to| (from, to)));
        let mut inside: Vec<_> = edges.filter(|(_, to)| sites.contains(to)).collect();
        inside.sort_unstable();
        DiGraphMap::<usize, ()>::from_edges(inside)
    };
    let all: HashSet<_> = (0..successors.len()).collect();
    let whole = among(&all);
    let visits: HashMap<_, usize> = Dfs::new(&whole, 0).iter(&whole).zip(0..).collect();
    let (mut bodies, mut pending) = (HashMap::default(), vec![all]);
    while let Some(sites) = pending.pop() {
        for cycle in tarjan_scc(&among(&sites)) {
            if cycle.len() > 1 || successors[cycle[0]].contains(&cycle[0]) {
                let head = cycle.iter().copied().min_by_key(|site| visits[site]).unwrap_or(cycle[0]);
                pending.push(cycle.iter().copied().filter(|&site| site != head).collect());
                bodies.insert(head, cycle.into_iter().collect());
            }
        }
    }
    bodies
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_way_into_a_loop_is_copied() {
        let copies = nest(&[vec![1, 2], vec![2], vec![1, 3], vec![]]);
        assert_eq!(copies.len(), 5);
        for (from, copy) in copies.iter().enumerate() {
            assert!(copy.successors.iter().all(|to| *to > from || copy.loops.contains(to)));
        }
    }
}
