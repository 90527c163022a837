//! The bytes of a module. Only the build that wrote them reads them, and only once their checksum holds.
//!
//! Loading moves atoms, positions and the numbers of declarations to where they are in the loading session.

use super::Numbering;
use crate::lisp::{Atom, Cell};
use crate::session::Session;
use crate::source::Position;
use foldhash::HashMap;
use mm0_library::{Item, recurse};
use std::any::Any;
use std::rc::Rc;

pub fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn take_number(rest: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = rest.split_off_first() {
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    number
}

pub struct Writer<'a> {
    pub session: &'a Session,
    pub out: &'a mut Vec<u8>,
    /// What has been written once is its number from then on.
    atoms: HashMap<Atom, usize>,
    shared: HashMap<usize, usize>,
    cell_numbers: HashMap<usize, usize>,
    pub cells: Vec<Rc<Cell>>,
}

pub struct Loader<'a> {
    pub session: &'a mut Session,
    pub numbering: &'a Numbering,
    pub rest: &'a [u8],
    atoms: Vec<Atom>,
    shared: Vec<Rc<dyn Any>>,
    pub cells: Vec<Rc<Cell>>,
}

impl<'a> Writer<'a> {
    pub fn new(session: &'a Session, out: &'a mut Vec<u8>) -> Self {
        let (atoms, shared, cell_numbers, cells) = Default::default();
        Self { session, out, atoms, shared, cell_numbers, cells }
    }

    pub fn number(&mut self, number: usize) {
        put_number(self.out, number as u64);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.out.extend_from_slice(bytes);
    }

    pub fn all<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut each: impl FnMut(&mut Self, T)) {
        self.number(items.len());
        items.for_each(|item| each(self, item));
    }
}

impl<'a> Loader<'a> {
    pub fn new(session: &'a mut Session, numbering: &'a Numbering, rest: &'a [u8]) -> Self {
        Self { session, numbering, rest, atoms: Vec::new(), shared: Vec::new(), cells: Vec::new() }
    }

    pub fn number(&mut self) -> usize {
        take_number(&mut self.rest) as usize
    }

    pub fn bytes(&mut self) -> &'a [u8] {
        let (length, bytes);
        length = self.number();
        (bytes, self.rest) = self.rest.split_at(length);
        bytes
    }

    pub fn get<T: Stored>(&mut self) -> T {
        T::load(self)
    }

    pub fn all<T>(&mut self, mut each: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| each(self)).collect()
    }

    pub fn sort(&mut self) -> u8 {
        self.numbering.item(Item::Sort(self.number() as u8)) as u8
    }

    pub fn term(&mut self) -> u32 {
        self.numbering.item(Item::Term(self.number() as u32))
    }

    pub fn theorem(&mut self) -> u32 {
        self.numbering.item(Item::Theorem(self.number() as u32))
    }
}

pub trait Stored: Sized {
    fn store(&self, writer: &mut Writer);
    fn load(loader: &mut Loader) -> Self;
}

/// Stores each field in turn, after a tag if the type is an enum.
macro_rules! stored {
    (struct $name:ident { $($field:tt)* }) => {
        impl Stored for $name {
            fn store(&self, writer: &mut Writer) {
                $(self.$field.store(writer);)*
            }

            fn load(loader: &mut Loader) -> Self {
                Self { $($field: loader.get()),* }
            }
        }
    };
    (enum $name:ident { $($tag:literal $variant:ident $(($($field:ident)*))?)* }) => {
        impl Stored for $name {
            fn store(&self, writer: &mut Writer) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        writer.number($tag);
                        $($($field.store(writer);)*)?
                    })*
                }
            }

            fn load(loader: &mut Loader) -> Self {
                match loader.number() {
                    $($tag => {
                        $($(let $field = loader.get();)*)?
                        Self::$variant $(($($field),*))?
                    })*
                    _ => unreachable!("the checksum holds"),
                }
            }
        }
    };
}
pub(super) use stored;

/// Stores a type by a pair of expressions.
macro_rules! stored_as {
    ($name:ty, |$this:ident, $writer:ident| $store:expr, |$loader:ident| $load:expr) => {
        impl Stored for $name {
            fn store(&self, $writer: &mut Writer) {
                let $this = self;
                $store
            }

            fn load($loader: &mut Loader) -> Self {
                $load
            }
        }
    };
}
pub(super) use stored_as;

