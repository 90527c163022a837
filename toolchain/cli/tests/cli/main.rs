//! The `mm0` command as its users run it. `UPDATE_EXPECT=1 cargo test` renews the snapshots.

mod audit;
mod compatibility;
mod compile;
mod depth;
mod doc;
mod editor;
mod explanations;
mod export;
mod flags;
mod folder;
mod from_mm;
mod from_mm_defs;
mod imports;
mod inspect;
mod join;
mod library;
mod limits;
mod mm1;
mod notation;
mod outputs;
mod server;
mod server_files;
mod spec_first;
mod to_mm;
mod unproved;
mod verify;
