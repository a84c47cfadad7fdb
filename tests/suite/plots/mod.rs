//! Figures, areas and maps.

mod areas;
mod charts;
mod maps;
mod svg;
