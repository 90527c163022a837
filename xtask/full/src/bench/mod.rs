//! The tasks that measure.

pub mod compile;
pub mod metamath;
pub mod replicate;
pub mod scaling;
pub mod server;
pub mod tactics;
pub mod verifier;
