//! The typing rules, one arm for each, and the rule for `let`: a value is typed again at each use.
//!
//! That needs no schemes. In `let id x = x in (id <<1>>, id <<y>>)` the two uses are two functions,
//! each with the types and classifiers of its own place.

mod expr;
mod handler;
mod pattern;
mod primitive;
mod quoted;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::obligations::{Depth, Node, Obligations};
use super::purity::{DefinitionId, Definitions, Group};
use super::survey::{Mentions, Op, Survey};
use super::types::{Blank, Head, Key, Site, SkeletonId, Types, View};
use super::{Reading, Sharing};
use crate::program::{Bindings, ExprId, Level, Program, VarId};
use crate::types::Shapes;
use pattern::Variables;

/// What Γ says of a variable.
#[derive(Clone)]
enum Entry<'a> {
    Typed(Box<View>),
    /// Each use types this group again.
    Defined(Group<'a>),
    /// A quoted variable, with its γx.
    Quoted(Node),
}

/// The type of each variable at each instance.
type Typings = FxHashMap<(VarId, SkeletonId), View>;

struct Derivation<'a> {
    program: &'a Program,
    shapes: &'a Shapes,
    survey: &'a Survey<'a>,
    definitions: &'a Definitions<'a>,
    types: Types<'a>,
    /// No definition is expanded inside itself, so a variable needs one entry at a time.
    context: IndexVec<VarId, Option<Entry<'a>>>,
    /// The top-level definitions that have yet to be typed, somewhere.
    owed: IndexVec<DefinitionId, bool>,
    /// The local definitions in scope that have yet to be used, by their first values.
    unused: FxHashSet<ExprId>,
    sharing: Sharing,
    /// The scope in which uses now share their typings, and those typings.
    shared: Option<(Depth, Typings)>,
    /// Δ
    effects: View,
}

/// The obligations of every impure definition.
pub fn program<'a>(
    survey: &'a Survey<'a>,
    definitions: &'a Definitions<'a>,
    reading: Reading,
    sharing: Sharing,
    allowance: u64,
) -> Obligations {
    let mut this = Derivation {
        program: survey.program,
        shapes: survey.shapes,
        survey,
        definitions,
        types: Types::new(survey, reading, allowance),
        context: index_vec![None; survey.program.vars.len()],
        owed: definitions.list.iter().map(|definition| !definition.is_pure).collect(),
        unused: FxHashSet::default(),
        sharing,
        shared: (sharing == Sharing::All).then(Default::default),
        effects: Blank::Free.into(),
    };
    let quoted = definitions.quoted_operations.iter().map(|&operation| Op::Effect(operation));
    for op in quoted.chain([Op::Raise]).filter(|&op| survey.tracks(op)) {
        this.types.fill(&this.types.outside(), Key::Op(op));
    }
    // Last first, since a definition that a later one expands needs no typing of its own.
    for id in definitions.list.indices().rev() {
        if this.owed[id] {
            this.definition(id);
        }
    }
    this.types.finish();
    this.types.obligations
}

impl<'a> Derivation<'a> {
    fn definition(&mut self, id: DefinitionId) {
        let group = self.definitions.list[id].group;
        self.effects = self.types.effects(Site::default()).into();
        if self.definitions.list[id].level == Level::Run {
            return group.bindings.iter().for_each(|binding| self.quoted(binding.value, None));
        }
        // Its variables may have types already, from their uses.
        for var in self.vars(group) {
            if !matches!(self.context[var], Some(Entry::Typed(_))) {
                self.declare(var, Site::default());
            }
        }
        self.group(group, Variables::Declared);
    }

