//! Patterns, checked against the type of what they match.

mod alias;
mod binders;
mod rows;

pub use binders::{Binders, Refinement};

use super::Front;
use super::data::{Builds, CaseId, RecordId};
use super::scope::Unseen;
use super::terms::{ConId, Head, Tag, Ty};
use crate::program::{
    Base, BoundaryKind, CellKind, Literal, PatternId, PatternKind, Primitive, Symbol,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name, Path, Pattern};

impl Front<'_, '_> {
    /// Lowers a pattern that has no alternatives, and binds its variables.
    pub(super) fn binder(&mut self, pattern: tree::PatternId, matched: Ty) -> PatternId {
        let mut binders = Binders::default();
        // There is nowhere to put a test or a binding, so this is read as a guarded case is.
        binders.is_guarded = true;
        let pattern = self.sole_pattern(pattern, matched, &mut binders);
        self.enter(binders);
        pattern
    }

    /// A pattern that is the only case of its match.
    pub(super) fn sole_pattern(
        &mut self,
        pattern: tree::PatternId,
        matched: Ty,
        binders: &mut Binders,
    ) -> PatternId {
        let lowered = self.pattern(pattern, matched, binders);
        self.close_rows([pattern].into_iter(), std::mem::take(&mut binders.rows));
        lowered
    }

    pub(super) fn pattern(
        &mut self,
        pattern: tree::PatternId,
        matched: Ty,
        binders: &mut Binders,
    ) -> PatternId {
        let span = self.tree().patterns[pattern].1;
        if !self.proceed(1, span) {
            return self.emit_pattern(PatternKind::Wildcard, span);
        }
        let (lowered, found) = deeper(|| self.pattern_rule(pattern, matched, binders));
        if let Err(clash) = self.terms.unify(found, matched) {
            self.pattern_mismatch(span, found, matched, clash);
        }
        lowered
    }

    fn pattern_rule(
        &mut self,
        pattern: tree::PatternId,
        matched: Ty,
        binders: &mut Binders,
    ) -> (PatternId, Ty) {
        let (ref node, span) = self.tree().patterns[pattern];
        let (kind, ty) = match *node {
            Pattern::Wildcard => (PatternKind::Wildcard, matched),
            Pattern::Var(symbol) => {
                let var = self.pattern_var(Name { symbol, span }, matched, binders);
                (PatternKind::Var(var), self.of_var[var])
            }
            Pattern::Literal(ref literal) => {
                (PatternKind::Literal(literal.clone()), Ty::base(literal.base()))
            }
            Pattern::Range(a, b) => (PatternKind::Range(a.min(b), a.max(b)), Ty::base(Base::Char)),
            Pattern::Tuple(ref parts) => {
                let (ty, types) = self.with_head(Some(matched), Head::Tuple, parts.len());
                let parts =
                    parts.iter().zip(types).map(|(&part, ty)| self.pattern(part, ty, binders));
                (PatternKind::Tuple(parts.collect()), ty)
            }
            Pattern::List(ref elements) => match self.own_list(Some(matched), span) {
                Some(paths) => {
                    return self.own_list_pattern(paths, elements, matched, binders, span);
                }
                None => self.elements(
                    PatternKind::List,
                    Head::Named(ConId::LIST),
                    elements,
                    matched,
                    binders,
                ),
            },
            Pattern::Array(ref elements) => self.elements(
                PatternKind::Array,
                Head::Cell(CellKind::Array),
                elements,
                matched,
                binders,
            ),
            Pattern::Construct { path, ref existentials, argument } => {
                self.constructed(path, existentials, argument, matched, binders, span)
            }
            Pattern::Variant(name, argument) => {
                let id = self.terms.tags.id(name.symbol, argument.is_some());
                let payload = if argument.is_some() { self.fresh() } else { Ty::BARE };
                let ty = self.may_have(pattern, &[(id, payload)], matched, binders, span);
                let argument = argument.map(|argument| self.pattern(argument, payload, binders));
                (PatternKind::Construct(self.tag_constructor(id, span), argument), ty)
            }
            Pattern::Tags(path) => self.all_tags(pattern, path, matched, binders, span),
            Pattern::Record(ref fields) => self.record_pattern(fields, matched, binders, span),
            Pattern::Or(ref sides) => {
                (PatternKind::Or(self.alternatives(sides, matched, binders)), matched)
            }
            Pattern::Alias(inner, name) => {
                let lowered = self.pattern(inner, matched, binders);
                let ty = self.type_as_rebuilt(inner, matched);
                let var = self.pattern_var(name, ty, binders);
                self.require_equal(self.of_var[var], ty, name.span);
                (PatternKind::Alias(lowered, var), matched)
            }
            Pattern::Annotated(inner, written) => {
                let ty = self.annotation(written);
                // What is known of the matched type may say which constructor is meant.
                let _ = (!self.is_qsc()).then(|| self.terms.unify(ty, matched));
                let inner = self.pattern(inner, ty, binders);
                if !self.in_qsc() {
                    return (inner, ty);
                }
                (PatternKind::Annotated(inner, self.type_expr(written, None)), ty)
            }
            Pattern::Lazy(inner) => self.lazy_pattern(inner, matched, binders, span),
            Pattern::Unpack(name) => {
                self.not_in_qsc("first-class modules", span);
                let symbol = name.map_or_else(|| self.intern("m"), |name| name.symbol);
                let lower = self.text(symbol).to_ascii_lowercase();
                let (var, lowered) = self.temporary(&lower, matched, span);
                binders.packages.extend(name.map(|name| (name, var)));
                return (lowered, matched);
            }
            Pattern::Open(module, inner) => {
                let lowered = self.scoped(|this| {
                    let module = this.qualifier(module);
                    this.open(&module, span);
                    this.pattern(inner, matched, binders)
                });
                return (lowered, matched);
            }
            Pattern::Node(name) => {
                self.not_in_qsc("extension nodes", span);
                let unseen = Unseen { kind: BoundaryKind::Node, name: name.symbol };
                binders.unseen = Some(unseen);
                (self.unseen_pattern(unseen, &[], binders), matched)
            }
        };
        (self.emit_pattern(kind, span), ty)
    }

