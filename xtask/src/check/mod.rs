//! The tasks that run the verifier, or test the model of x86.

pub mod conformance;
pub mod cpu;
pub mod verify;