    fn vars(&self, group: Group<'a>) -> impl Iterator<Item = VarId> + use<'a> {
        let program = self.program;
        group.bindings.iter().flat_map(|binding| program.pattern_vars(binding.pattern))
    }

    fn declare(&mut self, var: VarId, site: Site) {
        let view = self.types.fresh(self.shapes.of_var[var], site).into();
        self.context[var] = Some(Entry::Typed(Box::new(view)));
    }

    /// Types a group once. Inside it, a recursive call instantiates only δ.
    fn group(&mut self, group: Group<'a>, mut variables: Variables) {
        if group.recursive && variables == Variables::New {
            self.vars(group).for_each(|var| self.declare(var, self.types.here()));
            variables = Variables::Declared;
        }
        for binding in group.bindings {
            let var = self.program.sole_variable(binding.pattern);
            match var.and_then(|var| self.context[var].clone()) {
                Some(Entry::Typed(declared)) if variables == Variables::Declared => {
                    self.check(binding.value, &declared);
                }
                _ => {
                    let value = self.infer(binding.value);
                    self.pattern(binding.pattern, &value, variables);
                }
            }
        }
    }

    /// Whether `group` is typed at each use. One type serves data that only holds code, since
    /// subsumption takes it to any inner scope.
    fn is_generalised(&self, group: Group, is_pure: bool) -> bool {
        let gains = |mentions: Mentions| {
            self.survey.matters(mentions) && mentions.any(Mentions::HIGHER.or(Mentions::VARIABLE))
        };
        let values = || group.bindings.iter().map(|binding| binding.value);
        let is_value =
            group.recursive || values().all(|e| self.shapes.generalised.contains_key(&e));
        (is_value || is_pure)
            && values().any(|e| gains(self.survey.of_shape[self.shapes.of_expr[e]]))
    }

    /// Let. A value that is never used is typed once where it stands.
    fn let_in(&mut self, bindings: &'a Bindings, body: ExprId, wanted: &View) {
        for group in Group::all_of(bindings) {
            if self.is_generalised(group, false) {
                self.vars(group).for_each(|var| self.context[var] = Some(Entry::Defined(group)));
                self.unused.insert(group.bindings[0].value);
            } else {
                self.group(group, Variables::New);
            }
        }
        self.check(body, wanted);
        for group in Group::all_of(bindings) {
            if self.unused.remove(&group.bindings[0].value) {
                self.group(group, Variables::New);
            }
        }
    }

    /// Var
    fn variable(&mut self, var: VarId, used: ExprId) -> View {
        if let Some(Entry::Typed(view)) = &self.context[var] {
            return (**view).clone();
        }
        let instance = self.types.skeletons.of(self.shapes.of_expr[used], &self.types.obligations);
        let Some(id) = self.definitions.of_var[var] else {
            return match self.context[var] {
                Some(Entry::Defined(group)) => self.expand(group, var, instance),
                _ => Blank::Foreign.into(),
            };
        };
        let definition = &self.definitions.list[id];
        if !self.is_generalised(definition.group, definition.is_pure) {
            self.owed[id] |= self.survey.shape_matters(self.shapes.of_var[var]);
            self.declare(var, Site::default());
            return self.variable(var, used);
        }
        match instance {
            SkeletonId::PLAIN => Blank::Plain.into(),
            _ if definition.is_pure && self.is_inert(instance) => Blank::Free.into(),
            _ => {
                self.owed[id] = false;
                let opens = self.sharing == Sharing::WithinPure
                    && definition.is_pure
                    && self.shared.is_none();
                if opens {
                    self.shared = Some((self.types.obligations.depth, FxHashMap::default()));
                }
                let view = self.expand_or_share(definition.group, var, instance);
                self.shared.take_if(|_| opens);
                view
            }
        }
    }

    fn expand_or_share(&mut self, group: Group<'a>, var: VarId, instance: SkeletonId) -> View {
        let Some((depth, typings)) = &self.shared else { return self.expand(group, var, instance) };
        if let Some(view) = typings.get(&(var, instance)) {
            return view.clone();
        }
        let here = std::mem::replace(&mut self.types.obligations.depth, *depth);
        let view = self.expand(group, var, instance);
        self.types.obligations.depth = here;
        self.shared.iter_mut().for_each(|(_, all)| all.extend([((var, instance), view.clone())]));
        view
    }

    /// Whether it is a function that takes and gives nothing of interest, as `int -> int -> bool`.
    fn is_inert(&self, mut skeleton: SkeletonId) -> bool {
        let table = &self.types.skeletons.table;
        while let (Head::Arrow, [SkeletonId::PLAIN, result]) =
            (table[skeleton].head, &table[skeleton].parts[..])
        {
            skeleton = *result;
        }
        skeleton == SkeletonId::PLAIN
    }

    /// Types `group` here, so that `var` has the skeleton `instance`.
    fn expand(&mut self, group: Group<'a>, var: VarId, instance: SkeletonId) -> View {
        let (mut before, types) = (Vec::new(), &mut self.types);
        types.skeletons.instantiate(
            self.shapes.of_var[var],
            instance,
            &mut before,
            &types.obligations,
        );
        self.unused.remove(&group.bindings[0].value);
        let entries: Vec<_> = self.vars(group).map(|var| (var, self.context[var].take())).collect();
        self.group(group, Variables::New);
        let view = match self.context[var].take() {
            Some(Entry::Typed(view)) => *view,
            _ => Blank::Foreign.into(),
        };
        entries.into_iter().for_each(|(var, entry)| self.context[var] = entry);
        self.types.skeletons.variables.extend(before.into_iter().rev());
        view
    }
}
