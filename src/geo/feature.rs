//! What a boundary file holds, whatever its format.

use unicode_normalization::UnicodeNormalization;

use crate::values::Value;

pub type Ring = Vec<[f64; 2]>;

/// One record of a map file.
pub struct Feature {
    pub properties: Vec<(String, Value)>,
    pub rings: Vec<Ring>,
}

impl Feature {
    pub fn has_outline(&self) -> bool {
        self.rings.iter().any(|ring| ring.len() > 2)
    }

    /// `None` for a property that is absent or empty.
    pub fn text(&self, name: &str) -> Option<String> {
        let (_, value) = self.properties.iter().find(|(known, _)| known == name)?;
        Some(value.to_string().trim().nfc().collect::<String>()).filter(|text| !text.is_empty())
    }
}
