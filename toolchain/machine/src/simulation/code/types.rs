//! The layout of Rust's types, and what each function returns, from DWARF.

use crate::simulation::reasoner::Place;
use foldhash::HashMap;
use gimli::{AttributeValue, DebuggingInformationEntry, DwAt, DwTag, Dwarf, EndianSlice, LittleEndian, Unit};
use std::collections::BTreeSet;

type Slice<'a> = EndianSlice<'a, LittleEndian>;

/// An entry of the debugging information. Entries go by their offsets in the section.
#[derive(Default)]
struct Entry {
    tag: Option<DwTag>,
    name: String,
    /// Its type, and the entry that it completes.
    of: Option<usize>,
    origin: Option<usize>,
    size: Option<u64>,
    /// A member's offset, an array's length, or a variant's discriminant.
    number: Option<u64>,
    children: Vec<usize>,
}

#[derive(Default)]
pub struct Types {
    entries: HashMap<usize, Entry>,
    functions: HashMap<u64, usize>,
}

/// The value that a function returns.
#[derive(Clone, Copy, Default, Debug)]
pub struct Returned {
    /// How many registers have it, or whether it goes where the first argument points.
    pub registers: usize,
    pub is_in_memory: bool,
    /// If it is a `Result`, how to tell its two cases apart.
    pub tag: Option<Tag>,
}

/// The bytes at `offset` have `value` just if the result is `Ok`, or else just if it is not.
#[derive(Clone, Copy, Debug)]
pub struct Tag {
    pub offset: i128,
    pub width: i128,
    pub value: i128,
    pub means_ok: bool,
}

