//! Types that are written down: in declarations, in annotations, and for the primitives.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::terms::{Head, Kind, Parts, Terms, Ty};
use super::{Checked, Inference};
use crate::program::{
    Base, CellKind, ConstructorId, DeclId, OperationId, Primitive, TypeExprId, TypeExprKind,
};
use crate::stack::deeper;

/// Declared types, with [`Head::Parameter`] for their parameters.
#[derive(Default)]
pub struct Declared {
    pub arguments: IndexVec<ConstructorId, Option<Ty>>,
    pub signatures: IndexVec<OperationId, (Ty, Ty)>,
    /// The signatures met so far that have no variable.
    primitives: FxHashMap<Primitive, Parts>,
}

impl Inference<'_> {
    pub(super) fn declare(&mut self) -> Checked<()> {
        for constructor in &self.program.constructors {
            let argument = constructor.argument.map(|ty| self.written(ty)).transpose()?;
            self.declared.arguments.push(argument);
        }
        for operation in &self.program.operations {
            let signature = (self.written(operation.argument)?, self.written(operation.result)?);
            self.declared.signatures.push(signature);
        }
        Ok(())
    }

    pub(super) fn written(&mut self, written: TypeExprId) -> Checked<Ty> {
        let ty = self.convert(written, &mut FxHashMap::default());
        let sized = self.terms.lower(ty, self.depth);
        self.within_limits(sized, self.program.type_exprs[written].span)?;
        Ok(ty)
    }

    /// An expanded abbreviation shares its arguments, hence `seen`.
    fn convert(&mut self, written: TypeExprId, seen: &mut FxHashMap<TypeExprId, Ty>) -> Ty {
        if let Some(ty) = seen.get(&written) {
            return *ty;
        }
        let mut node = |this: &mut Self, head, parts: &[TypeExprId]| {
            let parts: Parts = parts.iter().map(|p| deeper(|| this.convert(*p, seen))).collect();
            this.terms.make(head, &parts)
        };
        let ty = match &self.program.type_exprs[written].kind {
            TypeExprKind::Parameter(index) => node(self, Head::Parameter(*index as u32), &[]),
            TypeExprKind::Named(name) => *(self.named.entry(*name))
                .or_insert_with(|| self.terms.make(Head::Unknown(Kind::Any, 1), &[])),
            TypeExprKind::Wildcard => self.fresh(),
            TypeExprKind::Base(base) => Ty::base(*base),
            TypeExprKind::Tuple(parts) => node(self, Head::Tuple, parts),
            TypeExprKind::Arrow(a, _, b) => node(self, Head::Arrow, &[*a, *b]),
            TypeExprKind::Continuation(a, _, b) => node(self, Head::Continuation, &[*a, *b]),
            TypeExprKind::Code(value, _) => node(self, Head::Code, &[*value]),
            TypeExprKind::Cell(kind, content) => node(self, Head::Cell(*kind), &[*content]),
            TypeExprKind::Data(decl, arguments) => node(self, Head::Data(*decl), arguments),
        };
        seen.insert(written, ty);
        ty
    }

    /// The types of the arguments of `primitive`, then of its result, with a fresh `'a`.
    pub(super) fn signature(&mut self, primitive: Primitive) -> Parts {
        if let Some(signature) = self.declared.primitives.get(&primitive) {
            return signature.clone();
        }
        let kind = if primitive == Primitive::Lift { Kind::Liftable } else { Kind::Any };
        let variable = self.terms.make(Head::Unknown(kind, self.depth), &[]);
        let text = primitive.signature();
        let variables = [variable, self.terms.make(Head::Unknown(Kind::Any, self.depth), &[])];
        let spaced = text.replace('(', "( ").replace(')', " )").replace(',', " ,");
        let signature = parse(&mut self.terms, &mut spaced.split(' '), variables).0;
        if !text.contains('\'') {
            self.declared.primitives.insert(primitive, signature.clone());
        }
        signature
    }
}

/// The parts of a [`Primitive::signature`] up to a closing parenthesis, and the word between them.
fn parse<'a>(
    terms: &mut Terms,
    words: &mut impl Iterator<Item = &'a str>,
    variables: [Ty; 2],
) -> (Parts, &'a str) {
    let (mut parts, mut between, mut pair) = (Parts::new(), "", Parts::new());
    let mut ty = variables[0];
    while let Some(word) = words.next().filter(|&word| word != ")") {
        ty = match word {
            "->" | "*" | "," => {
                parts.push(ty);
                between = word;
                ty
            }
            "(" => {
                let (inner, between) = parse(terms, words, variables);
                pair = inner;
                terms.make(if between == "->" { Head::Arrow } else { Head::Tuple }, &pair)
            }
            "'b" => variables[1],
            "exn" => terms.make(Head::Data(DeclId::EXN), &[]),
            "list" => terms.make(Head::Data(DeclId::LIST), &[ty]),
            "ref" => terms.make(Head::Cell(CellKind::Ref), &[ty]),
            "array" => terms.make(Head::Cell(CellKind::Array), &[ty]),
            "expr" => terms.make(Head::Code, &[ty]),
            "continuation" => terms.make(Head::Continuation, &pair),
            _ => Base::ALL
                .into_iter()
                .find(|base| base.name() == word)
                .map_or(variables[0], Ty::base),
        };
    }
    parts.push(ty);
    (parts, between)
}
