//! bayes
