//! Whose account is it? Each test is a sequence in which two features meet.

mod console;
mod import_blocks;
mod import_matching;
mod imports;
mod limits;
mod links;
mod model;
mod owners;
mod rig;
