//! Progress and stopping, which are the caller's business.

/// Hears what long work is doing, and may tell it to stop. Pass `&()` for neither.
///
/// ```
/// use std::time::Instant;
///
/// struct Until(Instant);
///
/// impl precoord_host::Watch for Until {
///     fn should_stop(&self) -> bool {
///         Instant::now() > self.0
///     }
/// }
/// ```
pub trait Watch: Sync {
    /// Gets a few words for a person, such as "checking", from any thread and many times a second.
    fn progress(&self, _doing: &str) {}

    /// A search asks this every few milliseconds, and then ends with its best rules, which are safe.
    /// Other work runs to its end.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Watch for () {}
