//! Writes our own functions into a template.
//!
//! The engine has no hooks for its operators. It would order anything against anything, and cannot compute with
//! a value that has a type. So each comparison becomes a call, each operand of arithmetic is unwrapped, and each
//! result is wrapped again. Text is only inserted, so that every place leads back to the author's.

use std::ops::Range;

use minijinja::machinery::ast::{BinOpKind, CallArg, Expr, Stmt, UnaryOpKind};
use minijinja::machinery::{Span, Token, parse, parse_expr, tokenize};
use minijinja::syntax::SyntaxConfig;

/// Opens the name of each of these functions.
pub const OWN: &str = "__yearbook_";
pub const COMPARED: &str = "__yearbook_compared";
pub const BARE: &str = "__yearbook_bare";
pub const OPERAND: &str = "__yearbook_operand";
pub const RESULT: &str = "__yearbook_result";
/// The operators of `-x`.
pub const NEGATION: &str = "negation";

#[derive(Clone, Debug, Default)]
pub struct Rewritten {
    pub text: String,
    /// Where the sides of its comparisons stand in the original.
    pub compared: Vec<Range<usize>>,
    /// For each insertion, where it ends in `text` and where it stands in the original.
    insertions: Vec<(usize, usize)>,
}

impl Rewritten {
    /// A template that cannot be parsed stays as it is, and the engine says what is wrong with it.
    pub fn template(original: &str) -> Self {
        let mut writer = Writer::new(original, false);
        if let Ok(template) = parse(original, "", SyntaxConfig::default()) {
            writer.statement(&template);
        }
        writer.finish()
    }

    pub fn expression(original: &str) -> Self {
        let mut writer = Writer::new(original, true);
        if let Ok(expression) = parse_expr(original) {
            writer.expression(&expression);
        }
        writer.finish()
    }

    /// Where a range of the rewritten text stands in the original.
    pub fn original(&self, range: Range<usize>) -> Range<usize> {
        self.original_offset(range.start)..self.original_offset(range.end)
    }

    fn original_offset(&self, at: usize) -> usize {
        let passed = self.insertions.partition_point(|(end, _)| *end <= at);
        let (end, original) = passed
            .checked_sub(1)
            .map_or((0, 0), |last| self.insertions[last]);
        let next = self
            .insertions
            .get(passed)
            .map_or(usize::MAX, |(_, next)| *next);
        (original + at - end).min(next)
    }
}

struct Writer<'a> {
    original: &'a str,
    /// Each token's place, with 1 for an opening bracket and −1 for a closing one.
    tokens: Vec<(Range<usize>, i32)>,
    wanted: Vec<(usize, String)>,
    compared: Vec<Range<usize>>,
}

impl<'a> Writer<'a> {
    fn new(original: &'a str, is_expression: bool) -> Self {
        let tokens =
            tokenize(original, is_expression, SyntaxConfig::default()).map_while(Result::ok);
        let tokens = tokens
            .map(|(token, span)| (range_of(span), depth_change(&token)))
            .collect();
        Self {
            original,
            tokens,
            wanted: Vec::new(),
            compared: Vec::new(),
        }
    }

    fn finish(mut self) -> Rewritten {
        self.wanted.sort_by_key(|(at, _)| *at);
        let (mut rewritten, mut copied) = (
            Rewritten {
                compared: self.compared,
                ..Rewritten::default()
            },
            0,
        );
        for (at, insertion) in self.wanted {
            rewritten
                .text
                .extend([&self.original[copied..at], &insertion]);
            rewritten.insertions.push((rewritten.text.len(), at));
            copied = at;
        }
        rewritten.text.push_str(&self.original[copied..]);
        rewritten
    }

    fn statements(&mut self, statements: &[Stmt<'_>]) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt<'_>) {
        match statement {
            Stmt::Template(template) => self.statements(&template.children),
            Stmt::EmitExpr(emit) => self.expression(&emit.expr),
            Stmt::ForLoop(each) => {
                self.wrapped(BARE, &each.iter);
                self.expressions(&each.filter_expr);
                self.statements(&each.body);
                self.statements(&each.else_body);
            }
            Stmt::IfCond(branch) => {
                self.expression(&branch.expr);
                self.statements(&branch.true_body);
                self.statements(&branch.false_body);
            }
            Stmt::WithBlock(with) => {
                self.expressions(with.assignments.iter().map(|(_, value)| value));
                self.statements(&with.body);
            }
            Stmt::Set(set) => self.expression(&set.expr),
            Stmt::SetBlock(set) => {
                self.expressions(&set.filter);
                self.statements(&set.body);
            }
            Stmt::FilterBlock(block) => {
                self.expression(&block.filter);
                self.statements(&block.body);
            }
            Stmt::AutoEscape(block) => self.statements(&block.body),
            Stmt::Block(block) => self.statements(&block.body),
            Stmt::Import(import) => self.unwrapped(&import.expr),
            Stmt::FromImport(import) => self.unwrapped(&import.expr),
            Stmt::Extends(extends) => self.unwrapped(&extends.name),
            Stmt::Include(include) => self.unwrapped(&include.name),
            Stmt::Macro(definition) => {
                self.expressions(&definition.defaults);
                self.statements(&definition.body);
            }
            Stmt::CallBlock(block) => {
                self.arguments(&block.call.args);
                self.expressions(&block.macro_decl.defaults);
                self.statements(&block.macro_decl.body);
            }
            Stmt::Do(action) => self.arguments(&action.call.args),
            Stmt::EmitRaw(_) | Stmt::Continue(_) | Stmt::Break(_) => {}
        }
    }

    fn expressions<'e, 's: 'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr<'s>>) {
        expressions
            .into_iter()
            .for_each(|expression| self.expression(expression));
    }

