//! The types and constructors that no library could define.

use super::Front;
use super::data::{Field, Record};
use super::declarations::NewCase;
use super::scope::{Entry, Namespace};
use super::terms::{Con, ConId, Definition, Head, Sight, Ty};
use crate::program::{Base, CellKind, Label, TypeExprKind};
use crate::span::Span;

impl Front<'_, '_> {
    /// Declares what [`ConId`], `DeclId` and `ConstructorId` have constants for, in their order.
    pub(super) fn predefine(&mut self) {
        let [a, b] = self.terms.parameters(2)[..] else { return };
        for (name, weak, open) in
            [("list", &[false][..], false), ("option", &[false], false), ("exn", &[], true)]
        {
            let con = self.predefined_con(name, weak, None, Sight::Open);
            let cases = if open { Definition::Extensible } else { Definition::Variant };
            self.terms.cons[con].definition = cases(Vec::new());
            self.declare_in_kernel(con, open);
        }
        // An operation that is not performed where it is built is a function that will perform it.
        let delayed = self.terms.make(Head::Arrow(Label::Positional), &[Ty::UNIT, a]);
        self.predefined_con("eff", &[true], Some(delayed), Sight::Sealed);
        self.terms.cons[ConId::EFFECT].definition = Definition::Extensible(Vec::new());
        self.predefined_con("unseen'", &[], Some(Ty::UNSEEN), Sight::Replaced);
        for (name, head, parts) in [
            ("ref", Head::Cell(CellKind::Ref), &[a][..]),
            ("code", Head::Code, &[a]),
            ("array", Head::Cell(CellKind::Array), &[a]),
            ("continuation", Head::Continuation, &[a, b]),
        ] {
            let manifest = self.terms.make(head, parts);
            self.predefined_con(
                name,
                &[true, true][..parts.len()],
                Some(manifest),
                Sight::Replaced,
            );
        }
        for base in Base::ALL {
            self.predefined_con(base.name(), &[], Some(Ty::base(base)), Sight::Replaced);
        }
        if self.is_qsc() {
            let name = self.intern("expr");
            self.define((Namespace::Type, name), Entry::Type(ConId::CODE));
        }

        let name = self.intern("contents");
        let fields = Box::new([Field { name, mutable: true, ty: a, quantified: 0 }]);
        let positions = [(name, 0)].into_iter().collect();
        let record =
            self.add_record(Record { con: ConId::REF, constructor: None, fields, positions });
        self.define((Namespace::Field, name), Entry::Field(record));
        self.predefine_constructors(a);
    }

    fn predefine_constructors(&mut self, a: Ty) {
        let list = self.terms.make(Head::Named(ConId::LIST), &[a]);
        let (option, exn) = (self.option_type(a), self.exn_type());
        let pair = self.terms.make(Head::Tuple, &[a, list]);
        let string = Ty::base(Base::String);
        let location = self.terms.make(Head::Tuple, &[string, Ty::INT, Ty::INT]);
        for (name, con, result, argument) in [
            ("[]", ConId::LIST, list, None),
            ("::", ConId::LIST, list, Some(pair)),
            ("None", ConId::OPTION, option, None),
            ("Some", ConId::OPTION, option, Some(a)),
            ("Failure", ConId::EXN, exn, Some(string)),
            ("Invalid_argument", ConId::EXN, exn, Some(string)),
            ("Not_found", ConId::EXN, exn, None),
            ("Exit", ConId::EXN, exn, None),
            ("Division_by_zero", ConId::EXN, exn, None),
            ("Match_failure", ConId::EXN, exn, Some(location)),
            ("Assert_failure", ConId::EXN, exn, Some(location)),
        ] {
            let name = self.intern(name);
            let written = argument.map(|argument| self.type_expr_of(argument));
            let variables = self.terms.cons[con].parameters.len();
            let arity = usize::from(argument.is_some());
            let case = NewCase { variables, result, argument, arity, generalised: false, written };
            let case = self.add_case(con, name, Span::LIBRARY, case);
            self.define((Namespace::Constructor, name), Entry::Case(case));
        }
        self.type_exprs.wildcard = Some(self.push_type(TypeExprKind::Wildcard, Span::LIBRARY));
    }

    fn predefined_con(
        &mut self,
        name: &str,
        weak: &[bool],
        manifest: Option<Ty>,
        sight: Sight,
    ) -> ConId {
        let name = self.intern(name);
        let parameters =
            ["a", "b"][..weak.len()].iter().map(|name| Some(self.intern(name))).collect();
        let con = Con { manifest, sight, weak: weak.into(), ..Con::new(name, parameters) };
        let con = self.terms.cons.push(con);
        self.define((Namespace::Type, name), Entry::Type(con));
        con
    }
}
