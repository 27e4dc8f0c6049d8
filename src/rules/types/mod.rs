//! Types whose classifiers are yet to be found.
//!
//! Each `expr` gets a *slot*, which can become any classifier that is well formed there: a variable
//! for what is in scope outside the type, and a flag for each δ that an arrow around it binds. So
//! `int expr -> int expr` is `∀δ. int expr[a ⊔ δ?] -> int expr[b ⊔ δ?]`.
//!
//! A declared type is a *table* of its constructors' arguments, and an effect set a table of
//! operations. An entry is made only when the program builds or performs it, or takes it apart.

mod fresh;
mod skeleton;
mod subtype;

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Reading;
use super::obligations::{Classifier, Kind, Node, Obligations, Term};
use super::survey::{Op, Survey};
use crate::program::ConstructorId;
pub use fresh::Site;
pub use skeleton::{Head, SkeletonId, Skeletons};
pub use subtype::Form;
use subtype::Inclusion;

define_index_type! { pub struct TableId = u32; }
define_index_type! { pub struct FamilyId = u32; }

/// Its variable, which is followed by its flags: one for each of the `bound` δs around it.
#[derive(Clone, Copy)]
pub struct Slot {
    variable: Node,
    bound: usize,
}

/// A type of any shape that has no slots. Each part of it is the same blank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blank {
    /// Nothing is asked of it: no such value is ever made, or it goes nowhere.
    Free,
    /// ⌊T⌋, where a rule demands it: it takes and gives only closed code.
    Closed,
    /// A type that holds no code. Where it meets code, that is a cast, and it is ⌊T⌋.
    Plain,
    /// The same, but code that comes out of it may be open.
    Foreign,
}

#[derive(Clone)]
pub enum Ty {
    Blank(Blank),
    Code(Slot),
    Tuple(Rc<[Ty]>),
    Cell(Rc<Ty>),
    Arrow(Rc<Arrow>),
    /// A recursive type has a slot, which is joined onto its fields.
    Data(TableId, Option<Slot>),
    Effects(TableId),
}

pub struct Arrow {
    pub binds: Binds,
    /// The flag that says that its δ occurs in the type of a cell.
    pub stored: Node,
    pub parameter: Ty,
    pub result: Ty,
    pub effects: Ty,
}

#[derive(Clone, Copy)]
pub enum Binds {
    /// A function's δ, with this many others around it.
    Function(usize),
    Operation(usize),
    /// A clause's continuation, which puts `π ⊔ δ` for the π that is outermost around it.
    Resumption,
}

/// What each δ around a type stands for, outermost first. `None` is ⊥.
pub type Around = SmallVec<[Option<Node>; 4]>;

/// A part of a type, seen from inside the arrows around it.
#[derive(Clone)]
pub struct View {
    pub ty: Ty,
    pub around: Around,
    /// The γ of `T ⊔ γ`.
    joined: Classifier,
}

/// An arrow with its δ replaced.
pub struct Signature {
    pub parameter: View,
    pub result: View,
    pub effects: View,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Constructor(ConstructorId),
    Op(Op),
}

pub struct Table {
    site: Site,
    skeleton: SkeletonId,
    entries: FxHashMap<Key, Ty>,
    /// The constructors that are built, or the operations that are performed.
    filled: Vec<Key>,
    /// Those in which this is the smaller table.
    inclusions: Vec<Rc<Inclusion>>,
    /// For an effect set, the flag that says that some handler around may resume twice.
    pub replayed: Node,
}

pub struct Types<'a> {
    pub survey: &'a Survey<'a>,
    reading: Reading,
    pub obligations: Obligations,
    pub skeletons: Skeletons<'a>,
    pub tables: IndexVec<TableId, Table>,
    /// Declared types that recurse through each other share one table each.
    families: IndexVec<FamilyId, SkeletonId>,
    members: FxHashMap<(FamilyId, SkeletonId), TableId>,
    filled: FxHashSet<(TableId, Key)>,
    /// The entries that have yet to be compared.
    pending: Vec<(Rc<Inclusion>, Key)>,
    /// Δ⊥, the effect set of every blank function.
    outside: Ty,
    /// The one effect set that stands for all those nested too deep.
    deepest: Ty,
    /// The inclusions between those two.
    compared: FxHashSet<[TableId; 2]>,
}

impl From<Ty> for View {
    fn from(ty: Ty) -> View {
        View { ty, around: Around::new(), joined: Classifier::new() }
    }
}

impl From<Blank> for View {
    fn from(blank: Blank) -> View {
        Ty::Blank(blank).into()
    }
}

