//! Tests that run the real binary on small books, filed by feature.

mod bayes;
mod browser;
mod cache;
mod commands;
mod data;
mod disclosure;
mod editions;
mod errors;
mod examples;
mod languages;
mod lineage;
mod manual;
mod methods;
mod pages;
#[cfg(feature = "pdf")]
mod pdf;
mod plots;
mod portability;
mod prose;
mod released;
mod safety;
mod serve;
mod structure;
mod support;
mod tables;
mod types;
mod verify;
