//! Summaries
