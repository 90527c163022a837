//! Support for the end-to-end tests and the fuzz targets.

pub mod article;
pub mod assembler;
pub mod errors;
pub mod faults;
pub mod generate;
pub mod kernel;
pub mod library;
pub mod mutate;
pub mod naive;
pub mod toolchain;