    fn elements(
        &mut self,
        kind: fn(Box<[PatternId]>) -> PatternKind,
        head: Head,
        elements: &[tree::PatternId],
        matched: Ty,
        binders: &mut Binders,
    ) -> (PatternKind, Ty) {
        let (ty, parts) = self.with_head(Some(matched), head, 1);
        (
            kind(
                elements.iter().map(|&element| self.pattern(element, parts[0], binders)).collect(),
            ),
            ty,
        )
    }

    /// `[a; b]`, where `::` and `[]` are the user's own.
    fn own_list_pattern(
        &mut self,
        [cons, nil]: [Path; 2],
        elements: &[tree::PatternId],
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternId, Ty) {
        let Some((&first, rest)) = elements.split_first() else {
            let (kind, ty) = self.constructed(nil, &[], None, matched, binders, span);
            return (self.emit_pattern(kind, span), ty);
        };
        let Some((id, ty, _, [head, tail])) = self.own_cons(cons, Some(matched), span) else {
            return (self.emit_pattern(PatternKind::Wildcard, span), matched);
        };
        let _ = self.terms.refine(ty, matched);
        let first = self.pattern(first, head, binders);
        let (rest, _) = deeper(|| self.own_list_pattern([cons, nil], rest, tail, binders, span));
        let pair = self.emit_pattern(PatternKind::Tuple(Box::new([first, rest])), span);
        (self.emit_pattern(PatternKind::Construct(id, Some(pair)), span), matched)
    }

    /// A constructor or a record that qsc cannot see, with `parts` of whatever types they ask for.
    fn unseen_pattern(
        &mut self,
        unseen: Unseen,
        parts: &[tree::PatternId],
        binders: &mut Binders,
    ) -> PatternKind {
        self.cx.item.guessed |= unseen.is_valid();
        let mut part = |&part: &tree::PatternId| {
            let ty = self.fresh();
            self.pattern(part, ty, binders)
        };
        let parts = parts.iter().map(&mut part).collect();
        PatternKind::Boundary(self.boundary(unseen), parts)
    }

    fn constructed(
        &mut self,
        path: Path,
        existentials: &[Name],
        argument: Option<tree::PatternId>,
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        for name in existentials {
            let ty = self.fresh();
            binders.types.push((name.symbol, ty));
        }
        let chosen = self.choose_case(path, Some(matched)).and_then(|case| {
            match self.data.cases[case].builds {
                Builds::Constructor(id) => Ok((case, id)),
                Builds::Operation(_) => {
                    Err(self.unseen(BoundaryKind::Object, "an operation as a value"))
                }
            }
        });
        let with_types =
            |this: &mut Self,
             binders: &mut Binders,
             body: &mut dyn FnMut(&mut Self, &mut Binders) -> PatternKind| {
                if binders.types.is_empty() {
                    return body(this, binders);
                }
                this.scoped(|this| {
                    binders.types.iter().for_each(|&(name, ty)| this.bind_type(name, ty));
                    body(this, binders)
                })
            };
        let (case, id) = match chosen {
            Ok(chosen) => chosen,
            Err(unseen) => {
                let mut body = |this: &mut Self, binders: &mut Binders| {
                    this.unseen_pattern(unseen, argument.as_slice(), binders)
                };
                return (with_types(self, binders, &mut body), matched);
            }
        };
        let instance = self.case_instance(case, Some(matched), span);
        let mut ty = instance.result;
        if self.data.cases[case].generalised {
            self.cx.item.inexact = true;
            if self.con_of(matched).is_none() {
                // An index that nothing has determined is not refined, but unified.
                let _ = self.terms.unify(instance.result, matched);
            }
            if self.con_of(matched) == self.con_of(instance.result) {
                self.learn(instance.result, matched, &instance.variables, path.name.symbol);
                ty = matched;
            }
        }
        let mut body = |this: &mut Self, binders: &mut Binders| {
            PatternKind::Construct(
                id,
                this.payload_pattern(case, path, argument, instance.argument, binders, span),
            )
        };
        (with_types(self, binders, &mut body), ty)
    }

