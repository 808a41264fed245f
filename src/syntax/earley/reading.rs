//! Picks the cheapest reading from a full chart, and reports a tie as an ambiguity.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Chart, ItemId, Link, MAX_DEPTH};
use crate::syntax::grammar::{Leaf, Symbol};
use crate::syntax::source::{Parsed, Problem, Span, fail};
use crate::syntax::tree::{Form, Tree};
use crate::term::Sort;

/// Fewer, longer terminals win before anything else is weighed, then a module's own notation.
const TERMINAL_COST: u64 = 1 << 40;
const FOREIGN_COST: u64 = 1 << 22;
const PRODUCTION_COST: u64 = 4;
const ENDLESS: u64 = u64::MAX;

/// The parts that an item has read so far.
#[derive(Clone, Default)]
struct Reading {
    text: String,
    parts: Vec<Arc<Tree>>,
}

struct Chooser<'c> {
    chart: &'c Chart<'c>,
    costs: Vec<Option<u64>>,
    trees: FxHashMap<ItemId, Arc<Tree>>,
}

pub fn choose(chart: &Chart, wholes: &[ItemId]) -> Parsed<Arc<Tree>> {
    let mut chooser = Chooser { chart, costs: vec![None; chart.entries.len()], trees: FxHashMap::default() };
    let costs: Vec<u64> = wholes.iter().map(|&whole| chooser.cost(whole)).collect();
    let least = costs.iter().min();
    let mut cheapest = wholes.iter().zip(&costs).filter(|(_, cost)| Some(*cost) == least).map(|(&whole, _)| whole);
    let first = cheapest.next().expect("the caller found a whole parse");
    let tree = chooser.tree(first)?;
    for other in cheapest {
        if !chooser.tree(other)?.same_reading(&tree) {
            let readings = [first, other].map(|id| (id, chooser.cheapest_links(id)[0]));
            return Err(chooser.ambiguity(readings));
        }
    }
    Ok(tree)
}

fn deeply<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}

