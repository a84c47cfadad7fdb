//! Figures, areas and maps.

mod areas;
mod charts;
mod colours;
mod layout;
mod maps;
mod svg;
