//! Tests that run the real binary on small books, filed by feature.

mod bayes;
mod cache;
mod commands;
mod data;
mod disclosure;
mod editions;
mod elsewhere;
mod errors;
mod examples;
mod languages;
mod lineage;
mod manual;
mod markdown;
mod methods;
mod office;
mod pages;
#[cfg(feature = "pdf")]
mod pdf;
mod plots;
mod portability;
mod prose;
mod pull;
mod references;
mod released;
mod safety;
mod serve;
mod structure;
mod support;
mod tables;
mod types;
mod verify;
