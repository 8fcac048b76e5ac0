//! Released paths of items that have moved.

#[deprecated(note = "use the crate `userme_formats`, or `userme::formats`")]
#[doc(hidden)]
pub mod formats {
    pub use userme_formats::{
        Container, DateOrder, ExportFormat, FaultList, FileError, FirebaseScrypt, Mapping,
        ReadOptions, Source, UserExport, UserFile,
    };
}