    fn arguments(&mut self, arguments: &[CallArg<'_>]) {
        for CallArg::Pos(value)
        | CallArg::Kwarg(_, value)
        | CallArg::PosSplat(value)
        | CallArg::KwargSplat(value) in arguments
        {
            self.expression(value);
        }
    }

    fn expression(&mut self, expression: &Expr<'_>) {
        match expression {
            Expr::Var(_) | Expr::Const(_) => {}
            Expr::BinOp(both) if matches!(both.op, BinOpKind::ScAnd | BinOpKind::ScOr) => {
                self.expressions([&both.left, &both.right])
            }
            Expr::BinOp(both) if sign(both.op).is_some() => self.arithmetic(expression),
            Expr::BinOp(both) => self.comparison(expression, &[&both.left, &both.right]),
            Expr::Compare(chain) => {
                let sides = Vec::from_iter(
                    [&chain.expr]
                        .into_iter()
                        .chain(chain.ops.iter().map(|link| &link.expr)),
                );
                self.comparison(expression, &sides);
            }
            Expr::UnaryOp(unary) => match unary.op {
                UnaryOpKind::Neg if !matches!(unary.expr, Expr::Const(_)) => {
                    self.result(expression, NEGATION, &[&unary.expr])
                }
                _ => self.expression(&unary.expr),
            },
            Expr::IfExpr(choice) => self.expressions(
                [&choice.true_expr, &choice.test_expr]
                    .into_iter()
                    .chain(&choice.false_expr),
            ),
            Expr::Filter(filter) => {
                self.expressions(&filter.expr);
                self.arguments(&filter.args);
            }
            Expr::Test(test) => {
                self.expression(&test.expr);
                self.arguments(&test.args);
            }
            Expr::Call(call) => {
                self.expression(&call.expr);
                self.arguments(&call.args);
            }
            Expr::GetAttr(attribute) => self.expression(&attribute.expr),
            Expr::GetItem(item) => {
                self.expression(&item.expr);
                self.unwrapped(&item.subscript_expr);
            }
            Expr::Slice(slice) => {
                self.unwrapped(&slice.expr);
                [&slice.start, &slice.stop, &slice.step]
                    .into_iter()
                    .flatten()
                    .for_each(|bound| self.unwrapped(bound));
            }
            Expr::List(list) => self.expressions(&list.items),
            Expr::Tuple(tuple) => self.expressions(&tuple.items),
            Expr::Map(map) => {
                map.keys.iter().for_each(|key| self.unwrapped(key));
                self.expressions(&map.values);
            }
        }
    }

    /// A run such as `a + b - c` is one call, since the engine limits how deeply calls can nest.
    fn arithmetic(&mut self, whole: &Expr<'_>) {
        let (mut operators, mut operands, mut rest) = (Vec::new(), Vec::new(), whole);
        while let Expr::BinOp(both) = rest
            && let Some(operator) = sign(both.op)
        {
            operators.push(operator);
            operands.push(&both.right);
            rest = &both.left;
        }
        operands.push(rest);
        operators.reverse();
        operands.reverse();
        self.result(whole, &operators.join(" "), &operands);
    }

    fn result(&mut self, whole: &Expr<'_>, operators: &str, operands: &[&Expr<'_>]) {
        let range = self.range(whole);
        self.wanted
            .push((range.start, format!(" {RESULT}('{operators}',")));
        operands
            .iter()
            .for_each(|operand| self.wrapped(OPERAND, operand));
        self.wanted.push((range.end, ")".to_owned()));
    }

