//! The terms of one equation. Each is stored once and knows its free names, so that substitution
//! skips what it does not change, and a normal form is computed once however often it is copied.

use std::hash::BuildHasher;

use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::term::{Ctor, CtorInfo, Name, NameSupply, Signature, Sort, Term};

/// The most nodes that a term may have when written out.
const MAX_SIZE: u32 = 50_000;
pub const MAX_HEIGHT: u32 = 500;

/// A limit was reached.
#[derive(Clone, Copy, Debug)]
pub struct Exhausted;

pub type Bounded<T> = Result<T, Exhausted>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TermId(u32);

pub type Ids = SmallVec<[TermId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Ctor(Ctor),
    /// A name or an integer, which is its own head.
    Leaf(TermId),
}

pub struct Node {
    pub head: Head,
    pub args: Ids,
    pub sort: Sort,
    pub size: u32,
    /// A hash that ignores names, so terms that are equal up to bound names share it.
    pub shape: u64,
    height: u32,
    /// Sorted.
    free: Ids,
    /// Always there for a leaf; otherwise, once the term has been exported.
    term: Option<Term>,
}

pub struct Terms<'c> {
    pub signature: &'c Signature,
    /// Work left. Building a node costs at least one, so this bounds memory too.
    pub fuel: u32,
    pub work: u64,
    nodes: Vec<Node>,
    built: FxHashMap<(Ctor, Ids), TermId>,
    leaves: FxHashMap<Term, TermId>,
    /// The names made up so far. They are reused, which lets more terms be shared.
    spare: Vec<TermId>,
    supply: NameSupply,
}

