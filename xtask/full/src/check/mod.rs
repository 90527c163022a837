//! The tasks that run the verifier on many pairs, or test the model of x86.

pub mod conformance;
pub mod cpu;