    /// `a < b` becomes a call with the place of the comparison, `a`, the text `<` and `b`.
    fn comparison(&mut self, whole: &Expr<'_>, sides: &[&Expr<'_>]) {
        let range = self.range(whole);
        self.wanted
            .push((range.start, format!(" {COMPARED}({},", range.start)));
        let mut start = range.start;
        for (index, side) in sides.iter().enumerate() {
            self.expression(side);
            if index + 1 == sides.len() {
                break;
            }
            let operator = self.operator_after(side);
            self.compared.push(start..operator.start);
            self.wanted.extend([
                (operator.start, ",'".to_owned()),
                (operator.end, "',".to_owned()),
            ]);
            start = operator.end;
        }
        self.compared.push(start..range.end);
        self.wanted.push((range.end, ")".to_owned()));
    }

    fn operator_after(&self, side: &Expr<'_>) -> Range<usize> {
        let end = range_of(side.span()).end;
        let later = &self.tokens[self.tokens.partition_point(|(range, _)| range.start < end)..];
        let mut words = later
            .iter()
            .skip_while(|(_, change)| *change < 0)
            .map(|(range, _)| range.clone());
        let first = words.next().unwrap_or(end..end);
        match words.next() {
            Some(second) if &self.original[first.clone()] == "not" => first.start..second.end,
            _ => first,
        }
    }

    fn unwrapped(&mut self, expression: &Expr<'_>) {
        if !matches!(expression, Expr::Const(_)) {
            self.wrapped(BARE, expression);
        }
    }

    fn wrapped(&mut self, function: &str, expression: &Expr<'_>) {
        let range = self.range(expression);
        self.wanted.push((range.start, format!(" {function}(")));
        self.expression(expression);
        self.wanted.push((range.end, ")".to_owned()));
    }

    /// The engine's place of an expression ends well, but may begin at its last operator or inside a bracket.
    fn range(&self, expression: &Expr<'_>) -> Range<usize> {
        let (start, end) = (
            range_of(leftmost(expression).span()).start,
            range_of(expression.span()).end,
        );
        let mut first = self
            .tokens
            .partition_point(|(range, _)| range.start < start);
        let inside = self.tokens[first..]
            .iter()
            .take_while(|(range, _)| range.start < end);
        let (mut depth, mut lowest) = (0, 0);
        for (_, change) in inside {
            depth += change;
            lowest = lowest.min(depth);
        }
        first = first.saturating_sub(lowest.unsigned_abs() as usize);
        self.tokens
            .get(first)
            .map_or(start, |(range, _)| range.start)..end
    }
}

/// The part with which an expression begins.
fn leftmost<'e, 's>(mut expression: &'e Expr<'s>) -> &'e Expr<'s> {
    loop {
        expression = match expression {
            Expr::BinOp(both) => &both.left,
            Expr::Compare(chain) => &chain.expr,
            Expr::IfExpr(choice) => &choice.true_expr,
            Expr::Filter(filter) => match &filter.expr {
                Some(input) => input,
                None => return expression,
            },
            Expr::Test(test) => &test.expr,
            Expr::Call(call) => &call.expr,
            Expr::GetAttr(attribute) => &attribute.expr,
            Expr::GetItem(item) => &item.expr,
            Expr::Slice(slice) => &slice.expr,
            // In `a not in b` and `a is not none`, the `not` stands inside, and has the place of what it negates.
            Expr::UnaryOp(unary) if unary.span() == unary.expr.span() => &unary.expr,
            _ => return expression,
        };
    }
}

fn sign(operator: BinOpKind) -> Option<&'static str> {
    Some(match operator {
        BinOpKind::Add => "+",
        BinOpKind::Sub => "-",
        BinOpKind::Mul => "*",
        BinOpKind::Div => "/",
        BinOpKind::FloorDiv => "//",
        BinOpKind::Rem => "%",
        BinOpKind::Pow => "**",
        BinOpKind::Concat => "~",
        _ => return None,
    })
}

fn depth_change(token: &Token<'_>) -> i32 {
    match token {
        Token::ParenOpen => 1,
        Token::ParenClose => -1,
        _ => 0,
    }
}

fn range_of(span: Span) -> Range<usize> {
    span.start_offset as usize..span.end_offset as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(rewritten: &Rewritten) -> String {
        rewritten.text.replace(&format!(" {OWN}"), "")
    }

    #[test]
    fn operators_become_calls_with_all_of_their_operands() {
        let pairs = [
            ("1<z<3", "compared(0,1,'<',z,'<',3)"),
            ("(a).b not in (c)", "compared(0,(a).b ,'not in', (c))"),
            (
                "(a + 1) * -b.c",
                "result('+ *',(operand(a) + operand(1)) * operand(result('negation',-operand(b.c))))",
            ),
            (
                "((a or b) | f).c ~ d",
                "result('~',operand(((a or b) | f).c) ~ operand(d))",
            ),
            (
                "(a is not none) + 1",
                "result('+',(operand(a is not none)) + operand(1))",
            ),
            (
                "not(a)==b[c][1:]",
                "notcompared(3,(a),'==',bare(b[bare(c)])[1:])",
            ),
        ];
        for (original, expected) in pairs {
            assert_eq!(short(&Rewritten::expression(original)), expected);
        }
    }

    #[test]
    fn text_stays_and_places_lead_back() {
        let original =
            "a < b {%- if x != 'a<' -%}{% endif %} {% raw %}{{ a<b }}{% endraw %}{{ q }}";
        let rewritten = Rewritten::template(original);
        assert_eq!(
            short(&rewritten),
            original.replace("x != 'a<'", "compared(13,x ,'!=', 'a<')")
        );
        let at = rewritten.text.rfind('q').unwrap();
        assert_eq!(&original[rewritten.original(at..at + 1)], "q");
    }
}
