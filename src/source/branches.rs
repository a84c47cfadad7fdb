//! The passages of a template that are printed only on some condition.

use std::ops::Range;

use super::tags::tags;

pub struct Branch {
    /// `if x > 1`, `elif x > 0`, or `else, after if x > 1`.
    pub condition: String,
    /// The first text that is the branch's own, up to the next tag.
    pub opening: Range<usize>,
}

/// An `if` or `for` that has not ended yet.
struct Open {
    head: String,
    /// The condition of its current branch, until that has had some text.
    waiting: Option<String>,
}

/// In order. One that holds only tags is left out, since what those print is recorded anyway.
pub fn branches(template: &str) -> Vec<Branch> {
    let (mut found, mut open, mut from) = (Vec::new(), Vec::<Open>::new(), 0);
    for tag in tags(template) {
        let text = from..tag.whole.start;
        from = tag.whole.end;
        if template[text.clone()].contains(|c: char| !c.is_whitespace() && !c.is_control()) {
            let condition = open
                .last_mut()
                .and_then(|innermost| innermost.waiting.take());
            found.extend(condition.map(|condition| Branch {
                condition,
                opening: text,
            }));
        }
        let Some(statement) = tag.statement() else {
            continue;
        };
        match (
            statement.split(|c: char| !c.is_alphabetic()).next(),
            open.last_mut(),
        ) {
            (Some("if"), _) => open.push(Open {
                head: single_spaced(statement),
                waiting: Some(single_spaced(statement)),
            }),
            (Some("for"), _) => open.push(Open {
                head: single_spaced(statement),
                waiting: None,
            }),
            (Some("elif"), Some(innermost)) => innermost.waiting = Some(single_spaced(statement)),
            (Some("else"), Some(innermost)) => {
                innermost.waiting = Some(format!("else, after {}", innermost.head));
            }
            (Some("endif" | "endfor"), _) => drop(open.pop()),
            _ => {}
        }
    }
    found
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_first_own_text_of_each_branch() {
        let template = "a{% if  x %} {% for u in us %}b{% else %}c{% endfor %}d{{ v }}e{%- elif(y) -%}{{ v }}\
                        {% else %}{% raw %}{% if z %}{% endraw %}{% endif %}f{# {% if w %} #}g{{ v }}";
        let found: Vec<_> = branches(template)
            .into_iter()
            .map(|b| format!("{}: {}", b.condition, &template[b.opening]))
            .collect();
        assert_eq!(
            found,
            [
                "else, after for u in us: c",
                "if x: d",
                "else, after if x: {% if z %}"
            ]
        );
    }
}
