//! Changes to a style that make hayagriva print what the style means.

use hayagriva::citationberg::taxonomy::{
    NameVariable, NumberOrPageVariable, StandardVariable, Variable,
};
use hayagriva::citationberg::{
    ChooseBranch, ChooseMatch, IndependentStyle, LabelPluralize, LayoutRenderingElement as Element,
    Name, NamesChild,
};

/// A field that styles do not print. Works with editors get it.
pub const HAS_EDITOR: (&str, StandardVariable) = ("keyword", StandardVariable::Keyword);

/// Says whether the style wants "p." for several pages, which hayagriva overlooks.
pub fn repair(style: &mut IndependentStyle) -> bool {
    let of_macros = style.macros.iter_mut().map(|own| &mut own.children);
    let of_list = style
        .bibliography
        .iter_mut()
        .map(|own| &mut own.layout.elements);
    let mut has_plain_page_label = false;
    for elements in of_macros
        .chain(of_list)
        .chain([&mut style.citation.layout.elements])
    {
        visit(elements, false, &mut has_plain_page_label);
    }
    has_plain_page_label
}

fn visit(elements: &mut [Element], is_substitute: bool, has_plain_page_label: &mut bool) {
    for element in elements {
        match element {
            Element::Names(names) => {
                // Without a `<name/>` they are taken for empty, so Vancouver would lose its authors. Those in a
                // substitute have their parent's.
                if names.name().is_none() && !(is_substitute && names.children.is_empty()) {
                    names.children.insert(0, NamesChild::Name(Name::default()));
                }
                for child in &mut names.children {
                    if let NamesChild::Substitute(substitute) = child {
                        visit(&mut substitute.children, true, has_plain_page_label);
                    }
                }
            }
            Element::Group(group) => visit(&mut group.children, false, has_plain_page_label),
            Element::Choose(choice) => {
                for branch in choice.else_if.iter_mut().chain([&mut choice.if_]) {
                    see_editors(branch);
                    visit(&mut branch.children, false, has_plain_page_label);
                }
                if let Some(last) = &mut choice.otherwise {
                    visit(&mut last.children, false, has_plain_page_label);
                }
            }
            Element::Label(label) if matches!(label.variable, NumberOrPageVariable::Page(_)) => {
                *has_plain_page_label |= label.label.plural == LabelPluralize::Never;
            }
            _ => {}
        }
    }
}

/// Editors that have stood in for the authors count as absent, so "if it has an author or an editor" would drop the
/// title of an edited book.
fn see_editors(branch: &mut ChooseBranch) {
    let wanted = [NameVariable::Author, NameVariable::Editor].map(Variable::Name);
    if let Some(variables) = &mut branch.variable
        && branch.match_ != ChooseMatch::All
        && wanted.iter().all(|own| variables.contains(own))
    {
        variables.push(Variable::Standard(HAS_EDITOR.1));
    }
}
