//! What each token of a phrase could be.

use super::Dialect;
use crate::syntax::grammar::{ALIASES, Grammar, Leaf, ModuleId, Symbol};
use crate::syntax::lexer::{Kind, Token, spells};

/// No terminal is made of more tokens than this.
const MAX_TERMINAL_TOKENS: usize = 16;

pub struct Lexeme<'t> {
    pub token: &'t Token,
    /// With its qualifier, if it has one.
    pub text: String,
    /// The symbols that start here, and how many lexemes each takes.
    pub matches: Vec<(Symbol, usize)>,
    /// The module whose notation wins here when two have the same.
    pub home: ModuleId,
}

pub fn classify<'t>(grammar: &Grammar, module: ModuleId, dialect: Dialect, tokens: &'t [Token]) -> Vec<Lexeme<'t>> {
    let mut lexemes = Vec::new();
    // The home inside each open parenthesis.
    let mut homes = vec![module];
    let mut next = 0;
    while next < tokens.len() {
        let (mut text, mut scope) = (String::new(), module);
        while let Some(imported) = grammar.qualifier_at(&tokens[next..], scope) {
            text = format!("{text}{}.", tokens[next].text);
            (scope, next) = (imported, next + 2);
        }
        let token = &tokens[next];
        let home = if text.is_empty() { homes[homes.len() - 1] } else { scope };
        if token.is("(") {
            homes.push(home);
        } else if token.is(")") && homes.len() > 1 {
            homes.pop();
        }
        text += &token.text;
        let mut matches = terminals(grammar, module, &tokens[next..]);
        let mut leaf = |leaf: Leaf, length: usize| matches.push((Symbol::Leaf(leaf), length));
        let attached = tokens.get(next + 1).filter(|following| following.is_attached()).map(|following| following.kind);
        match token.kind {
            Kind::Word => {
                word_leaves(grammar, scope, dialect, token, &text).into_iter().for_each(|found| leaf(found, 1))
            }
            Kind::Number => leaf(Leaf::Integer, 1),
            _ if token.is("_") => leaf(Leaf::Wildcard, 1),
            _ if token.is("?") && attached == Some(Kind::Word) && matches!(dialect, Dialect::Concrete(_)) => {
                leaf(Leaf::Unknown, 2)
            }
            _ if token.is("-") && attached == Some(Kind::Number) && !follows_operand(&tokens[..=next]) => {
                leaf(Leaf::Integer, 2)
            }
            _ => {}
        }
        lexemes.push(Lexeme { token, text, matches, home });
        next += 1;
    }
    lexemes
}

/// In `n-1` the minus is an operator; in `f -1` and `(-1)` it may belong to the number.
fn follows_operand(tokens: &[Token]) -> bool {
    matches!(tokens, [.., before, minus] if minus.is_attached() && (before.kind != Kind::Sign || before.is(")") || before.is("]")))
}

fn word_leaves(grammar: &Grammar, scope: ModuleId, dialect: Dialect, token: &Token, text: &str) -> Vec<Leaf> {
    let class = grammar.class_of(&token.text, scope);
    let mut leaves: Vec<Leaf> = class.map(Leaf::ClassName).into_iter().collect();
    match dialect {
        Dialect::Concrete(parameters) if !parameters.iter().any(|parameter| parameter == text) => {
            match class.map(|class| grammar.class(class).sort).filter(|sort| grammar.name_sorts.contains(sort)) {
                Some(sort) => leaves.push(Leaf::Name(sort)),
                None if grammar.is_reserved(scope, &token.text) => {}
                None => leaves.extend(grammar.name_sorts.iter().map(|&sort| Leaf::Name(sort))),
            }
        }
        _ => leaves.extend(class.map(Leaf::Meta)),
    }
    leaves
}

fn terminals(grammar: &Grammar, module: ModuleId, tokens: &[Token]) -> Vec<(Symbol, usize)> {
    let mut found = Vec::new();
    let mut add =
        |text: &str, length: usize| found.extend(grammar.find_terminal(text).map(|id| (Symbol::Terminal(id), length)));
    if tokens[0].kind == Kind::Quoted {
        add(&tokens[0].text, 1);
        return found;
    }
    let mut text = String::new();
    for (index, token) in tokens.iter().take(MAX_TERMINAL_TOKENS).enumerate() {
        text += &token.text;
        if spells(tokens, &text).is_none() {
            break;
        }
        add(&text, index + 1);
        if !text.is_ascii() && !grammar.declares(module, &text) {
            let mut ascii = text.clone();
            ALIASES.iter().for_each(|(fancy, plain)| ascii = ascii.replace(fancy, plain));
            if ascii != text {
                add(&ascii, index + 1);
            }
        }
        for (fancy, _) in ALIASES.iter().filter(|(_, plain)| *plain == text) {
            if !grammar.declares(module, &text) {
                add(fancy, index + 1);
            }
        }
    }
    found
}