stored_as!(usize, |this, writer| writer.number(*this), |loader| loader.number());
stored_as!(bool, |this, writer| writer.number((*this).into()), |loader| loader.number() != 0);
stored_as!(u64, |this, writer| put_number(writer.out, *this), |loader| take_number(&mut loader.rest));
stored_as!(i64, |this, writer| this.cast_unsigned().store(writer), |loader| loader.get::<u64>().cast_signed());
stored_as!(Vec<u8>, |this, writer| writer.bytes(this), |loader| loader.bytes().to_vec());
stored_as!(String, |this, writer| writer.bytes(this.as_bytes()), |loader| {
    String::from_utf8(loader.get()).unwrap_or_default()
});
stored_as!(Position, |this, writer| writer.number(*this as usize), |loader| {
    loader.numbering.position(loader.number() as Position)
});

impl Stored for Atom {
    fn store(&self, writer: &mut Writer) {
        let (session, count) = (writer.session, writer.atoms.len());
        let number = *writer.atoms.entry(*self).or_insert(count);
        writer.number(number);
        if number == count {
            writer.bytes(&session.atoms[*self].name);
        }
    }

    fn load(loader: &mut Loader) -> Self {
        let number = loader.number();
        if number == loader.atoms.len() {
            let name = loader.bytes();
            loader.atoms.push(loader.session.atoms.intern(name));
        }
        loader.atoms[number]
    }
}

/// The contents of references come after all else, so that nothing that is being written contains itself.
impl Stored for Rc<Cell> {
    fn store(&self, writer: &mut Writer) {
        let number = *writer.cell_numbers.entry(Rc::as_ptr(self) as usize).or_insert(writer.cells.len());
        writer.cells.extend((number == writer.cells.len()).then(|| self.clone()));
        writer.number(number);
    }

    fn load(loader: &mut Loader) -> Self {
        let number = loader.number();
        loader.cells.extend((number == loader.cells.len()).then(Rc::default));
        loader.cells[number].clone()
    }
}

/// Zero and the contents the first time, and a number from then on.
impl<T: Stored + 'static> Stored for Rc<T> {
    fn store(&self, writer: &mut Writer) {
        let address = Rc::as_ptr(self) as usize;
        if let Some(&number) = writer.shared.get(&address) {
            return writer.number(number);
        }
        writer.number(0);
        recurse(|| (**self).store(writer));
        writer.shared.insert(address, writer.shared.len() + 1);
    }

    fn load(loader: &mut Loader) -> Self {
        if let Some(index) = loader.number().checked_sub(1) {
            return loader.shared[index].clone().downcast().expect("the checksum holds");
        }
        let new = Rc::new(recurse(|| loader.get::<T>()));
        loader.shared.push(new.clone());
        new
    }
}

impl<T: Stored> Stored for Box<T> {
    fn store(&self, writer: &mut Writer) {
        recurse(|| (**self).store(writer));
    }

    fn load(loader: &mut Loader) -> Self {
        Box::new(recurse(|| loader.get()))
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn store(&self, writer: &mut Writer) {
        recurse(|| writer.all(self.iter(), |writer, item| item.store(writer)));
    }

    fn load(loader: &mut Loader) -> Self {
        recurse(|| loader.all(Loader::get))
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn store(&self, writer: &mut Writer) {
        self.iter().for_each(|item| item.store(writer));
    }

    fn load(loader: &mut Loader) -> Self {
        std::array::from_fn(|_| loader.get())
    }
}

impl<T: Stored> Stored for Option<T> {
    fn store(&self, writer: &mut Writer) {
        writer.all(self.iter(), |writer, item| item.store(writer));
    }

    fn load(loader: &mut Loader) -> Self {
        loader.get::<bool>().then(|| loader.get())
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn store(&self, writer: &mut Writer) {
        self.0.store(writer);
        self.1.store(writer);
    }

    fn load(loader: &mut Loader) -> Self {
        (loader.get(), loader.get())
    }
}
