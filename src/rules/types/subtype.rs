//! `T ≤ T′`, and the inclusion of one effect set in another.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Around, Blank, FamilyId, Head, Key, TableId, Ty, Types, View};
use crate::program::{Dialect, ExprId};
use crate::rules::obligations::{Classifier, Depth, Node};
use crate::stack::deeper;

/// One table is below another: whenever an entry is filled in the first, so it is in the second.
pub struct Inclusion {
    from: View,
    to: View,
    except: FxHashSet<Key>,
    assumed: Option<Rc<Assumed>>,
    depth: Depth,
    at: Option<ExprId>,
}

/// The comparison of two recursive types, `F ≤ F′ ⊔ s`, which may be assumed inside itself.
struct Assumed {
    /// Absent for a blank.
    sides: [Option<(FamilyId, Around)>; 2],
    /// One s for each direction.
    slack: [Node; 2],
    begun: RefCell<FxHashSet<(usize, [Option<TableId>; 2])>>,
}

/// How a construct or a type is built.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Tuple(usize),
    Effects,
    Other(Head),
}

impl Types<'_> {
    fn form(&self, view: &View) -> Option<Form> {
        Some(match &view.ty {
            Ty::Blank(_) => return None,
            Ty::Tuple(parts) => Form::Tuple(parts.len()),
            Ty::Effects(_) => Form::Effects,
            Ty::Code(_) => Form::Other(Head::Code),
            Ty::Cell(_) => Form::Other(Head::Cell),
            Ty::Arrow(_) => Form::Other(Head::Arrow),
            Ty::Data(table, _) => {
                Form::Other(self.skeletons.table[self.tables[*table].skeleton].head)
            }
        })
    }

    /// `found`, to be taken apart as `form`. If it is something else, that is a cast.
    pub fn found_as(&mut self, found: &View, form: Form) -> View {
        if self.form(found).is_none_or(|own| own == form) {
            return found.clone();
        }
        self.subtype(found, &Blank::Plain.into());
        Blank::Plain.into()
    }

    /// `wanted`, to be built as `form`. If it is something else, that is a cast.
    pub fn wanted_as(&mut self, wanted: &View, form: Form) -> View {
        if self.form(wanted).is_none_or(|own| own == form) {
            return wanted.clone();
        }
        self.subtype(&Blank::Plain.into(), wanted);
        Blank::Plain.into()
    }

    pub fn subtype(&mut self, from: &View, to: &View) {
        self.below(from, to, &None);
    }

    fn below(&mut self, from: &View, to: &View, assumed: &Option<Rc<Assumed>>) {
        let is_free = |view: &View| matches!(view.ty, Ty::Blank(blank) if self.is_free(blank));
        let Some(form) = self.form(from).or(self.form(to)) else { return };
        if is_free(from) || is_free(to) || !self.obligations.spend(1) {
            return;
        }
        let to = &self.wanted_as(to, form);
        deeper(|| match form {
            _ if matches!(to.ty, Ty::Blank(blank) if self.is_free(blank)) => {}
            Form::Tuple(length) => (0..length).for_each(|index| {
                self.below(&from.component(index), &to.component(index), assumed);
            }),
            Form::Other(Head::Cell) => {
                self.below(&from.contents(), &to.contents(), assumed);
                self.below(&to.contents(), &from.contents(), assumed);
            }
            // A function of the second type, wrapped around a call of the first.
            Form::Other(Head::Arrow) => {
                let outside = self.obligations.depth;
                let (wrapper, call) = (self.enter(to), self.call(from));
                self.below(&wrapper.parameter, &call.parameter, assumed);
                self.below(&call.result, &wrapper.result, assumed);
                self.subtype(&call.effects, &wrapper.effects);
                self.obligations.depth = outside;
            }
            Form::Other(Head::Data(_)) => self.data_below(from, to, assumed),
            Form::Effects => self.include(from, to, FxHashSet::default()),
            Form::Other(Head::Code | Head::Plain | Head::Tuple) => {
                let (from, to) = (self.given(from), self.taken(to).unwrap_or_default());
                self.obligations.below(&from, &to);
            }
        });
    }

    /// A type that is not recursive is compared as the product of its fields. Otherwise:
    ///
    /// ```text
    /// γ ⊔ s ⊑ γ′     F ≤ F′ ⊔ s
    /// ─────────────────────────
    ///   t⟨F⟩ ⊔ γ ≤ t⟨F′⟩ ⊔ γ′
    /// ```
    fn data_below(&mut self, from: &View, to: &View, assumed: &Option<Rc<Assumed>>) {
        let sides = [from, to].map(|view| self.family(view));
        if sides == [None, None] {
            return self.relate(from.clone(), to.clone(), FxHashSet::default(), None);
        }
        let direction = |assumed: &Assumed| {
            (0..2).find(|&way| assumed.sides[way] == sides[0] && assumed.sides[1 - way] == sides[1])
        };
        let known = assumed.clone().and_then(|assumed| Some((direction(&assumed)?, assumed)));
        let (way, assumed) = known.unwrap_or_else(|| {
            let slack = [(); 2].map(|()| self.obligations.variable());
            (0, Rc::new(Assumed { sides, slack, begun: RefCell::default() }))
        });
        let slack = Classifier::from_iter([assumed.slack[way].into()]);
        self.obligations.below(&from.classifier(), &to.classifier());
        self.obligations.below(&slack, &to.classifier());

        let table = |view: &View| if let Ty::Data(table, _) = view.ty { Some(table) } else { None };
        let fields = |view: &View, joined| match table(view) {
            Some(table) => View { ty: Ty::Data(table, None), around: view.around.clone(), joined },
            None => view.clone(),
        };
        if assumed.begun.borrow_mut().insert((way, [table(from), table(to)])) {
            let (from, to) = (fields(from, Classifier::new()), fields(to, slack));
            self.relate(from, to, FxHashSet::default(), Some(assumed));
        }
    }

    /// `Δ ≤ Δ′`, but for some operations. Side condition 2a follows it backwards.
    pub fn include(&mut self, from: &View, to: &View, except: FxHashSet<Key>) {
        if let (Ty::Effects(inner), Ty::Effects(outer)) = (&from.ty, &to.ty)
            && (inner != outer || self.tables[*inner].site.is_bound())
            && self.is_new([*inner, *outer])
        {
            self.obligations.implies(self.tables[*outer].replayed, self.tables[*inner].replayed);
            self.relate(from.clone(), to.clone(), except, None);
        }
    }

    /// Δ⊥ and the deepest effect set each lie within themselves, so they are compared only once.
    fn is_new(&mut self, tables: [TableId; 2]) -> bool {
        let is_endless = |table| {
            [&self.outside, &self.deepest]
                .iter()
                .any(|ty| matches!(ty, Ty::Effects(t) if *t == table))
        };
        !tables.into_iter().all(is_endless) || self.compared.insert(tables)
    }

    /// Notes that a handler of `effects` may resume twice. In MetaOCaml none can.
    pub fn may_replay(&mut self, effects: &View) {
        if let (Ty::Effects(table), Dialect::Qsc) = (&effects.ty, self.survey.program.dialect) {
            self.obligations.implies(Node::TRUE, self.tables[*table].replayed);
        }
    }

    /// `from ≤ to` for two declared types, but for some constructors.
    pub fn subtype_except(&mut self, from: &View, to: &View, except: FxHashSet<Key>) {
        self.relate(from.clone(), to.clone(), except, None);
    }

    fn relate(
        &mut self,
        from: View,
        to: View,
        except: FxHashSet<Key>,
        assumed: Option<Rc<Assumed>>,
    ) {
        let (depth, at) = (self.obligations.depth, self.obligations.at);
        let inclusion = Rc::new(Inclusion { from, to, except, assumed, depth, at });
        let keys = match (&inclusion.from.ty, &inclusion.to.ty) {
            (Ty::Data(table, _) | Ty::Effects(table), _) => {
                self.tables[*table].inclusions.push(inclusion.clone());
                self.tables[*table].filled.clone()
            }
            // A blank may have been built with any constructor.
            (_, Ty::Data(table, _)) => {
                let constructors = self.skeletons.constructors(self.tables[*table].skeleton);
                constructors.iter().copied().map(Key::Constructor).collect()
            }
            _ => Vec::new(),
        };
        self.obligations.spend(keys.len());
        self.pending.extend(keys.into_iter().map(|key| (inclusion.clone(), key)));
    }

    /// Builds a constructor in a table, or performs an operation in one, and returns its entry.
    pub fn fill(&mut self, view: &View, key: Key) -> View {
        if let Ty::Data(id, _) | Ty::Effects(id) = &view.ty
            && self.filled.insert((*id, key))
        {
            let table = &mut self.tables[*id];
            table.filled.push(key);
            self.obligations.spend(table.inclusions.len());
            self.pending.extend(table.inclusions.iter().map(|inclusion| (inclusion.clone(), key)));
        }
        self.entry(view, key)
    }

    /// Compares the entries of included tables, until there are no more.
    pub fn finish(&mut self) {
        while let Some((inclusion, key)) = self.pending.pop().filter(|_| self.obligations.spend(1))
        {
            let Inclusion { from, to, except, assumed, depth, at } = &*inclusion;
            if except.contains(&key) {
                continue;
            }
            (self.obligations.depth, self.obligations.at) = (*depth, *at);
            let (smaller, larger) = (self.entry(from, key), self.fill(to, key));
            match key {
                Key::Constructor(_) => self.below(&smaller, &larger, assumed),
                // An entry of an effect set is a hidden parameter.
                Key::Op(_) => self.subtype(&larger, &smaller),
            }
        }
    }
}