impl Chooser<'_> {
    fn cost(&mut self, id: ItemId) -> u64 {
        if let Some(known) = self.costs[id as usize] {
            return known;
        }
        // An item that turns out to contain itself is no way to build it.
        self.costs[id as usize] = Some(ENDLESS);
        let entry = self.chart.entry(id);
        let production = self.chart.production(entry.item);
        let cost = deeply(|| entry.links.iter().map(|&link| self.link_cost(link)).min()).unwrap_or_else(|| {
            let home = self.chart.lexemes.get(entry.item.origin as usize).map(|lexeme| lexeme.home);
            let is_foreign = production.module.is_some() && production.module != home;
            let is_misnamed = matches!(production.form, Form::Unknown(sort) if self.sort_suggested_at(entry.item.origin as usize + 1) != Some(sort));
u64::from(production.cost) * PRODUCTION_COST + u64::from(is_misnamed) + if is_foreign { FOREIGN_COST } else { 0 }
        });
        self.costs[id as usize] = Some(cost);
        cost
    }

    /// Where nothing else decides, `?e` has the sort of `e`.
    fn sort_suggested_at(&self, position: usize) -> Option<Sort> {
        let grammar = self.chart.grammar;
        grammar
            .class_of(&self.chart.lexemes.get(position)?.text, self.chart.module)
            .map(|class| grammar.class(class).sort)
    }

    fn link_cost(&mut self, link: Link) -> u64 {
        let scanned = matches!(
            self.chart.next_symbol(self.chart.entry(link.before).item),
            Some(Symbol::Terminal(_) | Symbol::Leaf(_))
        );
        let own = link.child.map_or(if scanned { TERMINAL_COST } else { 0 }, |child| self.cost(child));
        self.cost(link.before).saturating_add(own)
    }

    fn cheapest_links(&mut self, id: ItemId) -> Vec<Link> {
        let least = self.cost(id);
        self.chart.entry(id).links.iter().copied().filter(|&link| self.link_cost(link) == least).collect()
    }

    fn span(&self, id: ItemId) -> Span {
        let (entry, lexemes) = (self.chart.entry(id), &self.chart.lexemes);
        let first = (entry.item.origin as usize).min(lexemes.len() - 1);
        let last = (entry.end as usize).max(first + 1) - 1;
        let span = lexemes[first].token.span.to(lexemes[last].token.span);
        let qualifier = lexemes[first].text.len() - lexemes[first].token.text.len();
        if lexemes[first].text.is_ascii() { Span { start: span.start - qualifier as u32, ..span } } else { span }
    }

    fn tree(&mut self, id: ItemId) -> Parsed<Arc<Tree>> {
        if let Some(known) = self.trees.get(&id) {
            return Ok(known.clone());
        }
        let Reading { text, mut parts } = deeply(|| self.reading(id))?;
        let form = self.chart.production(self.chart.entry(id).item).form;
        if let Some(first) = parts.first().cloned()
            && (first.form == Form::Variables || matches!((form, first.form), (Form::Sequence(_), Form::Sequence(_))))
        {
            parts.splice(..1, first.parts.iter().cloned());
        }
        let tree = if form == Form::Group { parts.remove(0) } else { Tree::new(form, text, parts, self.span(id)) };
        if tree.depth > MAX_DEPTH {
            return fail(tree.span, format!("a phrase may be nested at most {MAX_DEPTH} deep"));
        }
        self.trees.insert(id, tree.clone());
        Ok(tree)
    }

    fn reading(&mut self, id: ItemId) -> Parsed<Reading> {
        let links = self.cheapest_links(id);
        let Some((&first, others)) = links.split_first() else { return Ok(Reading::default()) };
        let reading = self.reading_by(id, first)?;
        for &other in others {
            let rival = self.reading_by(id, other)?;
            if !rival.parts.iter().zip(&reading.parts).all(|(a, b)| a.same_reading(b)) {
                return Err(self.ambiguity([(id, first), (id, other)]));
            }
        }
        Ok(reading)
    }

    fn reading_by(&mut self, id: ItemId, link: Link) -> Parsed<Reading> {
        let mut reading = self.reading(link.before)?;
        let (before, chart) = (self.chart.entry(link.before), self.chart);
        let lexemes = &chart.lexemes[before.end as usize..chart.entry(id).end as usize];
        match (link.child, chart.next_symbol(before.item)) {
            (Some(child), _) => reading.parts.push(self.tree(child)?),
            (_, Some(Symbol::Leaf(Leaf::Name(_)))) => reading.text = lexemes[0].token.text.clone(),
            (_, Some(Symbol::Leaf(_))) => reading.text = lexemes.iter().map(|lexeme| lexeme.text.as_str()).collect(),
            (_, symbol) => {
                let empty = symbol.and_then(|symbol| chart.grammar.empty_list(symbol));
                reading.parts.extend(
                    empty.map(|list| Tree::new(Form::Sequence(list), String::new(), Vec::new(), self.span(id))),
                );
            }
        }
        Ok(reading)
    }

    fn ambiguity(&mut self, readings: [(ItemId, Link); 2]) -> Problem {
        let mut shown = readings.map(|(id, link)| self.show(id, link, false));
        if shown[0] == shown[1] {
            shown = readings.map(|(id, link)| self.show(id, link, true));
        }
        Problem::new(self.span(readings[0].0), "this phrase is ambiguous; expected exactly one reading")
            .note(format!("one reading is  {}", shown[0]))
            .note(format!("another is      {}", shown[1]))
            .note("add parentheses, or mark the production {left} or {right}")
    }

    /// The phrase with its compound parts in parentheses, and on request with their sorts.
    fn show(&mut self, id: ItemId, link: Link, with_sorts: bool) -> String {
        let before =
            self.cheapest_links(link.before).first().map(|&earlier| self.show(link.before, earlier, with_sorts));
        let (start, end) = (self.chart.entry(link.before).end as usize, self.chart.entry(id).end as usize);
        let lexemes = &self.chart.lexemes[start..end];
        let mut own: String = lexemes.iter().map(|lexeme| lexeme.text.as_str()).collect();
        if let Some(child) = link.child
            && let Some(&inner) = self.cheapest_links(child).first()
        {
            let production = self.chart.production(self.chart.entry(child).item);
            own = deeply(|| self.show(child, inner, with_sorts));
            if with_sorts && production.form != Form::Group {
                own = format!("({own}, {})", self.chart.grammar.describe(production.category));
            } else if production.symbols.len() > 1 && production.form != Form::Group {
                own = format!("({own})");
            }
        }
        let spaced = lexemes.first().is_some_and(|lexeme| !lexeme.token.is_attached());
        before.map_or(own.clone(), |before| format!("{before}{}{own}", if spaced { " " } else { "" }))
    }
}
