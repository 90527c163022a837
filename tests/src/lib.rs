//! Support for the end-to-end tests and the fuzz targets.

pub mod assembler;
pub mod kernel;
