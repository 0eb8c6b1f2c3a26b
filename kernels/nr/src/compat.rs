//! The public types of this crate that stand for types of [`bmust_phy`].

bmust_phy::released_link_types!(#[non_exhaustive]);