    /// Matching a GADT's constructor: what it builds equals `matched`, and its `variables` that
    /// this does not determine are existential.
    fn learn(&mut self, built: Ty, matched: Ty, variables: &[Ty], name: Symbol) {
        // A case whose types clash can never be taken, which is no error.
        let _ = self.terms.refine(built, matched);
        let known = self.terms.nodes(&[matched]);
        let hidden: Vec<Ty> =
            variables.iter().copied().filter(|&ty| !known.contains(&self.terms.root(ty))).collect();
        self.make_rigid(&hidden, name);
    }

    /// Makes each of `variables` that is still unknown an existential of the constructor `name`.
    pub(super) fn make_rigid(&mut self, variables: &[Ty], name: Symbol) {
        for &variable in variables {
            if let Head::Unknown(_, depth) = self.terms.head(variable)
                && depth >= self.cx.depth
            {
                let text = format!("${}", self.text(name));
                let name = self.intern(&text);
                let id = self.terms.rigids.push(name);
                self.terms.set_head(variable, Head::Rigid(id));
            }
        }
    }

    /// The argument of `case` in the kernel. `declared` is its type, if it takes one.
    pub(super) fn payload_pattern(
        &mut self,
        case: CaseId,
        path: Path,
        argument: Option<tree::PatternId>,
        declared: Option<Ty>,
        binders: &mut Binders,
        span: Span,
    ) -> Option<PatternId> {
        let is_operation = matches!(self.data.cases[case].builds, Builds::Operation(_));
        let payload = match (argument, declared) {
            (Some(argument), Some(ty)) => Some(self.pattern(argument, ty, binders)),
            (None, None) => None,
            // OCaml lets `_` follow a constructor that has no argument: `None _`.
            (Some(argument), None)
                if matches!(self.tree().patterns[argument].0, Pattern::Wildcard) =>
            {
                None
            }
            (None, Some(ty)) if is_operation && self.in_qsc() => {
                if let Err(clash) = self.terms.unify(Ty::UNIT, ty) {
                    self.pattern_mismatch(path.name.span, Ty::UNIT, ty, clash);
                }
                Some(self.emit_pattern(PatternKind::Literal(Literal::Unit), path.name.span))
            }
            (argument, declared) => {
                self.wrong_arity(case, path, argument.is_some());
                let unseen = self.blamed_for_errors();
                let kind = self.unseen_pattern(unseen, argument.as_slice(), binders);
                declared.map(|_| self.emit_pattern(kind, span))
            }
        };
        let Some(instance) = self.data.cases[case].instance else { return payload };
        let own = if binders.in_alternative {
            self.emit_pattern(PatternKind::Wildcard, span)
        } else {
            let (var, pattern) = self.temporary("instance", self.of_var[instance], span);
            let operands =
                [self.use_var(var, span), self.variable(instance, self.of_var[instance], span)];
            let test = self.primitive(Primitive::Same, &operands, Ty::BOOL, span);
            binders.refinement.tests.push(test);
            pattern
        };
        let payload = payload.unwrap_or_else(|| self.emit_pattern(PatternKind::Wildcard, span));
        Some(self.emit_pattern(PatternKind::Tuple(Box::new([own, payload])), span))
    }

