mod clock;
pub mod sql;
pub use clock::SystemClock;
