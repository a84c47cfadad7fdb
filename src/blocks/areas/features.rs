//! Areas from the features of a map file.

use std::collections::{BTreeMap, BTreeSet};

use super::matching::as_names;
use super::result::Areas;
use crate::blocks::api::Job;
use crate::book::File;
use crate::diagnostic::{Result, quoted_list};
use crate::exhibit::figure::Outline;
use crate::geo::feature::Feature;
use crate::geo::mesh::{Contiguity, Mesh};
use crate::geo::outlines::{self, Coordinates, Projection};
use crate::geo::shapefile::Companions;
use crate::geo::{overlaps, read};
use crate::options::{Choices, choices};
use crate::values::Value;

pub const CONTIGUITIES: Choices<Contiguity> =
    choices!["queen" => Contiguity::Queen, "rook" => Contiguity::Rook];
pub const COORDINATES: Choices<Coordinates> = choices![
    "auto" => Coordinates::Auto, "degrees" => Coordinates::Degrees, "projected" => Coordinates::Projected,
];

pub fn areas(job: &Job<'_>) -> Result<Areas> {
    let mut features = Vec::new();
    for file in job.files("file")? {
        let companions = job.blame("file", companions(job, &file))?;
        let layer = job.options.get("layer");
        features.extend(job.blame("file", read::features(&file, &companions, layer))?);
    }
    check_outlines(job, &features)?;
    let ids = property(job, "id", &features)?;
    let labels = if job.options.given("label") {
        Some(property(job, "label", &features)?)
    } else {
        None
    };
    features.retain(Feature::has_outline);
    let mut parts: BTreeMap<Value, Vec<usize>> = BTreeMap::new();
    for (index, name) in as_names(ids).into_iter().enumerate() {
        parts.entry(name).or_default().push(index);
    }
    let repeated: Vec<String> = parts
        .iter()
        .filter(|(_, parts)| parts.len() > 1)
        .map(|(name, _)| name.to_string())
        .collect();
    if !repeated.is_empty() {
        job.warn(format!(
            "features with the same `id` are taken as parts of one area: {}",
            quoted_list(&repeated)
        ));
    }
    let mut rings = Vec::new();
    for parts in parts.values() {
        rings.push(
            parts
                .iter()
                .flat_map(|&part| &features[part].rings)
                .collect(),
        );
    }
    let mesh = Mesh::new(&rings, job.options.get("snap"));
    let coordinates = job.options.need_choice("coordinates", &COORDINATES)?;
    let projection = job.blame("coordinates", Projection::new(&mesh, coordinates))?;
    let drawn = outlines::drawn(&mesh, &projection);
    let collapsed: Vec<String> = parts
        .keys()
        .zip(&mesh.areas)
        .filter(|(_, rings)| rings.is_empty())
        .map(|(name, _)| name.to_string())
        .collect();
    if !collapsed.is_empty() {
        let error = job.options.error(
            "snap",
            format!("snapping leaves nothing of {}", quoted_list(&collapsed)),
        );
        return Err(error
            .hint("set a smaller `snap`; it is in the file's units, which may be degrees")
            .into());
    }
    let mut outlines = Vec::new();
    for ((unit, parts), rings) in parts.iter().zip(drawn) {
        outlines.push(Outline {
            unit: unit.clone(),
            label: labels.as_ref().map(|labels| labels[parts[0]].clone()),
            rings,
        });
    }
    let names: Vec<Value> = parts.into_keys().collect();
    Ok(Areas {
        outlines,
        projection,
        links: links(job, &mesh, &names)?,
        names,
    })
}

/// Files often have a feature without a shape, for "unknown" or "abroad".
fn check_outlines(job: &Job<'_>, features: &[Feature]) -> Result<()> {
    let id = property_name(job, "id", features)?;
    let mut shapeless = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        if !feature.has_outline() {
            let name = feature.text(id);
            shapeless.push(name.unwrap_or_else(|| format!("feature number {}", index + 1)));
        }
    }
    let listed = quoted_list(&shapeless);
    if shapeless.len() == features.len() {
        let error = job
            .options
            .error("file", format!("these areas have no outline: {listed}"));
        return Err(error
            .hint("every feature must be a polygon or several; points and lines enclose no area")
            .into());
    }
    if !shapeless.is_empty() {
        job.warn(format!(
            "these features have no outline, and are left out: {listed}"
        ));
    }
    Ok(())
}

fn links(job: &Job<'_>, mesh: &Mesh, names: &[Value]) -> Result<Vec<(usize, usize)>> {
    let mut links = mesh.links(job.options.need_choice("contiguity", &CONTIGUITIES)?);
    let mut added = overlaps::find(mesh);
    added.retain(|pair| links.binary_search(pair).is_err());
    if !added.is_empty() {
        let pairs: Vec<String> = added
            .iter()
            .map(|&(a, b)| format!("{} and {}", names[a], names[b]))
            .collect();
        job.warn(format!(
            "these areas overlap, and are taken as neighbours: {}",
            quoted_list(&pairs)
        ));
    }
    links.extend(added);
    links.sort_unstable();
    Ok(links)
}

/// The `.dbf` and `.cpg` beside a shapefile, which become inputs of the report.
fn companions(job: &Job<'_>, file: &File) -> Result<Companions> {
    let mut companions = Companions::default();
    if read::is_shapefile(file) {
        companions.table = sibling(job, file, "dbf")?;
    }
    if companions.table.is_some() {
        companions.code_page = sibling(job, file, "cpg")?;
    }
    Ok(companions)
}

/// The extension may be in lower or upper case.
fn sibling(job: &Job<'_>, file: &File, extension: &str) -> Result<Option<File>> {
    match job.sibling(file, extension)? {
        None => job.sibling(file, &extension.to_uppercase()),
        found => Ok(found),
    }
}

/// The property that `key` names, as the file spells it.
fn property_name<'a>(job: &Job<'_>, key: &str, features: &'a [Feature]) -> Result<&'a str> {
    let known: BTreeSet<&str> = features
        .iter()
        .flat_map(|feature| &feature.properties)
        .map(|(name, _)| name.as_str())
        .collect();
    let Some(wanted) = job.options.get::<&str>(key) else {
        let error = job
            .options
            .error(key, format!("the key `{key}` is needed here"));
        return Err(error
            .hint(format!(
                "name the property that identifies an area: {}",
                quoted_list(&Vec::from_iter(known))
            ))
            .into());
    };
    let found = known
        .get(wanted)
        .or_else(|| known.iter().find(|name| name.eq_ignore_ascii_case(wanted)));
    found.copied().ok_or_else(|| {
        job.options
            .error(key, format!("the areas have no property `{wanted}`"))
            .suggest(wanted, &known)
            .into()
    })
}

/// Its value for each feature that has an outline.
fn property(job: &Job<'_>, key: &str, features: &[Feature]) -> Result<Vec<String>> {
    let name = property_name(job, key, features)?;
    let mut texts = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        if !feature.has_outline() {
            continue;
        }
        let Some(text) = feature.text(name) else {
            let error = job
                .options
                .error(key, format!("feature number {} has no `{name}`", index + 1));
            return Err(error
                .hint("fill it in, or choose a property that every area has")
                .into());
        };
        texts.push(text);
    }
    Ok(texts)
}
