//! Campaign files, studies, statistics and the wire protocol of bmust.
