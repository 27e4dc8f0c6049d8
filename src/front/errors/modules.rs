//! A module that does not fit its signature, or its place.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::scope::{Key, Meaning, Value};
use crate::front::terms::{Clash, Ty};
use crate::span::Span;
use crate::syntax::tree::Name;

impl Front<'_, '_> {
    /// An error about the module at `module`, which fails to have what `specified` asks for.
    fn misfit(&self, message: String, specified: Span, module: Span) -> Diagnostic {
        let (specified, error) =
            (self.place(specified), Diagnostic::new(ErrorCode::TypeMismatch, message));
        // A whole file has no place of its own, so there the signature is the place.
        if module.start == module.end && !specified.is_library() {
            return error.label(Role::Here, specified, "the interface asks for this");
        }
        error.label(Role::Here, module, "this module does not fit").label(
            Role::Related,
            specified,
            "the signature asks for this",
        )
    }

    pub(in crate::front) fn missing_member(
        &mut self,
        (namespace, name): Key,
        specified: Span,
        module: Span,
    ) {
        self.type_error(|this| {
            let (kind, name) = (namespace.noun(), this.text(name));
            this.misfit(
                format!("the {kind} `{name}` is in the signature, but not in the module"),
                specified,
                module,
            )
            .help(format!("define `{name}`, or take it out of the signature"))
        });
    }

    pub(in crate::front) fn value_mismatch(
        &mut self,
        name: Name,
        actual: Value,
        wanted: Ty,
        clash: Clash,
        module: Span,
    ) {
        if let Clash::Limit(limit) = clash {
            self.passed(limit, name.span);
        }
        self.type_error(|this| {
            let ([found], [wanted]) = (this.show([actual.ty]), this.show([wanted]));
            let message = format!(
                "`{}` has type `{found}`, but the signature says `{wanted}`",
                this.text(name.symbol)
            );
            let error = this
                .misfit(message, name.span, module)
                .help("change one of the two, so that the definition is at least as general");
            match actual.meaning {
                Meaning::Var(var) => {
                    error.label(Role::Related, this.program.vars[var].span, "defined here")
                }
                _ => error,
            }
        });
    }

    pub(in crate::front) fn type_differs(
        &mut self,
        name: Name,
        found: Ty,
        wanted: Ty,
        module: Span,
    ) {
        self.type_error(|this| {
            let [found, wanted] = [found, wanted].map(|ty| this.terms.expand(ty));
            let [found, wanted] = this.show([found, wanted]);
            let message = format!(
                "the type `{}` is `{found}`, but the signature says `{wanted}`",
                this.text(name.symbol)
            );
            this.misfit(message, name.span, module).help("declare it alike in both")
        });
    }

    pub(in crate::front) fn definition_differs(&mut self, name: Name, how: &str, module: Span) {
        self.type_error(|this| {
            let message = format!(
                "`{}` has {how} in the module than in the signature",
                this.text(name.symbol)
            );
            this.misfit(message, name.span, module).help("declare it alike in both")
        });
    }

    pub(in crate::front) fn not_a_structure(&mut self, span: Span) {
        self.type_error(|_| {
            Diagnostic::new(ErrorCode::TypeMismatch, "expected a structure, found a functor")
                .label(Role::Here, span, "this is a functor")
                .help("apply it, as in `F (M)`")
        });
    }

    pub(in crate::front) fn not_a_functor(&mut self, span: Span) {
        self.type_error(|_| {
            Diagnostic::new(ErrorCode::TypeMismatch, "expected a functor, found a structure")
                .label(Role::Here, span, "so it cannot take this argument")
                .help("only a functor takes a module")
        });
    }
}
