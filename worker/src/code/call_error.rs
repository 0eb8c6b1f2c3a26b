//! The failure of one call.

/// Why a call returned nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CallError {
    /// With the traceback or the end of the log.
    pub message: String,
    /// The simulator cannot be started or loaded, so no call of it can succeed on this machine.
    pub is_at_start: bool,
    /// An output had the right axes in another order.
    pub(super) is_transposed: bool,
}

impl CallError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_at_start: false, is_transposed: false }
    }

    pub(super) fn at_start(message: impl Into<String>) -> Self {
        Self { is_at_start: true, ..Self::new(message) }
    }
}
