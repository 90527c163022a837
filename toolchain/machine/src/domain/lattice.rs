//! Finds forms for the locations that fit several paths at once, with as few and as plain unknowns as can be.
//!
//! The values on a path are a point and all integer multiples of some vectors. Their join is the least such lattice, so
//! it keeps equations and strides. Its basis is in Hermite's normal form.

use super::{Linear, Location, Shape, Unknown, Value};
use std::collections::BTreeMap;

/// A shape with no facts yet. A pointer's unknown is its offset from the block or window that it points into.
pub fn hull(sides: &[&Shape]) -> Shape {
    let has_heap = sides.iter().all(|side| side.heap_size == sides[0].heap_size);
    let width = |location| sides.iter().try_fold(8, |least, side| Some(side.values.get(location)?.width.min(least)));
    let rows: Vec<(Location, u8, Option<Location>)> = (sides[0].values.keys())
        .filter(|location| has_heap || !matches!(location, Location::Heap | Location::HeapCell(_)))
        .filter_map(|location| Some((*location, width(location)?, base(sides, *location, has_heap))))
        .collect();

    let (mut basis, mut origin) = (vec![None; rows.len()], None);
    for side in sides {
        let (mut vectors, mut point) = (BTreeMap::<Unknown, Linear>::new(), Linear::default());
        for (row, (location, _, base)) in (0..).zip(&rows) {
            let form = &side.values[location].form;
            let offset = base.map_or_else(|| form.clone(), |base| form.plus(-1, &side.values[&base].form));
            offset.terms.iter().for_each(|&(own, factor)| vectors.entry(own).or_default().terms.push((row, factor)));
            point.terms.extend((offset.constant != 0).then_some((row, offset.constant)));
        }
        let step = point.plus(-1, origin.get_or_insert_with(|| point.clone()));
        vectors.into_values().chain([step]).for_each(|vector| insert(&mut basis, vector));
    }

    let mut forms = vec![Linear::default(); rows.len()];
    for (row, constant) in reduced(&basis, origin.unwrap_or_default(), 0).terms {
        forms[row as usize].constant = constant;
    }
    for (unknown, vector) in (0..).zip(basis.iter().flatten()) {
        for (row, factor) in reduced(&basis, vector.clone(), vector.terms[0].0 + 1).terms {
            forms[row as usize].terms.push((unknown, factor));
        }
    }
    let heap_size = if has_heap { sides[0].heap_size } else { 0 };
    let mut shape = Shape { stack_size: sides[0].stack_size, heap_size, ..Shape::default() };
    for ((location, width, base), form) in rows.into_iter().zip(forms) {
        let form = base.and_then(|base| shape.form(base)).map_or_else(|| form.clone(), |base| form.plus(1, base));
        shape.values.insert(location, Value { width, form });
    }
    shape
}

/// What the location points into on every side.
pub fn base(sides: &[&Shape], location: Location, has_heap: bool) -> Option<Location> {
    let points_into = |side: &Shape, base| {
        let (form, start) = side.form(location).zip(side.form(base))?;
        let (unknown, factor) = *start.terms.first()?;
        (form.coefficient(unknown) == factor).then_some(())
    };
    let bases = [Location::Stack, Location::Heap, Location::Window].into_iter();
    bases
        .filter(|&base| base < location.min(Location::WindowSize) && location != Location::Window)
        .filter(|&base| has_heap || base != Location::Heap)
        .find(|&base| sides.iter().all(|side| points_into(side, base).is_some()))
}

/// Each vector of the basis is at the place of its first row, where it is positive.
fn insert(basis: &mut [Option<Linear>], mut vector: Linear) {
    while let Some(&(row, entry)) = vector.terms.first() {
        let Some(other) = &mut basis[row as usize] else {
            basis[row as usize] = Some(vector.times(entry.signum()));
            return;
        };
        vector = vector.plus(-entry.div_euclid(other.terms[0].1), other);
        if vector.coefficient(row) != 0 {
            std::mem::swap(other, &mut vector);
        }
    }
}

fn reduced(basis: &[Option<Linear>], mut vector: Linear, mut from: Unknown) -> Linear {
    while let Some(&(row, entry)) = vector.terms.iter().find(|term| term.0 >= from) {
        if let Some(other) = &basis[row as usize] {
            vector = vector.plus(-entry.div_euclid(other.terms[0].1), other);
        }
        from = row + 1;
    }
    vector
}
