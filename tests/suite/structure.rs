//! The layout of the code.

use std::collections::BTreeMap;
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

/// The modules of `src/`, such as `sql::run::trace`, each with its code apart from tests and comments.
fn modules() -> BTreeMap<String, String> {
    let mut modules = BTreeMap::new();
    for (name, bytes) in files_in(&Path::new(PROJECT).join("src")) {
        if let Some(path) = name
            .strip_suffix(".rs")
            .filter(|path| !path.contains("tests"))
        {
            let text = String::from_utf8(bytes).unwrap();
            let code = text.split("mod tests {").next().unwrap().lines();
            let code = Vec::from_iter(code.filter(|line| !line.trim_start().starts_with("//")));
            modules.insert(
                path.trim_end_matches("/mod").replace('/', "::"),
                code.join("\n"),
            );
        }
    }
    modules
}

/// The whole paths in the `use` lines of a module that begin with `opening`.
fn uses(module: &str, code: &str, opening: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for line in code.split(&format!("\n{opening} ")).skip(1) {
        let (mut outer, mut path) = (vec![String::new()], String::new());
        for letter in line
            .split(';')
            .next()
            .unwrap()
            .chars()
            .chain([','])
            .filter(|letter| !letter.is_whitespace())
        {
            match letter {
                '{' => outer.push(outer[outer.len() - 1].clone() + &std::mem::take(&mut path)),
                ',' | '}' => {
                    if !path.is_empty() {
                        paths.push(absolute(
                            module,
                            &(outer[outer.len() - 1].clone() + &std::mem::take(&mut path)),
                        ));
                    }
                    outer.truncate(outer.len() - usize::from(letter == '}'));
                }
                _ => path.push(letter),
            }
        }
    }
    paths
}

fn absolute(module: &str, path: &str) -> String {
    match path.split_once("::") {
        Some(("crate", rest)) => rest.to_owned(),
        Some(("super", rest)) => absolute(
            module.rsplit_once("::").map_or("", |(parent, _)| parent),
            rest,
        ),
        Some(("self", rest)) => absolute(module, rest),
        _ => format!("{module}::{path}"),
    }
}

/// The module that defines what `path` names, behind any `pub use`.
fn home<'a>(modules: &'a BTreeMap<String, String>, path: &str) -> Option<&'a String> {
    let path = path.trim_end_matches("::self");
    let holders = modules
        .iter()
        .filter(|(module, _)| path == *module || path.starts_with(&format!("{module}::")));
    let (module, code) = holders.max_by_key(|(module, _)| module.len())?;
    let item = path[module.len()..]
        .split("::")
        .nth(1)
        .map(|item| format!("::{item}"));
    let mut passed_on = uses(module, code, "pub use").into_iter();
    match passed_on.find(|other| item.as_ref().is_some_and(|item| other.ends_with(item))) {
        Some(other) => home(modules, &other),
        None => Some(module),
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let modules = modules();
    let mut imports: BTreeMap<&String, Vec<&String>> = BTreeMap::new();
    for (module, code) in &modules {
        let homes = uses(module, &format!("\n{code}"), "use")
            .into_iter()
            .filter_map(|path| home(&modules, &path));
        imports.insert(module, homes.filter(|home| *home != module).collect());
    }
    assert!(imports[&"sql::query".to_owned()].contains(&&"table::frame".to_owned()));
    // A module that imports none of those that are left, or that none of them imports, is in no circle.
    loop {
        let left = imports.clone();
        imports.retain(|module, own| {
            own.iter().any(|other| left.contains_key(other))
                && left.values().any(|theirs| theirs.contains(module))
        });
        if imports.len() == left.len() {
            break;
        }
    }
    assert!(imports.is_empty(), "{:?}", imports.keys());
}
