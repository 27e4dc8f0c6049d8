//! A program's structure as text, without spans, the names of variables, or nested sequences.

use rustc_hash::FxHashMap;

use crate::program::*;

pub fn outline(program: &Program) -> String {
    let mut outliner = Outliner { program, numbers: FxHashMap::default() };
    program.items.iter().map(|item| outliner.item(item)).collect()
}

struct Outliner<'a> {
    program: &'a Program,
    numbers: FxHashMap<VarId, usize>,
}

/// The name of an enum's variant.
fn variant(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}

impl Outliner<'_> {
    fn item(&mut self, item: &Item) -> String {
        let program = self.program;
        let constructor = |&id: &ConstructorId| program.constructors[id].argument;
        let types: Vec<_> = match item {
            Item::Library(_) => return String::new(),
            Item::Let(group) | Item::Macro(group) => {
                let head = self.bindings(group);
                let values: String = group.bindings.iter().map(|b| self.expr(b.value)).collect();
                return format!("{}{head} ={values}\n", variant(item));
            }
            Item::Types(group) => {
                let constructors = group.iter().flat_map(|&id| &program.decls[id].constructors);
                constructors.filter_map(constructor).collect()
            }
            Item::Effect(id) => {
                vec![program.operations[*id].argument, program.operations[*id].result]
            }
            Item::Exception(id) => constructor(id).into_iter().collect(),
        };
        format!("{}{}\n", variant(item), types.iter().map(|&ty| self.ty(ty)).collect::<String>())
    }

    fn ty(&self, ty: TypeExprId) -> String {
        use TypeExprKind::*;
        let kind = &self.program.type_exprs[ty].kind;
        let detail = match kind {
            Arrow(_, effects, _) | Continuation(_, effects, _) | Code(_, effects) => {
                format!("{effects:?}")
            }
            Data(decl, _) => format!("{decl:?}"),
            Cell(kind, _) => format!("{kind:?}"),
            Base(_) | Parameter(_) => format!("{kind:?}"),
            Tuple(_) | Named(_) | Wildcard => String::new(),
        };
        format!(
            " ({} {detail}{})",
            variant(kind),
            kind.children().map(|ty| self.ty(ty)).collect::<String>()
        )
    }

    fn var(&mut self, var: VarId) -> String {
        if self.program.vars[var].level == Level::Library {
            return format!(" {}", self.program.var_name(var));
        }
        let next = self.numbers.len();
        format!(" #{}", self.numbers.entry(var).or_insert(next))
    }

    fn bindings(&mut self, group: &Bindings) -> String {
        let patterns = self.patterns(group.bindings.iter().map(|binding| binding.pattern));
        if group.recursive { format!(" rec{patterns}") } else { patterns }
    }

    fn patterns(&mut self, patterns: impl IntoIterator<Item = PatternId>) -> String {
        patterns.into_iter().map(|pattern| self.pattern(pattern)).collect()
    }

    fn pattern(&mut self, pattern: PatternId) -> String {
        use PatternKind::*;
        let kind = &self.program.patterns[pattern].kind;
        let inside = match *kind {
            Wildcard | Literal(_) | Cell(_) | Range(..) | Boundary(..) => {
                return format!(" {kind:?}");
            }
            Var(var) => return self.var(var),
            Tuple(ref parts) | List(ref parts) | Array(ref parts) | Or(ref parts) => {
                self.patterns(parts.to_vec())
            }
            Construct(id, argument) => format!(" {id:?}{}", self.patterns(argument)),
            Alias(inner, var) => self.pattern(inner) + &self.var(var),
            Annotated(inner, ty) => self.pattern(inner) + &self.ty(ty),
        };
        format!(" ({}{inside})", variant(kind))
    }

    fn expr(&mut self, expr: ExprId) -> String {
        use ExprKind::*;
        let kind = &self.program.exprs[expr].kind;
        let detail = match kind {
            Literal(literal) => return format!(" {literal:?}"),
            Var(var) => return self.var(*var),
            Sequence(_) => return format!(" (Sequence{})", self.statements(expr)),
            Primitive(primitive, _) => format!(" {}", primitive.name()),
            Construct(id, _) => format!(" {id:?}"),
            Perform(id, _) => format!(" {id:?}"),
            Annotated(_, ty) => self.ty(*ty),
            Let(group, _) => self.bindings(group),
            Fun(cases) | Match(_, cases) => self.patterns(cases.iter().map(|case| case.pattern)),
            For { index, direction, .. } => format!("{} {direction:?}", self.pattern(*index)),
            Handle(_, handler) => (handler.clauses.iter())
                .map(|clause| variant(&clause.kind) + &self.pattern(clause.case.pattern))
                .collect(),
            _ => String::new(),
        };
        let parts = self.program.parts(expr);
        let parts: String =
            parts.iter().flat_map(Part::exprs).map(|&part| self.expr(part)).collect();
        format!(" ({}{detail}{parts})", variant(kind))
    }

    fn statements(&mut self, expr: ExprId) -> String {
        match &self.program.exprs[expr].kind {
            ExprKind::Sequence(parts) => parts.iter().map(|&part| self.statements(part)).collect(),
            _ => self.expr(expr),
        }
    }
}
