//! Run-time code: the c-mode and q-mode rules.
//!
//! Every construct but a variable and a splice is only a row of parts, some of them under binders.

use std::rc::Rc;

use smallvec::smallvec;

use super::{Entry, Extent, Inference};
use crate::classifiers::System;
use crate::classifiers::annotated::{Blame, Place, View};
use crate::classifiers::solver::{Band, Edge, Kind, Node, Trail};
use crate::program::{Bindings, ExprId, ExprKind, Part, VarId};
use crate::span::Span;
use crate::stack::deeper;

/// The quote that encloses some code. There is none in c-mode, where every binder in scope stays.
struct Quote<'q> {
    expr: ExprId,
    classifier: Place,
    /// The binders from outside it. It absorbs the others.
    free: Band,
    blame: &'q Blame,
}

impl Inference<'_> {
    /// s-Quote: `<< e >>` has the classifier under which `e` is checked.
    pub(super) fn quote(&mut self, expr: ExprId, body: ExprId, wanted: &View, blame: &Blame) {
        let free = Band::up_to(self.types.depth);
        self.quoted(body, Some(&Quote { expr, classifier: wanted.classifier(), free, blame }));
    }

    /// A top-level `let`. Its scope is the rest of the program, which no code can leave, so `poly`
    /// need not track its variables. `paper` treats them as it does any c-mode binder.
    pub(super) fn run_time_item(&mut self, bindings: &Bindings) {
        let open = |this: &mut Self| {
            if this.types.system == System::Paper {
                this.types.depth = this.types.depth.inner();
                for var in this.program.bound_by(bindings) {
                    this.locals.insert(var, Entry::Quoted(this.types.node(Kind::Item(var))));
                }
            }
        };
        if bindings.recursive {
            open(self);
        }
        let before = self.types.begin_generalising();
        bindings.bindings.iter().for_each(|binding| self.quoted(binding.value, None));
        self.types.generalise(before, &[], &[]);
        if !bindings.recursive {
            open(self);
        }
    }

    fn quoted(&mut self, expr: ExprId, quote: Option<&Quote>) {
        match self.program.exprs[expr].kind {
            // c|q-Var and Sub-Expr: γx ⊑ γ
            ExprKind::Var(var) => {
                if let Some((&Entry::Quoted(binder), quote)) = self.lookup(var).zip(quote)
                    && self.types.nodes.depth(binder) <= quote.free.high
                {
                    let binder = Place { variables: smallvec![binder], ..Place::default() };
                    self.enclose(&binder, quote, Trail { quoted: Some(expr), ..Trail::default() });
                }
            }
            ExprKind::Splice(code) => self.splice(expr, code, quote),
            _ => deeper(|| {
                for part in self.program.parts(expr) {
                    let outside = self.types.depth;
                    if let Part::Scope { binders, body } = &part {
                        self.open_scope(binders, body);
                    }
                    part.exprs().iter().for_each(|&expr| self.quoted(expr, quote));
                    self.types.depth = outside;
                }
            }),
        }
    }

    /// c|q-Lambda: each binder has a new rigid classifier, visible only in its scope.
    fn open_scope(&mut self, binders: &[VarId], body: &[ExprId]) {
        self.types.depth = self.types.depth.inner();
        let span = body.iter().map(|&expr| self.program.exprs[expr].span).reduce(Span::to);
        for &var in binders {
            self.locals.insert(var, Entry::Quoted(self.types.node(Kind::Binder(var))));
            self.extents.extend(span.map(|span| (var, Extent { span, repeated: self.repeated })));
        }
    }

    /// c|q-Splice and Sub-Expr: the code lies below the quote's classifier, joined with the binders
    /// in between. A top-level splice is a computation of its own.
    fn splice(&mut self, expr: ExprId, code: ExprId, quote: Option<&Quote>) {
        if quote.is_none() {
            self.row = self.types.fresh_row(None);
        }
        let code = self.infer(code).classifier();
        let used = Trail { used: Some(expr), ..Trail::default() };
        for &variable in &code.variables {
            self.types
                .edge(Edge { trail: Some(Rc::new(used)), ..Edge::plain(variable, Node::USED) });
        }
        if let Some(quote) = quote {
            self.enclose(&code, quote, used);
        }
    }

    fn enclose(&mut self, code: &Place, quote: &Quote, trail: Trail) {
        let trail = Trail { quote: Some(quote.expr), ..trail };
        let trail = quote.blame.as_deref().map_or(trail, |&after| trail.then(after));
        self.types.flow(code, &quote.classifier, quote.free, &Some(Rc::new(trail)));
    }
}