    fn record_pattern(
        &mut self,
        written: &[(Path, tree::PatternId)],
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        self.distinct(written.iter().map(|(path, _)| path.name));
        let (paths, patterns): (Vec<Path>, Vec<tree::PatternId>) = written.iter().copied().unzip();
        let record = match self.choose_record(&paths, Some(matched), false) {
            Ok(record) => record,
            Err(unseen) => return (self.unseen_pattern(unseen, &patterns, binders), matched),
        };
        let (ty, arguments) = self.record_instance(record, Some(matched));
        let mut parts = vec![None; self.data.records[record].fields.len()];
        self.proceed(parts.len() as u64, span);
        for &(path, pattern) in written {
            let index = self.data.records[record].positions[&path.name.symbol];
            let field = self.data.records[record].fields[index];
            // A variable for a polymorphic field is polymorphic too.
            self.cx.depth += 1;
            let wanted = self.field_instance(field, &arguments, span);
            self.cx.depth -= 1;
            let mut part = self.pattern(pattern, wanted, binders);
            if field.quantified > 0 {
                let generalised =
                    self.terms.generalise(wanted, self.cx.depth, &mut self.notes.hidden_variables);
                self.within_limits(generalised, span);
                binders.is_generic = true;
            }
            if record == RecordId::REF {
                return (PatternKind::Cell(part), ty);
            }
            if field.mutable {
                part = self.emit_pattern(PatternKind::Cell(part), span);
            }
            parts[index] = Some(part);
        }
        let parts = parts
            .into_iter()
            .map(|part| part.unwrap_or_else(|| self.emit_pattern(PatternKind::Wildcard, span)));
        let tuple = PatternKind::Tuple(parts.collect());
        let tuple = self.emit_pattern(tuple, span);
        let constructor = self.data.records[record].constructor;
        (
            constructor.map_or(PatternKind::Wildcard, |id| PatternKind::Construct(id, Some(tuple))),
            ty,
        )
    }

    /// `lazy p` is a variable, and `p` is bound in the body. That will not do if `p` can fail.
    fn lazy_pattern(
        &mut self,
        inner: tree::PatternId,
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        let (ty, value) = self.lazy_type(Some(matched));
        let position = binders.refinement.forced.len();
        let inner = self.pattern(inner, value, binders);
        if binders.is_guarded || binders.in_alternative || !self.is_irrefutable(inner) {
            self.not_in_qsc("a `lazy` pattern that can fail, or that has a guard", span);
            let unseen = self.unseen(BoundaryKind::Object, "a `lazy` pattern that can fail");
            return (PatternKind::Boundary(self.boundary(unseen), Box::new([inner])), ty);
        }
        let name = self.intern("suspension");
        let var = self.new_var(name, ty, span);
        binders.refinement.forced.insert(position, (var, inner));
        (PatternKind::Var(var), ty)
    }

    /// `#t`
    fn all_tags(
        &mut self,
        pattern: tree::PatternId,
        path: Path,
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> (PatternKind, Ty) {
        let Some(tags) = self.tags_named(path, span) else {
            let unseen = self.blamed_for_errors();
            return (self.unseen_pattern(unseen, &[], binders), matched);
        };
        let pairs: Vec<_> = tags.iter().map(|tag| (tag.id, tag.argument)).collect();
        let ty = self.may_have(pattern, &pairs, matched, binders, span);
        let mut sides: Vec<PatternKind> = Vec::new();
        for tag in tags {
            let argument = self.terms.tags.names[tag.id]
                .1
                .then(|| self.emit_pattern(PatternKind::Wildcard, span));
            sides.push(PatternKind::Construct(self.tag_constructor(tag.id, span), argument));
        }
        if sides.len() < 2 {
            return (sides.pop().unwrap_or(PatternKind::Wildcard), ty);
        }
        (PatternKind::Or(sides.into_iter().map(|side| self.emit_pattern(side, span)).collect()), ty)
    }

    pub(super) fn tags_named(&mut self, path: Path, span: Span) -> Option<Vec<Tag>> {
        let con = self.require_type(path);
        let arguments: Vec<Ty> =
            (0..self.terms.cons[con].parameters.len()).map(|_| self.fresh()).collect();
        let ty = self.applied(con, &arguments, span);
        self.tags_of(ty)
    }

    /// Whether `pattern` matches every value, and reads no cell.
    pub(super) fn is_irrefutable(&self, pattern: PatternId) -> bool {
        deeper(|| match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard | PatternKind::Var(_) | PatternKind::Literal(Literal::Unit) => {
                true
            }
            PatternKind::Tuple(parts) => parts.iter().all(|&part| self.is_irrefutable(part)),
            PatternKind::Alias(inner, _) | PatternKind::Annotated(inner, _) => {
                self.is_irrefutable(*inner)
            }
            PatternKind::Construct(constructor, argument) => {
                let constructor = &self.program.constructors[*constructor];
                let decl = &self.program.decls[constructor.decl];
                !decl.open
                    && decl.constructors.len() == 1
                    && argument.is_none_or(|inner| self.is_irrefutable(inner))
            }
            PatternKind::Literal(_)
            | PatternKind::Range(..)
            | PatternKind::List(_)
            | PatternKind::Array(_)
            | PatternKind::Or(_)
            | PatternKind::Cell(_)
            | PatternKind::Boundary(..) => false,
        })
    }
}
