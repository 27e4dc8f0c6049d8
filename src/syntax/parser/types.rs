//! Types. From loosest to tightest: `as`, `->`, `*`, a named type with its arguments.

use super::errors::refused;
use super::{Parsed, Parser};
use crate::program::Label;
use crate::span::Span;
use crate::syntax::token::{Token, next_token};
use crate::syntax::tree::{
    Bound, Constraint, ConstraintKind, Effects, ModuleType, Name, Path, Tag, Type, TypeId,
};

const TYPE_NAME: &str = "the name of a type";

impl Parser<'_> {
    pub(super) fn push_type(&mut self, ty: Type, first: Span) -> TypeId {
        let span = self.count(first, 1);
        self.tree.types.push((ty, span))
    }

    /// The type in `let x : t = e`, which may be `'a. t` or `type a. t`.
    pub(super) fn binding_type(&mut self) -> Parsed<TypeId> {
        if self.token != Token::Type {
            return self.poly_type();
        }
        let (first, names) = (self.span, self.abstract_names()?);
        self.quantifier_dot()?;
        let body = self.type_expr()?;
        Ok(self.push_type(Type::Poly { names, locally_abstract: true, body }, first))
    }

    /// `t` or `'a 'b. t`
    pub(super) fn poly_type(&mut self) -> Parsed<TypeId> {
        let (first, names) = (self.span, self.quantifiers()?);
        let body = self.type_expr()?;
        if names.is_empty() {
            return Ok(body);
        }
        Ok(self.push_type(Type::Poly { names, locally_abstract: false, body }, first))
    }

    /// Takes `'a 'b.`, if that comes next.
    pub(super) fn quantifiers(&mut self) -> Parsed<Box<[Name]>> {
        let mut names = Vec::new();
        if self.token == Token::TypeVariable
            && matches!(self.peek(1), Token::TypeVariable | Token::Dot | Token::OpenQuote)
        {
            while self.token == Token::TypeVariable {
                names.push(self.type_variable()?);
            }
            self.quantifier_dot()?;
        }
        Ok(names.into())
    }

    /// The `.` after the quantified names. In `'a.< m : 'a >`, it opens no quote.
    fn quantifier_dot(&mut self) -> Parsed<()> {
        if self.text() == ".<" {
            self.jump(self.span.start + 1);
            return Ok(());
        }
        self.expect(Token::Dot, "`.`")
    }

    /// A whole type, with its attributes.
    pub(super) fn type_expr(&mut self) -> Parsed<TypeId> {
        let ty = self.aliased_type()?;
        while self.token == Token::OpenAttribute {
            let mut ahead = self.lexer.clone();
            next_token(&mut ahead);
            if self.is_qsc() && ahead.slice() == "performs" {
                self.performs(ty)?;
            } else {
                self.attribute()?;
            }
        }
        Ok(ty)
    }

    /// `t [@performs Op, …]` spells the effects of `t` in a way that OCaml can read and ignore.
    fn performs(&mut self, ty: TypeId) -> Parsed<()> {
        let opener = self.advance();
        self.advance();
        let written = self.operations_until_bracket(opener)?;
        match &mut self.tree.types[ty].0 {
            Type::Arrow(_, _, effects, _) | Type::Named(_, _, effects) => *effects = Some(written),
            _ => {
                let help = "put `[@performs …]` on a function, on code or on a continuation";
                return Err(refused(
                    self.since(opener),
                    "this type cannot perform operations",
                    help,
                ));
            }
        }
        Ok(())
    }

    /// `t as 'a`
    pub(super) fn aliased_type(&mut self) -> Parsed<TypeId> {
        let first = self.span;
        let mut ty = self.function_type()?;
        while let Some(name) = self.after(Token::As, Self::type_variable)? {
            ty = self.push_type(Type::Alias(ty, name.symbol), first);
        }
        Ok(ty)
    }

    /// `a -> b`, `l:a -> b`, `?l:a -> b` or `a -[Op, …]-> b`
    fn function_type(&mut self) -> Parsed<TypeId> {
        let (first, label, argument) = (self.span, self.type_label()?, self.tuple_type()?);
        self.arrow_after(label, argument, first)
    }

    /// `argument` alone, or the function type that starts with it.
    pub(super) fn arrow_after(
        &mut self,
        label: Label,
        argument: TypeId,
        first: Span,
    ) -> Parsed<TypeId> {
        let effects = if self.is_qsc() && self.eat_symbol("-") {
            self.expect(Token::OpenList, "`[`, as in `a -[Op]-> b`")?;
            Some(self.operations_until_bracket(self.previous)?)
        } else if self.token == Token::Arrow || label != Label::Positional {
            None
        } else {
            return Ok(argument);
        };
        self.expect(Token::Arrow, "`->`")?;
        let result = self.chained(Self::function_type)?;
        Ok(self.push_type(Type::Arrow(label, argument, effects, result), first))
    }

    /// Takes `l:` or `?l:`, if that comes next.
    pub(super) fn type_label(&mut self) -> Parsed<Label> {
        let label = match self.token {
            Token::OptionalLabel => return Ok(self.label()),
            Token::Lower if self.peek(1) == Token::Colon => Label::Named,
            Token::Question => {
                self.advance();
                Label::Optional
            }
            _ => return Ok(Label::Positional),
        };
        let name = self.name(Token::Lower, "the name of a label")?;
        self.expect(Token::Colon, "`:`")?;
        Ok(label(name.symbol))
    }

    fn operations(&mut self) -> Parsed<Box<[Name]>> {
        self.separated(",", |parser| parser.name(Token::Upper, "an operation"))
    }

    fn operations_until_bracket(&mut self, opener: Span) -> Parsed<Box<[Name]>> {
        let names =
            if self.token == Token::CloseList { Box::default() } else { self.operations()? };
        self.close(opener, "]")?;
        Ok(names)
    }

    pub(super) fn tuple_type(&mut self) -> Parsed<TypeId> {
        let (first, parts) = (self.span, self.separated("*", Self::applied_type)?);
        Ok(self.product(parts, first))
    }

    /// The one type in `parts`, or their tuple.
    pub(super) fn product(&mut self, parts: Box<[TypeId]>, first: Span) -> TypeId {
        if let [only] = *parts { only } else { self.push_type(Type::Tuple(parts), first) }
    }

    pub(super) fn type_variable(&mut self) -> Parsed<Name> {
        let name = self.text();
        self.expect(Token::TypeVariable, "a type variable such as `'a`")?;
        let name = name[1..].rsplit(|last: char| last.is_ascii_whitespace() || last == ')').next();
        Ok(self.intern(name.unwrap_or_default(), self.previous))
    }

    /// `int list option`
    pub(super) fn applied_type(&mut self) -> Parsed<TypeId> {
        let first = self.span;
        let mut ty = self.simple_type()?;
        while matches!(self.token, Token::Lower | Token::Upper | Token::Hash) {
            ty = self.named_type(Box::new([ty]), None, first)?;
        }
        Ok(ty)
    }

    /// The `M.t` or `#c` after `arguments`.
    fn named_type(
        &mut self,
        arguments: Box<[TypeId]>,
        effects: Effects,
        first: Span,
    ) -> Parsed<TypeId> {
        let (is_class, path) = (self.eat(Token::Hash), self.lower_path(TYPE_NAME)?);
        let ty =
            if is_class { Type::Object(arguments) } else { Type::Named(path, arguments, effects) };
        Ok(self.push_type(ty, first))
    }

    fn simple_type(&mut self) -> Parsed<TypeId> {
        use Token::{Hash, Lower, OpenAtLeast, OpenAtMost, OpenList, OpenParen, Upper};
        let first = self.span;
        let ty = match self.token {
            OpenParen => return self.nested(Self::enclosed_type),
            Lower | Hash => return self.named_type(Box::default(), None, first),
            Upper => match self.qualifier("a type")? {
                Some(module)
                    if matches!(self.token, OpenParen | OpenList | OpenAtLeast | OpenAtMost) =>
                {
                    Type::Open(module, self.simple_type()?)
                }
                module => {
                    let path = Path { module, name: self.name(Lower, TYPE_NAME)? };
                    Type::Named(path, Box::default(), None)
                }
            },
            Token::TypeVariable => Type::Variable(self.type_variable()?.symbol),
            OpenList | OpenAtLeast | OpenAtMost => self.nested(Self::variants)?,
            Token::OpenNode | Token::QuotedNode => Type::Node(self.node()?.name),
            _ if self.text() == "<" => self.object_type()?,
            _ => self.expect(Token::Underscore, "a type").map(|()| Type::Wildcard)?,
        };
        Ok(self.push_type(ty, first))
    }

    /// `(t)`, `(a, b) name`, `(t ! Op, …) name` or `(module S)`
    fn enclosed_type(&mut self) -> Parsed<TypeId> {
        let opener = self.advance();
        if self.eat(Token::Module) {
            let (extension, package) = (self.extension()?, self.package_type()?);
            self.close(opener, ")")?;
            return Ok(extension.map_or(package, |name| self.push_type(Type::Node(name), opener)));
        }
        let arguments = self.separated(",", Self::type_expr)?;
        let has_effects = self.is_qsc() && self.eat_symbol("!");
        let effects = has_effects.then(|| self.operations()).transpose()?;
        self.close(opener, ")")?;
        if let ([only], None) = (&*arguments, &effects) {
            return Ok(*only);
        }
        self.named_type(arguments, effects, opener)
    }

    /// `S with type t = u and …`, the type of a module that is a value.
    pub(super) fn package_type(&mut self) -> Parsed<TypeId> {
        let (first, written) = (self.span, self.module_type()?);
        let (base, constraints) = match &self.tree.module_types[written].0 {
            ModuleType::With(base, constraints) => (*base, &**constraints),
            _ => (written, &[][..]),
        };
        let equation = |constraint: &Constraint| match &constraint.kind {
            ConstraintKind::Type(decl) if decl.parameters.is_empty() && !constraint.substituted => {
                Some((constraint.path, decl.manifest?))
            }
            _ => None,
        };
        match (&self.tree.module_types[base].0, constraints.iter().map(equation).collect()) {
            (&ModuleType::Path(path), Some(equations)) => {
                Ok(self.push_type(Type::Package(path, equations), first))
            }
            _ => {
                let message = "this cannot be the type of a first-class module";
                let help = "name a module type, with nothing after it but `with type t = …`";
                Err(refused(self.since(first), message, help))
            }
        }
    }

    /// ``[ `A | t ]``, ``[> `A of t ]`` or ``[< `A | `B > `A ]``
    fn variants(&mut self) -> Parsed<Type> {
        let (token, opener) = (self.token, self.advance());
        let is_empty = token == Token::OpenAtLeast && self.token == Token::CloseList;
        self.eat(Token::Bar);
        let tags = if is_empty { Box::default() } else { self.separated("|", Self::tag_type)? };
        let mut required = Vec::new();
        if token == Token::OpenAtMost && self.eat_symbol(">") {
            while required.is_empty() || self.token == Token::Backquote {
                required.push(self.tag()?);
            }
        }
        self.close(opener, "]")?;
        let bound = match token {
            Token::OpenAtLeast => Bound::AtLeast,
            Token::OpenAtMost => Bound::AtMost { required: required.into() },
            _ => Bound::Exact,
        };
        Ok(Type::Variants(tags, bound))
    }

    pub(super) fn tag_type(&mut self) -> Parsed<Tag> {
        if self.token != Token::Backquote {
            return self.type_expr().map(Tag::Inherited);
        }
        let name = self.tag()?;
        let arguments = self.after(Token::Of, |parser| {
            parser.eat_symbol("&");
            parser.separated("&", Self::aliased_type)
        })?;
        self.attributes()?;
        Ok(Tag::Named(name, arguments.map(|arguments| arguments[0])))
    }

    /// `< m : t; inherited; .. >`
    fn object_type(&mut self) -> Parsed<Type> {
        let types = self.elements(">", |parser| {
            parser.attributes()?;
            if parser.text() == ">" || parser.eat(Token::DoubleDot) {
                return Ok(None);
            }
            if parser.token == Token::Lower && parser.peek(1) == Token::Colon {
                parser.type_label()?;
                return parser.poly_type().map(Some);
            }
            parser.applied_type().map(Some)
        })?;
        Ok(Type::Object(types.into_iter().flatten().collect()))
    }
}
