//! Areas from the features of a map file.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use super::mesh::Mesh;
use super::{Areas, CONTIGUITIES, COORDINATES, as_names, geojson, outlines, overlaps, shapefile};
use crate::blocks::api::Job;
use crate::book::File;
use crate::diagnostic::{Diagnostic, Place, Result, quoted_list};
use crate::exhibit::figure::Outline;
use crate::values::Value;

pub type Ring = Vec<[f64; 2]>;

/// One record of a map file.
pub struct Feature {
    pub properties: Vec<(String, Value)>,
    pub rings: Vec<Ring>,
}

impl Feature {
    fn has_outline(&self) -> bool {
        self.rings.iter().any(|ring| ring.len() > 2)
    }

    /// `None` for a property that is absent or empty.
    fn text(&self, name: &str) -> Option<String> {
        let (_, value) = self.properties.iter().find(|(known, _)| known == name)?;
        Some(value.to_string().trim().nfc().collect::<String>()).filter(|text| !text.is_empty())
    }
}

pub fn areas(job: &Job<'_>) -> Result<Areas> {
    let mut features = Vec::new();
    for file in job.files("file")? {
        features.extend(job.blame("file", read(job, &file))?);
    }
    check_outlines(job, &features)?;
    let ids = property(job, "id", &features)?;
    let labels = job
        .options
        .given("label")
        .then(|| property(job, "label", &features))
        .transpose()?;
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
    let rings = |parts: &Vec<usize>| {
        parts
            .iter()
            .flat_map(|&part| &features[part].rings)
            .collect()
    };
    let mesh = Mesh::new(
        &parts.values().map(rings).collect::<Vec<_>>(),
        job.options.get("snap"),
    );
    let drawn = job.blame(
        "coordinates",
        outlines::drawn(&mesh, job.options.need_choice("coordinates", &COORDINATES)?),
    )?;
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
    let outline = |((unit, parts), rings): ((&Value, &Vec<usize>), _)| Outline {
        unit: unit.clone(),
        label: labels.as_ref().map(|labels| labels[parts[0]].clone()),
        rings,
    };
    let outlines = parts.iter().zip(drawn).map(outline).collect();
    let names: Vec<Value> = parts.into_keys().collect();
    Ok(Areas {
        outlines,
        links: links(job, &mesh, &names)?,
        names,
    })
}

/// Files often have a feature without a shape, for "unknown" or "abroad".
fn check_outlines(job: &Job<'_>, features: &[Feature]) -> Result<()> {
    let id = property_name(job, "id", features)?;
    let name = |(index, feature): (usize, &Feature)| {
        feature
            .text(id)
            .unwrap_or_else(|| format!("feature number {}", index + 1))
    };
    let shapeless: Vec<String> = features
        .iter()
        .enumerate()
        .filter(|(_, feature)| !feature.has_outline())
        .map(name)
        .collect();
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

fn read(job: &Job<'_>, file: &File) -> Result<Vec<Feature>> {
    let fault = |message: &str| Diagnostic::error(message).at(Place::file(file.name()));
    let features = match file
        .name()
        .rsplit('.')
        .next()
        .map(str::to_lowercase)
        .as_deref()
    {
        Some("shp") => shapefile::read(job, file)?,
        Some("zip" | "gpkg" | "kml" | "dbf" | "shx" | "csv" | "topojson") => {
            let error = fault("this is neither GeoJSON nor a shapefile's `.shp`");
            return Err(error.hint("unpack it, or export it as one of those").into());
        }
        _ => geojson::read(file)?,
    };
    let is_sound = |feature: &Feature| {
        feature
            .rings
            .iter()
            .flatten()
            .flatten()
            .all(|x| x.abs() < 1e15)
    };
    if features.is_empty() {
        Err(fault("this file holds no areas")
            .hint("export the map again")
            .into())
    } else if features.iter().all(is_sound) {
        Ok(features)
    } else {
        Err(fault("this file has impossible coordinates")
            .hint("export the map again")
            .into())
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
    let text = |(index, feature): (usize, &Feature)| {
        feature.text(name).ok_or_else(|| {
            let error = job
                .options
                .error(key, format!("feature number {} has no `{name}`", index + 1));
            error
                .hint("fill it in, or choose a property that every area has")
                .into()
        })
    };
    features
        .iter()
        .enumerate()
        .filter(|(_, feature)| feature.has_outline())
        .map(text)
        .collect()
}
