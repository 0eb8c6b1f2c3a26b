//! The ids of stored rows, each a type of its own.

use serde::{Deserialize, Serialize};

macro_rules! keys {
    ($($name:ident),*) => {$(
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
        )]
        pub(crate) struct $name(pub(crate) i64);

        impl From<i64> for $name {
            fn from(id: i64) -> Self {
                Self(id)
            }
        }
    )*};
}

keys!(CampaignKey, StudyKey, TaskKey, SpanKey, ChunkKey);