impl Types {
    /// `section` gives the bytes of the section with a name.
    pub fn read<'a>(section: impl Fn(&str) -> &'a [u8]) -> Result<Self, gimli::Error> {
        let dwarf = Dwarf::load(|id| Ok::<_, gimli::Error>(EndianSlice::new(section(id.name()), LittleEndian)))?;
        let mut types = Self::default();
        let mut headers = dwarf.units();
        while let Some(header) = headers.next()? {
            let unit = dwarf.unit(header)?;
            let mut cursor = unit.entries();
            let mut parents: Vec<usize> = Vec::new();
            let mut depth = 0;
            while let Some((change, entry)) = cursor.next_dfs()? {
                depth += change;
                parents.truncate(depth as usize);
                let offset = types.add(&dwarf, &unit, entry)?;
                if let Some(parent) = parents.last().and_then(|parent| types.entries.get_mut(parent)) {
                    parent.children.push(offset);
                }
                parents.push(offset);
            }
        }
        Ok(types)
    }

    fn add(
        &mut self,
        dwarf: &Dwarf<Slice>,
        unit: &Unit<Slice>,
        entry: &DebuggingInformationEntry<Slice>,
    ) -> Result<usize, gimli::Error> {
        let global = |offset: gimli::UnitOffset| offset.to_debug_info_offset(&unit.header).map_or(0, |own| own.0);
        let first = |names: &[DwAt]| names.iter().find_map(|&name| entry.attr_value(name).ok()?);
        let reference = |names| match first(names)? {
            AttributeValue::UnitRef(offset) => Some(global(offset)),
            AttributeValue::DebugInfoRef(offset) => Some(offset.0),
            _ => None,
        };
        let name = first(&[gimli::DW_AT_name]).map(|name| dwarf.attr_string(unit, name)).transpose()?;
        let own = Entry {
            tag: Some(entry.tag()),
            name: name.map_or(String::new(), |name| name.to_string_lossy().into()),
            of: reference(&[gimli::DW_AT_type]),
            origin: reference(&[gimli::DW_AT_abstract_origin, gimli::DW_AT_specification]),
            size: first(&[gimli::DW_AT_byte_size]).and_then(|size| size.udata_value()),
            number: first(&[gimli::DW_AT_data_member_location, gimli::DW_AT_count, gimli::DW_AT_discr_value])
                .and_then(|number| number.udata_value()),
            children: Vec::new(),
        };
        let offset = global(entry.offset());
        if let Some(start) = first(&[gimli::DW_AT_low_pc]).filter(|_| entry.tag() == gimli::DW_TAG_subprogram) {
            self.functions.extend(dwarf.attr_address(unit, start)?.map(|address| (address, offset)));
        }
        self.entries.insert(offset, own);
        Ok(offset)
    }

    fn children<'a>(&'a self, entry: &'a Entry, tag: DwTag) -> impl Iterator<Item = &'a Entry> {
        entry.children.iter().map(|child| &self.entries[child]).filter(move |child| child.tag == Some(tag))
    }

    fn type_of(&self, entry: &Entry) -> Option<&Entry> {
        match (entry.of, entry.origin) {
            (Some(of), _) => self.entries.get(&of),
            (None, origin) => self.type_of(self.entries.get(&origin?)?),
        }
    }

    fn length(&self, array: &Entry) -> Option<u64> {
        self.children(array, gimli::DW_TAG_subrange_type).next()?.number
    }

    fn size(&self, of: &Entry) -> Option<u64> {
        match of.tag? {
            gimli::DW_TAG_array_type => Some(self.length(of)? * self.size(self.type_of(of)?)?),
            gimli::DW_TAG_pointer_type => Some(8),
            _ => of.size,
        }
    }

    pub fn returned(&self, function: u64) -> Returned {
        let of = self.functions.get(&function).and_then(|entry| self.type_of(&self.entries[entry]));
        let Some(of) = of else { return Returned::default() };
        let mut scalars = BTreeSet::new();
        self.add_scalars(of, 0, &mut scalars);
        let registers = match (scalars.first(), scalars.last(), self.size(of).unwrap_or(0)) {
            (Some(first), Some(last), _) if scalars.len() == 2 && first.0 + first.1 <= last.0 => 2,
            (.., 1..=8) => 1,
            _ => 0,
        };
        Returned { registers, is_in_memory: registers == 0 && !scalars.is_empty(), tag: self.tag(of) }
    }

    /// The offset and size of each number in a type, whatever its variant. Rust returns just two in a register each.
    fn add_scalars(&self, of: &Entry, offset: u64, scalars: &mut BTreeSet<(u64, u64)>) {
        match of.tag {
            Some(gimli::DW_TAG_member) => {
                self.type_of(of)
                    .into_iter()
                    .for_each(|inner| self.add_scalars(inner, offset + of.number.unwrap_or(0), scalars));
            }
            Some(gimli::DW_TAG_structure_type | gimli::DW_TAG_variant_part | gimli::DW_TAG_variant) => {
                let parts = [gimli::DW_TAG_member, gimli::DW_TAG_variant_part, gimli::DW_TAG_variant];
                parts
                    .into_iter()
                    .flat_map(|tag| self.children(of, tag))
                    .for_each(|part| self.add_scalars(part, offset, scalars));
            }
            _ => scalars.extend(self.size(of).filter(|&size| size > 0).map(|size| (offset, size))),
        }
    }

    fn tag(&self, of: &Entry) -> Option<Tag> {
        let variants =
            self.children(of, gimli::DW_TAG_variant_part).next().filter(|_| of.name.starts_with("Result<"))?;
        let field = self.children(variants, gimli::DW_TAG_member).next()?;
        let is_ok = |variant: &Entry| self.children(variant, gimli::DW_TAG_member).any(|own| own.name == "Ok");
        let numbered = self.children(variants, gimli::DW_TAG_variant).filter(|variant| variant.number.is_some());
        let variant = numbered.max_by_key(|variant| is_ok(variant))?;
        let [offset, width, value] = [field.number?, self.size(self.type_of(field)?)?, variant.number?].map(i128::from);
        Some(Tag { offset, width, value, means_ok: is_ok(variant) })
    }

    fn structure(&self, name: &str) -> Result<&Entry, String> {
        let is_it = |entry: &&Entry| entry.tag == Some(gimli::DW_TAG_structure_type) && entry.name == name;
        self.entries.values().find(is_it).ok_or_else(|| format!("the program has no struct named {name}"))
    }

    pub fn size_of(&self, name: &str) -> Result<i128, String> {
        Ok(self.structure(name)?.size.unwrap_or(0).into())
    }

    /// Where a path such as `table.items[].key[1]` is in a struct. Its variable is left as zero.
    pub fn place(&self, root: &str, path: &str) -> Result<Place, String> {
        let mut of = self.structure(root)?;
        let mut place =
            Place { start: 0, offset: 0, stride: 0, count: 1, width: 0, is_array: false, is_gap: false, variable: 0 };
        for part in path.replace('[', ".[").split('.') {
            let missing = || format!("{root} has no {path}: there is no {part}");
            if let Some(index) = part.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                let count = self.length(of).ok_or_else(missing)?.into();
                of = self.type_of(of).ok_or_else(missing)?;
                let stride = i128::from(self.size(of).ok_or_else(missing)?);
                match index.parse::<i128>() {
                    Ok(index) if index < count => place.offset += stride * index,
                    _ if index.is_empty() && !place.is_array => {
                        place = Place { start: place.offset, offset: 0, stride, count, is_array: true, ..place };
                    }
                    _ => return Err(missing()),
                }
            } else {
                let is_it = |member: &&Entry| member.name.strip_prefix("__").unwrap_or(&member.name) == part;
                let member = self.children(of, gimli::DW_TAG_member).find(is_it).ok_or_else(missing)?;
                place.offset += i128::from(member.number.unwrap_or(0));
                of = self.type_of(member).ok_or_else(missing)?;
            }
        }
        let width = self.size(of).filter(|size| (1..=8).contains(size));
        place.width = width.ok_or_else(|| format!("{path} of {root} does not have from 1 to 8 bytes"))?.into();
        Ok(if place.is_array { place } else { Place { start: place.offset, offset: 0, stride: place.width, ..place } })
    }
}
