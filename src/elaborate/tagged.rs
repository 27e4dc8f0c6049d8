//! The classifier-tagged core: the naive elaboration, with a [`Term::Tag`] wherever [`Tags`] asks
//! for one. What a tag means is up to the monitor of the run.
//!
//! The context Θ is an ordinary variable, which some tags bind anew and every tag is given. So
//! closures and continuations keep it as they keep any other. `fun x -> f x` becomes
//!
//! ```text
//! λx. tag₁(Θ, x) Θ′. tag₂(Θ′) tag₃(Θ′, f) f x
//! ```
//!
//! where the first tag enters the function, the second awaits its result and the third calls `f`.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builder::{Builder, Hole, Mode, Name, Node};
use super::core::{Atom, Term};
use crate::program::{Binding, ExprId, ExprKind, Primitive, VarId};

define_index_type! { pub struct TagId = u32; }

/// Where the tags go.
#[derive(Debug, Default)]
pub struct Tags {
    pub forms: IndexVec<TagId, TagForm>,
    /// Around an expression, outermost first.
    pub around: FxHashMap<ExprId, SmallVec<[TagId; 2]>>,
    /// After the operands of a call, `continue`, `perform` or `raise`. It is given the callee too.
    pub calls: FxHashMap<ExprId, TagId>,
    /// The groups of bindings that each use evaluates anew, by their first value.
    pub groups: FxHashMap<ExprId, GroupTags>,
    /// The uses of those.
    pub uses: FxHashMap<ExprId, TagId>,
}

#[derive(Debug, Default)]
pub struct TagForm {
    /// Whether it binds a new Θ.
    pub opens: bool,
    /// The variables that it is given.
    pub variables: SmallVec<[VarId; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub struct GroupTags {
    pub open: TagId,
    /// Is given an index and the group's variables, and returns one of those.
    pub select: TagId,
}

impl Builder<'_> {
    /// Writes `tag` at `at`, and moves `at` inside it.
    fn tag(&mut self, tag: TagId, more: &[Atom], at: &mut Hole) {
        let Some(form) = self.tags.map(|tags| &tags.forms[tag]) else { return };
        let mut operands: SmallVec<[Atom; 4]> = SmallVec::from_elem(self.theta, 1);
        operands.extend_from_slice(more);
        for &var in &form.variables {
            operands.push(self.variable(Name::Source(var), self.source));
        }
        let operands = self.atoms(&operands);
        self.enter(at, |inner| Term::Tag(tag, operands, inner));
        if form.opens {
            self.theta = Atom::Local(at.next);
            at.next += 1;
        }
    }

    /// Whether `node` has tags or is evaluated anew, and so is no atom.
    pub(super) fn is_tagged(&mut self, node: Node) -> bool {
        self.suspension(node).is_some()
            || matches!((self.tags, node), (Some(tags), Node::Source(expr)) if tags.around.contains_key(&expr))
    }

    /// If `node` is a variable that each use evaluates anew, the call that does so.
    fn suspension(&mut self, node: Node) -> Option<Term> {
        if self.core.suspended.is_empty() {
            return None;
        }
        let ExprKind::Var(var) = self.program.exprs[self.construct(node)?].kind else {
            return None;
        };
        let &(group, index) = self.core.suspended.get(&var)?;
        (*self.meaning(Name::Source(var)) == Some(group))
            .then_some(Term::Apply(group, Atom::Int(index)))
    }

    /// Writes the tags around `node`. Returns the hole for `node` itself, if it still needs one.
    pub(super) fn tag_around(&mut self, node: Node, mode: Mode, mut at: Hole) -> Option<Hole> {
        let mut instance = None;
        if let (Some(tags), Node::Source(expr)) = (self.tags, node) {
            self.source = expr;
            for &tag in tags.around.get(&expr).into_iter().flatten() {
                self.tag(tag, &[], &mut at);
            }
            instance = tags.uses.get(&expr).copied();
        }
        let Some(call) = self.suspension(node).filter(|_| mode == Mode::Plain) else {
            return Some(at);
        };
        instance.into_iter().for_each(|tag| self.tag(tag, &[], &mut at));
        self.fill(at, call);
        None
    }

    /// Writes the tag of `expr`, if that is a call and `call` is its last term.
    pub(super) fn tag_call(&mut self, expr: ExprId, call: Term, at: &mut Hole) {
        let Some(&tag) = self.tags.and_then(|tags| tags.calls.get(&expr)) else { return };
        match call {
            Term::Apply(callee, _) | Term::Continue(callee, _) => self.tag(tag, &[callee], at),
            Term::Primitive(Primitive::Discontinue, operands) => {
                let continuation = self.core[operands][0];
                self.tag(tag, &[continuation], at);
            }
            _ => self.tag(tag, &[], at),
        }
    }

    /// Writes the bindings of one group by way of `bind`, and returns the meanings of its variables.
    /// If each use is to evaluate them anew, they all mean the function that does so:
    ///
    /// ```text
    /// λi. open(Θ) Θ′. let [rec] p = v in select(Θ′, i, x₁, …, xₙ)
    /// ```
    pub(super) fn group(
        &mut self,
        bindings: &[Binding],
        at: &mut Hole,
        bind: impl FnOnce(&mut Self, &mut Hole) -> SmallVec<[Atom; 2]>,
    ) -> SmallVec<[Atom; 2]> {
        let first = bindings.first();
        let tags = first.zip(self.tags).and_then(|(first, tags)| tags.groups.get(&first.value));
        let Some((first, &GroupTags { open, select })) = first.zip(tags) else {
            return bind(self, at);
        };
        let (outside, body) = (self.theta, self.hole(at.next + 1));
        let mut inside = body;
        self.tag(open, &[], &mut inside);
        let meanings = bind(self, &mut inside);
        self.tag(select, &[&[Atom::Local(at.next)], &meanings[..]].concat(), &mut inside);
        self.theta = outside;

        let lambda = self.leaf(Term::Lambda { name: None, body: body.term });
        let function = self.bind(at, None, lambda);
        // A pattern that does not match must raise here, and not at a use.
        if self.program.sole_variable(first.pattern).is_none() {
            let once = self.leaf(Term::Apply(function, Atom::Int(0)));
            self.enter(at, |rest| Term::Then(once, rest));
        }
        let vars = bindings.iter().flat_map(|binding| self.program.pattern_vars(binding.pattern));
        self.core.suspended.extend(vars.zip((0..).map(|index| (function, index))));
        SmallVec::from_elem(function, meanings.len())
    }
}
