//! The levels of access to the dashboard.

/// What a request may do, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Visitor {
    LoggedOut,
    /// Not logged in, on a dashboard that anyone may read.
    Public,
    Viewer,
    Admin,
}

impl Visitor {
    pub(super) fn is_admin(self) -> bool {
        self == Self::Admin
    }
}
