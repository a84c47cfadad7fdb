//! Boundary files, neighbours and projection.
//!
//! `read` turns a file into features. A `Mesh` of their rings finds the corners that areas share, and from it
//! come the neighbours, the `overlaps` and the `outlines` to draw.

mod code_page;
mod dbase;
pub mod feature;
mod geojson;
pub mod mesh;
pub mod outlines;
pub mod overlaps;
pub mod read;
pub mod shapefile;
mod topojson;
