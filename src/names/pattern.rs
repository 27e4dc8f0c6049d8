//! Patterns, and the variables that they bind.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Resolver, Source};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{Pattern, PatternId, PatternKind, Symbol, Var, VarId};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::MAX_ERRORS;
use crate::syntax::tree::{self, Name};

/// The variables of one row of patterns.
#[derive(Default)]
struct Binders {
    /// Every name seen, so that the sides of an or-pattern share their variables.
    vars: FxHashMap<Symbol, Binder>,
    /// Those that are bound so far, along the alternatives being read.
    bound: Vec<VarId>,
}

struct Binder {
    var: VarId,
    /// Where it is bound along the alternatives being read, if it is.
    at: Option<Span>,
}

impl Resolver<'_> {
    pub(super) fn bind(&mut self, vars: &[VarId]) {
        for &var in vars {
            self.scope.locals.bind(self.program.vars[var].name, var);
        }
    }

    /// Lowers one pattern, and binds its variables.
    pub(super) fn binder(&mut self, pattern: tree::PatternId) -> PatternId {
        let (patterns, vars) = self.patterns([pattern].into_iter());
        self.bind(&vars);
        patterns[0]
    }

    /// Lowers patterns that bind together, so that no name may be in two of them.
    pub(super) fn patterns(
        &mut self,
        patterns: impl Iterator<Item = tree::PatternId>,
    ) -> (SmallVec<[PatternId; 2]>, Vec<VarId>) {
        let mut binders = Binders::default();
        (patterns.map(|pattern| self.pattern(pattern, &mut binders)).collect(), binders.bound)
    }

    fn pattern(&mut self, pattern: tree::PatternId, binders: &mut Binders) -> PatternId {
        let (ref node, span) = self.tree().patterns[pattern];
        let mut all = |this: &mut Self, parts: &[tree::PatternId]| {
            parts.iter().map(|&part| deeper(|| this.pattern(part, binders))).collect()
        };
        let kind = match *node {
            tree::Pattern::Wildcard => PatternKind::Wildcard,
            tree::Pattern::Var(symbol) => {
                PatternKind::Var(self.var(Name { symbol, span }, binders))
            }
            tree::Pattern::Literal(ref literal) => PatternKind::Literal(literal.clone()),
            tree::Pattern::Tuple(ref parts) => PatternKind::Tuple(all(self, parts)),
            tree::Pattern::List(ref elements) => PatternKind::List(all(self, elements)),
            tree::Pattern::Array(ref elements) => PatternKind::Array(all(self, elements)),
            tree::Pattern::Construct { path: tree::Path { name, .. }, argument, .. } => {
                let argument = argument.filter(|&argument| !self.is_idle_wildcard(name, argument));
                let constructor = self.find_constructor(name, argument.is_some());
                let argument = argument.map(|inner| deeper(|| self.pattern(inner, binders)));
                constructor.map_or(PatternKind::Wildcard, |id| PatternKind::Construct(id, argument))
            }
            tree::Pattern::Or(ref sides) => PatternKind::Or(self.alternatives(sides, binders)),
            tree::Pattern::Alias(inner, name) => {
                PatternKind::Alias(deeper(|| self.pattern(inner, binders)), self.var(name, binders))
            }
            tree::Pattern::Annotated(inner, ty) => {
                PatternKind::Annotated(deeper(|| self.pattern(inner, binders)), self.annotation(ty))
            }
            _ => self.unsupported(span).unwrap_or(PatternKind::Wildcard),
        };
        self.program.patterns.push(Pattern { kind, span: self.place(span) })
    }

    /// OCaml lets `_` follow a constructor that has no argument: `None _`.
    fn is_idle_wildcard(&self, constructor: Name, argument: tree::PatternId) -> bool {
        let constructor = self.scope.constructors.get(&constructor.symbol);
        matches!(self.tree().patterns[argument].0, tree::Pattern::Wildcard)
            && constructor.is_some_and(|&id| self.program.constructors[id].argument.is_none())
    }

    fn var(&mut self, name: Name, binders: &mut Binders) -> VarId {
        let text = self.program.name(name.symbol);
        let is_qualified = text.starts_with(|first: char| first.is_ascii_uppercase());
        if (is_qualified || text == "::") && matches!(self.source, Source::User(_)) {
            self.report(
                Diagnostic::new(ErrorCode::Syntax, format!("`{text}` cannot be defined"))
                    .label(Role::Here, name.span, "not a name for a variable")
                    .help("a variable's name starts with a lower-case letter, and has no `.`"),
            );
        }
        let var =
            Var { name: name.symbol, span: self.place(name.span), level: self.level, path: None };
        let fresh = || Binder { var: self.program.vars.push(var), at: None };
        let binder = binders.vars.entry(name.symbol).or_insert_with(fresh);
        match binder.at.replace(name.span) {
            Some(first) => self.duplicate(name, first),
            None => binders.bound.push(binder.var),
        }
        binder.var
    }

    pub(super) fn duplicate(&mut self, name: Name, first: Span) {
        let message = format!("`{}` is bound twice here", self.program.name(name.symbol));
        self.report(
            Diagnostic::new(ErrorCode::DuplicateName, message)
                .label(Role::Here, name.span, "the second time")
                .label(Role::Related, first, "the first time")
                .help("rename one of them"),
        );
    }

    /// Every side must bind what the first does.
    fn alternatives(
        &mut self,
        sides: &[tree::PatternId],
        binders: &mut Binders,
    ) -> Box<[PatternId]> {
        let outside = binders.bound.len();
        let mut expected: Option<(Vec<VarId>, Span)> = None;
        let mut agree = true;
        let mut lowered = Vec::new();
        for &side in sides {
            for var in binders.bound.drain(outside..) {
                binders.vars.entry(self.program.vars[var].name).and_modify(|var| var.at = None);
            }
            lowered.push(deeper(|| self.pattern(side, binders)));
            let (mut vars, span) =
                (binders.bound[outside..].to_vec(), self.tree().patterns[side].1);
            vars.sort_unstable();
            let (first, first_span) = expected.get_or_insert_with(|| (vars.clone(), span));
            if agree && *first != vars {
                agree = false;
                for (has, lacks, span) in [(&*first, &vars, span), (&vars, &*first, *first_span)] {
                    if let Some(&var) = has.iter().find(|var| lacks.binary_search(var).is_err()) {
                        self.one_sided(var, span);
                        break;
                    }
                }
            }
        }
        if let Some((first, _)) = expected.filter(|_| !agree && self.errors.len() < MAX_ERRORS) {
            // The body may use any of them without a second error.
            binders.bound.extend(first);
        }
        lowered.into()
    }

    fn one_sided(&mut self, var: VarId, lacking: Span) {
        let name = self.program.var_name(var);
        let message = format!("`{name}` is bound on only one side of this `|` pattern");
        self.report(
            Diagnostic::new(ErrorCode::DuplicateName, message)
                .label(Role::Here, lacking, format!("this side does not bind `{name}`"))
                .label(Role::Bound, self.program.vars[var].span, "bound here")
                .help("bind the same names on every side, or write separate cases"),
        );
    }
}
