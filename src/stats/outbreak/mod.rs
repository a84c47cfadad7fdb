//! outbreak
