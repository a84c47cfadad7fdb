//! The layout of the code.

use std::path::Path;

use crate::support::{PROJECT, files_in};

#[test]
fn modules_import_only_from_those_above_them_in_the_manual() {
    let page = std::fs::read_to_string(Path::new(PROJECT).join("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split_once(['/', '.']))
        .map(|(name, _)| name);
    let order: Vec<&str> = rows.collect();
    let rank = |module: &str| order.iter().position(|known| *known == module);
    for (name, bytes) in files_in(&Path::new(PROJECT).join("src")) {
        let Some((module, _)) = name.split_once('/').filter(|_| name.ends_with(".rs")) else {
            continue;
        };
        for import in String::from_utf8(bytes).unwrap().split("crate::").skip(1) {
            let imported = import.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                rank(imported).is_some() && rank(imported) <= rank(module),
                "{name} imports {imported}"
            );
        }
    }
}

/// The system's logarithm differs in its last bit between Linux, macOS and Windows; that of `libm` does not.
#[test]
fn no_result_rests_on_the_mathematics_of_the_system() {
    let calls = [
        "ln", "ln_1p", "log10", "log2", "exp", "exp_m1", "powf", "sin", "cos", "tan", "asin",
        "atan2", "hypot",
    ];
    for (name, bytes) in files_in(&Path::new(PROJECT).join("src")) {
        let text = String::from_utf8(bytes).unwrap();
        let code = if name.contains("tests") {
            ""
        } else {
            text.split("mod tests {").next().unwrap()
        };
        let used = calls.iter().find(|call| {
            code.contains(&format!(".{call}(")) || code.contains(&format!("f64::{call})"))
        });
        assert_eq!(used, None, "{name} should call libm");
    }
}
