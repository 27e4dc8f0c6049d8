//! Items. Each is elaborated alone and binds globals, so a long file is not a deep term.

use smallvec::SmallVec;

use super::builder::{Builder, Mode, Name, Node};
use super::core::{Atom, CoreItem, Global, ItemKind, PoolRange, Slot, Term};
use super::order::Site;
use crate::code::GeneratedItem;
use crate::program::{Bindings, Item, ItemId};

type Names = SmallVec<[Name; 2]>;

impl Builder<'_> {
    pub(super) fn library(&mut self) {
        for (id, item) in self.program.items.iter_enumerated() {
            if let Item::Library(bindings) = item {
                self.define_source(id, bindings);
            }
        }
    }

    pub(super) fn generator_items(&mut self) {
        for (id, item) in self.program.items.iter_enumerated() {
            match item {
                Item::Macro(bindings) => self.define_source(id, bindings),
                Item::Let(bindings) => self.emit(id, bindings),
                Item::Library(_) | Item::Types(_) | Item::Effect(_) | Item::Exception(_) => {}
            }
        }
    }

    pub(super) fn generated_items(&mut self, items: &[GeneratedItem]) {
        for item in items {
            if let Item::Let(bindings) = &self.program.items[item.source] {
                let names: Names = item.params.iter().copied().map(Name::Code).collect();
                let values: Vec<Node> = item.values.iter().copied().map(Node::Code).collect();
                self.define(item.source, bindings, &names, &values);
            }
        }
    }

    fn source_names(&self, bindings: &Bindings) -> Names {
        self.program.bound_by(bindings).into_iter().map(Name::Source).collect()
    }

    fn define_source(&mut self, id: ItemId, bindings: &Bindings) {
        let values: SmallVec<[Node; 2]> =
            bindings.bindings.iter().map(|binding| Node::Source(binding.value)).collect();
        self.define(id, bindings, &self.source_names(bindings), &values);
    }

    /// `let p = v in return (x₁, …, xₙ)`, where the xᵢ are the variables of `p`.
    fn define(&mut self, id: ItemId, bindings: &Bindings, names: &[Name], values: &[Node]) {
        self.source = bindings.bindings.first().map_or(self.source, |binding| binding.value);
        let whole = self.hole(Slot::new(0));
        let mut at = whole;
        let meanings = self.bindings(bindings, names, values, Site::Item, &mut at);
        let results = self.atoms(&meanings);
        self.fill(at, Term::Tuple(results));
        self.finish();
        self.make_global(names);
        for &name in names {
            if let (Name::Source(var), Some(global)) = (name, *self.meaning(name)) {
                self.core.suspended.entry(var).and_modify(|(group, _)| *group = global);
            }
        }
        self.item(id, bindings, ItemKind::Define(whole.term));
    }

    fn emit(&mut self, id: ItemId, bindings: &Bindings) {
        self.make_global(&self.source_names(bindings));
        let values = (bindings.bindings.iter())
            .map(|binding| self.child(Node::Source(binding.value), Mode::Outer, Slot::new(0)))
            .collect();
        self.finish();
        self.item(id, bindings, ItemKind::Emit { recursive: bindings.recursive, values });
    }

    fn make_global(&mut self, names: &[Name]) {
        for &name in names {
            *self.meaning(name) = Some(Atom::Global(Global::new(self.globals)));
            self.globals += 1;
        }
    }

    fn item(&mut self, source: ItemId, bindings: &Bindings, kind: ItemKind) {
        let binders = PoolRange::push(&mut self.core.binders, &self.program.bound_by(bindings));
        self.core.items.push(CoreItem { source, binders, kind });
    }
}
