//! The kernel in two sizes, which are built from one source, and the pages that it works in.
//!
//! The full one reserves gigabytes of address space, which `ulimit -v` may refuse. The two differ only in their limits.

use crate::{Diagnostic, Result};
use memmap2::{MmapMut, MmapOptions};
use mm0_verifier::{Error, Failure};
use std::marker::PhantomData;

pub type Verdict = std::result::Result<(), Failure>;

/// The kernel's three steps.
pub trait Kernel {
    type Declarations: Zeroable + Send + Sync;
    type Prover: Zeroable;
    type Spec: Zeroable;
    type Statement: Copy + Send + Sync;

    /// Adds each statement to `declared`, up to the first that is refused.
    fn declare_all(known: &mut Self::Declarations, proof: &[u8], declared: &mut Vec<Self::Statement>) -> Verdict;
    fn expect(spec: &mut Self::Spec, text: &[u8], known: &Self::Declarations, next: Option<Self::Statement>)
    -> Verdict;
    fn check(prover: &mut Self::Prover, known: &Self::Declarations, proof: &[u8], own: &Self::Statement) -> Verdict;
}

/// The kernel's state, which is valid as all zeros.
pub trait Zeroable {}

macro_rules! kernel {
    ($name:ident, $build:ident) => {
        pub enum $name {}

        impl Zeroable for $build::Declarations {}
        impl Zeroable for $build::Prover {}
        impl Zeroable for $build::Spec {}

        impl $name {
            fn failure(own: $build::Failure) -> Failure {
                Failure { error: Error::ALL[own.error as usize], in_spec: own.in_spec, offset: own.offset }
            }
        }

        impl Kernel for $name {
            type Declarations = $build::Declarations;
            type Prover = $build::Prover;
            type Spec = $build::Spec;
            type Statement = $build::Statement;

            fn declare_all(
                known: &mut Self::Declarations,
                proof: &[u8],
                declared: &mut Vec<Self::Statement>,
            ) -> Verdict {
                let mut statements = $build::Statements::open(proof).map_err(Self::failure)?;
                while let Some(statement) = known.declare(&mut statements).map_err(Self::failure)? {
                    declared.push(statement);
                }
                Ok(())
            }

            fn expect(
                spec: &mut Self::Spec,
                text: &[u8],
                known: &Self::Declarations,
                next: Option<Self::Statement>,
            ) -> Verdict {
                spec.expect(text, known, &next).map_err(Self::failure)
            }

            fn check(
                prover: &mut Self::Prover,
                known: &Self::Declarations,
                proof: &[u8],
                own: &Self::Statement,
            ) -> Verdict {
                prover.check(known, proof, own).map_err(Self::failure)
            }
        }
    };
}

kernel!(Full, mm0_verifier);
kernel!(Small, mm0_small_kernel);

pub struct Pages<T>(MmapMut, PhantomData<T>);

impl<T: Zeroable> Pages<T> {
    pub fn new() -> Result<Self> {
        let pages = MmapOptions::new().len(size_of::<T>()).no_reserve_swap().map_anon();
        let pages = pages.map_err(|error| {
            Diagnostic::limit(format!("cannot reserve address space for the kernel: {error}"))
                .with("help", "raise ulimit -v, or use -j 1; the kernel reserves much more than it touches")
        })?;
        Ok(Self(pages, PhantomData))
    }

    /// Asks for huge pages for so many bytes. Only speed depends on the answer.
    #[cfg(target_os = "linux")]
    pub fn expect_use(&self, bytes: usize) {
        let _ = self.0.advise_range(memmap2::Advice::HugePage, 0, bytes.min(size_of::<T>()));
    }

    pub fn get(&mut self) -> &mut T {
        // SAFETY: the mapping is aligned to a page, large enough, and holds zeros or what was written as a `T`.
        unsafe { &mut *self.0.as_mut_ptr().cast() }
    }
}
