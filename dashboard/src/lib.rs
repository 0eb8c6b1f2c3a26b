//! Figures, tables, reports and web pages of bmust.