impl std::ops::Index<TermId> for Terms<'_> {
    type Output = Node;

    fn index(&self, id: TermId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl<'c> Terms<'c> {
    pub fn new(signature: &'c Signature, fuel: u32) -> Terms<'c> {
        Terms {
            signature,
            fuel,
            work: 0,
            nodes: Vec::with_capacity(128),
            built: FxHashMap::with_capacity_and_hasher(128, FxBuildHasher),
            leaves: FxHashMap::default(),
            spare: Vec::new(),
            supply: NameSupply::default(),
        }
    }

    pub fn spend(&mut self) -> Bounded<()> {
        self.charge(1)
    }

    pub fn charge(&mut self, cost: u32) -> Bounded<()> {
        self.fuel = self.fuel.checked_sub(cost).ok_or(Exhausted)?;
        self.work += u64::from(cost);
        Ok(())
    }

    fn next_id(&self) -> TermId {
        TermId(self.nodes.len() as u32)
    }

    fn leaf(&mut self, term: &Term) -> TermId {
        if let Some(&known) = self.leaves.get(term) {
            return known;
        }
        let id = self.next_id();
        let (sort, shape, free) = match term {
            Term::Name(name) => (name.sort, 0, Ids::from_slice(&[id])),
            _ => (Sort::INTEGER, FxBuildHasher.hash_one(term), Ids::new()),
        };
        self.supply.avoid(term);
        self.leaves.insert(term.clone(), id);
        let term = Some(term.clone());
        self.nodes.push(Node { head: Head::Leaf(id), args: Ids::new(), sort, size: 1, shape, height: 0, free, term });
        id
    }

    pub fn make(&mut self, ctor: Ctor, args: Ids) -> Bounded<TermId> {
        self.spend()?;
        let key = (ctor, args);
        if let Some(&known) = self.built.get(&key) {
            return Ok(known);
        }
        let (info, args) = (self.signature.ctor(ctor), &key.1);
        let (mut size, mut height, mut shape, mut free) = (1, 0, FxBuildHasher.hash_one(ctor), Ids::new());
        for (position, &arg) in args.iter().enumerate().filter(|(at, _)| !info.binds_at(*at)) {
            let part = &self[arg];
            (size, height) = (size + part.size, height.max(part.height + 1));
            shape = FxBuildHasher.hash_one((shape, part.shape));
            free.extend(part.free.iter().copied().filter(|&name| !binds(info, args, position, name)));
        }
        if size > MAX_SIZE || height > MAX_HEIGHT {
            return Err(Exhausted);
        }
        free.sort_unstable();
        free.dedup();
        self.charge(free.len() as u32 / 16)?;
        let (id, head, args) = (self.next_id(), Head::Ctor(ctor), args.clone());
        self.nodes.push(Node { head, args, sort: info.sort, size, shape, height, free, term: None });
        self.built.insert(key, id);
        Ok(id)
    }

    /// `term` must be ground.
    pub fn import(&mut self, term: &Term) -> Bounded<TermId> {
        self.import_below(term, 0)
    }

    fn import_below(&mut self, term: &Term, depth: u32) -> Bounded<TermId> {
        match term {
            Term::Node(node) if depth < MAX_HEIGHT => {
                let args = node.args.iter().map(|arg| self.import_below(arg, depth + 1)).collect::<Bounded<Ids>>()?;
                self.make(node.ctor, args)
            }
            Term::Node(_) | Term::Var(_) => Err(Exhausted),
            Term::Name(_) | Term::Int(_) => Ok(self.leaf(term)),
        }
    }

    pub fn export(&mut self, id: TermId) -> Term {
        if let (None, Head::Ctor(ctor)) = (&self[id].term, self[id].head) {
            let args = self[id].args.clone().into_iter().map(|arg| self.export(arg)).collect();
            self.nodes[id.0 as usize].term = Some(Term::node(ctor, args));
        }
        self[id].term.clone().expect("a leaf has its term, and a node has just been given one")
    }

    pub fn integer(&self, id: TermId) -> Option<&BigInt> {
        match &self[id].term {
            Some(Term::Int(value)) => Some(value),
            _ => None,
        }
    }

    pub fn is_free(&self, name: TermId, id: TermId) -> bool {
        self[id].free.contains(&name)
    }

    pub fn is_closed(&self, id: TermId) -> bool {
        self[id].free.is_empty()
    }

    /// A name that has never been used.
    pub fn unused(&mut self, model: &Name) -> Name {
        self.supply.like(model)
    }

    /// The first made-up name of `sort` that is free in none of `avoided`.
    pub fn fresh(&mut self, sort: Sort, avoided: &[TermId]) -> TermId {
        let suits = |&name: &TermId| self[name].sort == sort && !avoided.iter().any(|&id| self.is_free(name, id));
        self.spare.iter().copied().find(suits).unwrap_or_else(|| {
            let name = self.unused(&Name { sort, spelling: None, serial: 0 });
            let name = self.leaf(&Term::Name(name));
            self.spare.push(name);
            name
        })
    }

    /// Renames the `index`th binder among `args` to `new`, which must be free in none of them.
    pub fn rebind(&mut self, info: &CtorInfo, args: &mut Ids, index: usize, new: TermId) -> Bounded<()> {
        let (binder, later) = (&info.binders[index], &info.binders[index + 1..]);
        let old = std::mem::replace(&mut args[binder.position], new);
        for &position in &binder.scope {
            if !later.iter().any(|other| args[other.position] == old && other.scope.contains(&position)) {
                args[position] = self.substitute(args[position], old, new)?;
            }
        }
        Ok(())
    }

    /// As [`Signature::substitute`], but a binder is renamed only if it would capture.
    pub fn substitute(&mut self, id: TermId, name: TermId, value: TermId) -> Bounded<TermId> {
        if !self.is_free(name, id) {
            return Ok(id);
        }
        if self[id].sort == self[value].sort && self.is_variable(id) {
            return Ok(value);
        }
        let Head::Ctor(ctor) = self[id].head else { return Ok(id) };
        let (info, mut args) = (self.signature.ctor(ctor), self[id].args.clone());
        for (index, binder) in info.binders.iter().enumerate() {
            let bound = args[binder.position];
            if self.is_free(bound, value) {
                let new = self.fresh(self[bound].sort, &[&args[..], &[name, value]].concat());
                self.rebind(info, &mut args, index, new)?;
            }
        }
        for position in (0..args.len()).filter(|&position| !info.binds_at(position)) {
            if !binds(info, &args, position, name) {
                args[position] = self.substitute(args[position], name, value)?;
            }
        }
        self.make(ctor, args)
    }

    fn is_variable(&self, id: TermId) -> bool {
        match self[id].head {
            Head::Ctor(ctor) => self.signature.ctor(ctor).is_injection && self.is_variable(self[id].args[0]),
            Head::Leaf(_) => true,
        }
    }

    /// The one term that stands for all that equal `id` up to bound names.
    pub fn canonical(&mut self, id: TermId) -> Bounded<TermId> {
        let Head::Ctor(ctor) = self[id].head else { return Ok(id) };
        let (info, mut args) = (self.signature.ctor(ctor), self[id].args.clone());
        // With several binders, one may hold the name that another is to get.
        if info.binders.len() > 1 {
            for (index, binder) in info.binders.iter().enumerate() {
                let aside = self.unused(&Name { sort: info.args[binder.position], spelling: None, serial: 0 });
                let aside = self.leaf(&Term::Name(aside));
                self.rebind(info, &mut args, index, aside)?;
            }
        }
        let mut taken = Ids::from_slice(&[id]);
        for (index, binder) in info.binders.iter().enumerate() {
            let new = self.fresh(info.args[binder.position], &taken);
            if new != args[binder.position] {
                self.rebind(info, &mut args, index, new)?;
            }
            taken.push(new);
        }
        let args = args.into_iter().map(|arg| self.canonical(arg)).collect::<Bounded<Ids>>()?;
        self.make(ctor, args)
    }

    pub fn alpha_equal(&self, left: TermId, right: TermId) -> bool {
        left == right || self.equal_under(left, right, &mut Vec::new())
    }

    fn equal_under(&self, left: TermId, right: TermId, paired: &mut Vec<(TermId, TermId)>) -> bool {
        let (a, b) = (&self[left], &self[right]);
        if left == right && paired.iter().all(|(x, y)| x == y || !(a.free.contains(x) || a.free.contains(y))) {
            return true;
        }
        match (a.head, b.head) {
            (Head::Leaf(_), Head::Leaf(_)) => {
                paired.iter().rfind(|(x, y)| *x == left || *y == right) == Some(&(left, right))
            }
            (Head::Ctor(ctor), other) if a.head == other && a.shape == b.shape => {
                let (info, outer) = (self.signature.ctor(ctor), paired.len());
                (0..a.args.len()).filter(|&position| !info.binds_at(position)).all(|position| {
                    paired.extend(info.binders_over(position).map(|binder| (a.args[binder], b.args[binder])));
                    let equal = self.equal_under(a.args[position], b.args[position], paired);
                    paired.truncate(outer);
                    equal
                })
            }
            _ => false,
        }
    }
}

/// Whether a node with these `args` binds `name` in the one at `position`.
fn binds(info: &CtorInfo, args: &[TermId], position: usize, name: TermId) -> bool {
    info.binders_over(position).any(|binder| args[binder] == name)
}
