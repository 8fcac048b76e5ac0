use userme_domain::Timestamp;

#[cfg_attr(feature = "mock", mockall::automock)]
pub trait Clock: Send + Sync {
    /// The time, in whole microseconds.
    fn now(&self) -> Timestamp;
}
