//! The LP reader.

mod lexer;

use super::ReadError;
use super::draft::Draft;
use crate::{Model, Row};
use lexer::{Kind, Section, Token};
use std::cmp::Ordering;

/// Whether the text begins as an LP file does.
pub(super) fn opens(text: &str) -> bool {
    lexer::lines(text).next().and_then(|(_, line)| lexer::section(line)).is_some()
}

pub(super) fn parse(text: &str) -> Result<Model, ReadError> {
    let mut parser = Parser { tokens: lexer::tokens(text)?, at: 0, draft: Draft::default(), rows: Vec::new() };
    let mut binaries = Vec::new();
    loop {
        let Kind::Section(section) = parser.peek().kind else {
            return Err(parser.expected("+, - or the next section"));
        };
        parser.at += 1;
        match section {
            Section::End => break,
            Section::Objective(sense) => {
                parser.draft.sense = Some(sense);
                parser.objective()?;
                continue;
            }
            _ => {}
        }
        while !matches!(parser.peek().kind, Kind::Section(_)) {
            match section {
                Section::Rows => parser.row()?,
                Section::Bounds => parser.bound()?,
                _ => {
                    let j = parser.variable()?;
                    parser.draft.variables[j].integer = true;
                    binaries.extend((section == Section::Binaries).then_some(j));
                }
            }
        }
    }
    for j in binaries {
        let variable = &mut parser.draft.variables[j];
        (variable.lower, variable.upper) =
            (Some(variable.lower.unwrap_or(0.0).max(0.0)), Some(variable.upper.unwrap_or(1.0).min(1.0)));
    }
    parser.draft.finish(parser.rows.into_iter())
}

#[derive(Default)]
struct Sum {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

struct Parser<'a> {
    /// Ends with `End`, which nothing but the main loop steps over.
    tokens: Vec<Token<'a>>,
    at: usize,
    draft: Draft<'a>,
    rows: Vec<(Row, usize)>,
}

