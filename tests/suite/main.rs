//! Tests that run the real binary on small books.

mod atlas;
mod bayes;
mod data;
mod plots;
mod risk;
mod spine;
mod support;
