//! x
#![allow(dead_code)]
mod calculus;
mod elaborate;
mod equality;
mod error;
mod kernel;
mod syntax;
mod term;
/// x
pub fn t(p: &str) {
    match elaborate::Language::load(p.as_ref()) {
        Ok(l) => {
            for t in &l.calculus.theorems {
                if t.is_example {
                    let q = calculus::Query { vars: t.vars.clone(), premises: t.conclusion.clone() };
                    println!(
                        "{} {}",
                        t.name,
                        match kernel::solve(&l.calculus, &q, 3000000) {
                            kernel::Answer::Yes(_) => "holds",
                            kernel::Answer::No => "refuted",
                            _ => "undecided",
                        }
                    )
                } else {
                    println!(
                        "{} loaded; subjects {:?}",
                        t.name,
                        t.subjects.iter().map(|v| &t.vars[v.index()].name).collect::<Vec<_>>()
                    )
                }
            }
        }
        Err(e) => println!("{e}"),
    }
}