impl View {
    pub fn under(ty: &Ty, around: &[Option<Node>]) -> View {
        View { around: around.into(), ..ty.clone().into() }
    }

    /// A strictly positive part, which `T ⊔ γ` reaches.
    fn part(&self, ty: &Ty) -> View {
        View { ty: ty.clone(), around: self.around.clone(), joined: self.joined.clone() }
    }

    /// The classifier of code, or what is joined onto the fields of a declared type.
    fn classifier(&self) -> Classifier {
        let mut all = Classifier::new();
        if let Ty::Code(slot) | Ty::Data(_, Some(slot)) = self.ty {
            all.push(slot.variable.into());
            for (index, node) in self.around.iter().take(slot.bound).enumerate() {
                all.extend(node.map(|node| Term { flag: Some(slot.variable + 1 + index), node }));
            }
        }
        let own = all.clone();
        all.extend(self.joined.iter().copied().filter(|term| !own.contains(term)));
        all
    }

    pub fn length(&self) -> usize {
        if let Ty::Tuple(parts) = &self.ty { parts.len() } else { 0 }
    }

    /// A component of a tuple, or of a blank.
    pub fn component(&self, index: usize) -> View {
        match &self.ty {
            Ty::Tuple(parts) => self.part(&parts[index]),
            _ => self.clone(),
        }
    }

    /// The contents of a cell, or of a blank.
    pub fn contents(&self) -> View {
        match &self.ty {
            Ty::Cell(contents) => View::under(contents, &self.around),
            _ => self.clone(),
        }
    }

    fn open(&self, arrow: &Arrow, delta: Node) -> Signature {
        let mut inside = self.clone();
        match arrow.binds {
            Binds::Function(outer) | Binds::Operation(outer) => {
                inside.around.truncate(outer);
                inside.around.push(Some(delta));
            }
            Binds::Resumption => inside.around[0] = Some(delta),
        }
        Signature {
            parameter: View::under(&arrow.parameter, &inside.around),
            result: inside.part(&arrow.result),
            effects: View::under(&arrow.effects, &inside.around),
        }
    }
}

impl Types<'_> {
    /// Whether nothing is asked of a value of type `blank`.
    fn is_free(&self, blank: Blank) -> bool {
        blank == Blank::Free || (self.reading == Reading::Lenient && blank != Blank::Closed)
    }

    /// The classifier of the code that `view` gives.
    pub fn given(&mut self, view: &View) -> Classifier {
        match view.ty {
            Ty::Blank(blank) => {
                if blank == Blank::Foreign || (blank == Blank::Plain && self.survey.is_tainted) {
                    self.obligations.leave_gap("code from a missing library");
                }
                Classifier::new()
            }
            _ => view.classifier(),
        }
    }

    /// The classifier of the code that `view` takes, unless it takes any.
    pub fn taken(&self, view: &View) -> Option<Classifier> {
        match view.ty {
            Ty::Blank(blank) => (!self.is_free(blank)).then(Classifier::new),
            _ => Some(view.classifier()),
        }
    }

    /// Goes into the body of a function, where its δ is rigid. The caller restores the depth.
    pub fn enter(&mut self, function: &View) -> Signature {
        let Ty::Arrow(arrow) = &function.ty else { return self.blank_signature(function) };
        function.open(arrow, self.obligations.rigid(Kind::Bound { stored: arrow.stored }))
    }

    /// Opens a function's type for one call, which may put any classifier in scope for δ.
    pub fn call(&mut self, function: &View) -> Signature {
        let Ty::Arrow(arrow) = &function.ty else { return self.blank_signature(function) };
        let d = self.obligations.variable();
        match arrow.binds {
            Binds::Function(_) => {}
            Binds::Operation(_) => self.obligations.nodes[d].0 = Kind::Operand,
            Binds::Resumption => {
                let pi = function.around[0].map(Term::from);
                self.obligations.below(pi.as_slice(), &[d.into()]);
            }
        }
        if self.survey.has_effects {
            self.obligations.stored(Term { flag: Some(arrow.stored), node: d });
        }
        function.open(arrow, d)
    }

    fn blank_signature(&self, blank: &View) -> Signature {
        let is_free = matches!(blank.ty, Ty::Blank(Blank::Free));
        let effects = if is_free { blank.clone() } else { self.outside() };
        Signature { parameter: blank.clone(), result: blank.clone(), effects }
    }

    pub fn outside(&self) -> View {
        self.outside.clone().into()
    }
}
