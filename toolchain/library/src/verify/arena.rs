//! The kernel in two sizes, which are built from one source.
//!
//! The full one reserves gigabytes of address space, which `ulimit -v` may refuse. The two differ only in their limits.

use mm0_verifier::{Error, Failure};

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

#[cfg(not(target_family = "wasm"))]
kernel!(Full, mm0_verifier);
#[cfg(not(target_family = "wasm"))]
kernel!(Small, mm0_small_kernel);

// WebAssembly pays for each page that it reserves, so there `mm0_verifier` is built with the smallest arena of all.
#[cfg(target_family = "wasm")]
kernel!(Full, mm0_small_kernel);
#[cfg(target_family = "wasm")]
kernel!(Small, mm0_verifier);
