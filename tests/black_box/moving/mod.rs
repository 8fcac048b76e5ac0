//! Moving in from other systems, with made-up files in the shapes of their exports.

mod any_file;
mod console;
mod dry_run;
mod later_files;
mod misreads;
mod recipes;
mod rig;
mod sources;