/// Applies `value relation limit` to a pair of limits.
fn restrict(limits: (&mut Option<f64>, &mut Option<f64>), relation: Ordering, limit: f64) {
    if relation.is_ge() {
        *limits.0 = Some(limit);
    }
    if relation.is_le() {
        *limits.1 = Some(limit);
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn last_line(&self) -> usize {
        self.tokens[self.at - 1].line
    }

    /// Steps over the next token if `read` makes something of it.
    fn take<T>(&mut self, read: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        read(self.peek()).inspect(|_| self.at += 1)
    }

    fn expected(&self, what: &str) -> ReadError {
        ReadError::malformed(format_args!("expected {what}, but found {:?}", self.peek().text)).at(self.peek().line)
    }

    fn label(&mut self) -> Option<&'a str> {
        self.take(|token| (token.kind == Kind::Label).then_some(token.text))
    }

    fn relation(&mut self) -> Option<Ordering> {
        self.take(|token| if let Kind::Relation(relation) = token.kind { Some(relation) } else { None })
    }

    fn sign(&mut self) -> Option<f64> {
        std::iter::from_fn(|| self.take(|token| if let Kind::Sign(sign) = token.kind { Some(sign) } else { None }))
            .reduce(|a, b| a * b)
    }

    fn unsigned(&mut self) -> Option<f64> {
        self.take(|token| if let Kind::Number(value) = token.kind { Some(value) } else { None })
    }

    fn number(&mut self) -> Result<f64, ReadError> {
        Ok(self.sign().unwrap_or(1.0) * self.unsigned().ok_or_else(|| self.expected("a number"))?)
    }

    fn variable(&mut self) -> Result<usize, ReadError> {
        let token = self
            .take(|token| (token.kind == Kind::Name).then_some(token))
            .ok_or_else(|| self.expected("a variable"))?;
        Ok(self.draft.variable(token.text, token.line))
    }

    /// Terms and constants, up to the first token that no sign joins to them.
    fn sum(&mut self) -> Result<Sum, ReadError> {
        let mut sum = Sum::default();
        let mut sign = self.sign().or(matches!(self.peek().kind, Kind::Name | Kind::Number(_)).then_some(1.0));
        while let Some(factor) = sign {
            let size = self.unsigned();
            let times = size.is_some() && self.take(|token| (token.kind == Kind::Times).then_some(())).is_some();
            match size {
                Some(size) if !times && self.peek().kind != Kind::Name => sum.constant += factor * size,
                _ => sum.terms.push((self.variable()?, factor * size.unwrap_or(1.0))),
            }
            if self.peek().kind == Kind::Times && !sum.terms.is_empty() {
                return Err(ReadError::unsupported("quadratic terms").at(self.peek().line));
            }
            sign = self.sign();
        }
        Ok(sum)
    }

    fn objective(&mut self) -> Result<(), ReadError> {
        self.label();
        let sum = self.sum()?;
        self.draft.constant = sum.constant;
        sum.terms.iter().for_each(|&(j, cost)| self.draft.variables[j].cost += cost);
        Ok(())
    }

    /// Whether a number, alone on the rest of its line, comes next.
    fn at_last_number(&self) -> bool {
        let mut rest = self.tokens[self.at..].iter().skip_while(|token| matches!(token.kind, Kind::Sign(_)));
        matches!((rest.next(), rest.next()), (Some(Token { kind: Kind::Number(_), line, .. }), Some(next)) if next.line > *line)
    }

    /// `sum ≤ number`, `number ≤ sum` or `number ≤ sum ≤ number`, with any relations.
    fn row(&mut self) -> Result<(), ReadError> {
        let line = self.peek().line;
        let name = self.label().map_or_else(|| format!("c{}", self.rows.len() + 1), String::from);
        let (mut lower, mut upper) = (None, None);
        let mut sum = self.sum()?;
        let mut relation = Some(self.relation().ok_or_else(|| self.expected("+, -, <=, >= or ="))?);
        if sum.terms.is_empty()
            && !self.at_last_number()
            && let Some(first) = relation
        {
            restrict((&mut lower, &mut upper), first.reverse(), sum.constant);
            let begins = self.peek().line;
            sum = self.sum()?;
            relation = self.relation();
            // Without a closing limit, a sum on several lines could have run into the next row.
            if relation.map_or(self.last_line() > begins, |second| second != first || second.is_eq()) {
                return Err(ReadError::malformed(format_args!(
                    "row {name} must have the form `lower <= sum <= upper`"
                ))
                .at(line));
            }
        }
        if let Some(relation) = relation {
            restrict((&mut lower, &mut upper), relation, self.number()?);
        }
        if self.peek().line == self.last_line() && self.peek().kind != Kind::Label {
            return Err(self.expected("the end of the row after one number on its right side"));
        }
        let row = Row::new(name, sum.terms)
            .at_least(lower.unwrap_or(f64::NEG_INFINITY) - sum.constant)
            .at_most(upper.unwrap_or(f64::INFINITY) - sum.constant);
        self.rows.push((row, line));
        Ok(())
    }

    /// `x free`, or `x` with a relation and a number on one side or both.
    fn bound(&mut self) -> Result<(), ReadError> {
        let mut sides = Vec::new();
        if self.peek().kind != Kind::Name {
            let limit = self.number()?;
            sides.push((self.relation().ok_or_else(|| self.expected("<=, >= or ="))?.reverse(), limit));
        }
        let j = self.variable()?;
        if let Some(relation) = self.relation() {
            sides.push((relation, self.number()?));
        } else if sides.is_empty() {
            self.take(|token| (token.kind == Kind::Name && token.text.eq_ignore_ascii_case("free")).then_some(()))
                .ok_or_else(|| self.expected("<=, >=, = or free"))?;
            sides = vec![(Ordering::Greater, f64::NEG_INFINITY), (Ordering::Less, f64::INFINITY)];
        }
        let variable = &mut self.draft.variables[j];
        sides
            .into_iter()
            .for_each(|(relation, limit)| restrict((&mut variable.lower, &mut variable.upper), relation, limit));
        Ok(())
    }
}
