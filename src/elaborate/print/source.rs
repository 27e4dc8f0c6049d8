//! What a core term takes from the source: constants, patterns, and the names of constructs.

use super::Printer;
use crate::elaborate::core::{Ast, Atom, PoolRange, TermId};
use crate::program::{
    ConstructorId, ExprKind, Literal, OperationId, PatternId, PatternKind, Primitive,
};
use crate::stack::deeper;

fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".to_owned(),
        Literal::Bool(bool) => bool.to_string(),
        Literal::Int(int) => int.to_string(),
        Literal::Char(byte) => format!("'{}'", byte.escape_ascii()),
        Literal::Int32(value) => format!("{value}l"),
        Literal::Int64(value) => format!("{value}L"),
        Literal::Nativeint(value) => format!("{value}n"),
        Literal::Float(float) => format!("{float:?}"),
        Literal::String(bytes) => format!("{:?}", String::from_utf8_lossy(bytes)),
    }
}

impl Printer<'_> {
    pub(super) fn operation(&self, operation: OperationId) -> &str {
        self.program.name(self.program.operations[operation].name)
    }

    pub(super) fn constructor(&self, constructor: ConstructorId) -> &str {
        match constructor {
            ConstructorId::CONS => "(::)",
            _ => self.program.name(self.program.constructors[constructor].name),
        }
    }

    pub(super) fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Local(slot) => self.names.slot(slot).to_owned(),
            Atom::Global(global) => self.names.global(global).to_owned(),
            Atom::Recursive { function, .. } => self.names.functions[&function].clone(),
            Atom::Persisted(_) | Atom::Code(_) => "<persisted>".to_owned(),
            Atom::Unit => literal(&Literal::Unit),
            Atom::Bool(bool) => bool.to_string(),
            Atom::Int(int) => int.to_string(),
            Atom::Literal(id) => literal(&self.core.literals[id]),
            Atom::Constant(constructor) => self.constructor(constructor).to_owned(),
        }
    }

    pub(super) fn atoms(&self, rows: &[PoolRange<Atom>], between: &str) -> String {
        let atoms = rows.iter().flat_map(|&row| &self.core[row]);
        atoms.map(|&atom| self.atom(atom)).collect::<Vec<_>>().join(between)
    }

    pub(super) fn primitive(&self, primitive: Primitive, arguments: PoolRange<Atom>) -> String {
        let name = primitive.name();
        if primitive.arity() == 2 && crate::syntax::is_operator(name) {
            self.atoms(&[arguments], &format!(" {name} "))
        } else {
            format!("{name}({})", self.atoms(&[arguments], ", "))
        }
    }

    /// The constructor that `term` applies, under the paper's name if it has one.
    pub(super) fn ast(&self, ast: Ast, term: TermId) -> String {
        let arguments = match ast {
            Ast::Var(param) => return format!("Var({})", self.atom(param)),
            Ast::Scope { params, body } => {
                return format!("Case({})", self.atoms(&[params, body], ", "));
            }
            Ast::Form(parts) => self.atoms(&[parts], ", "),
            Ast::Binder { parts, params, body } => self.atoms(&[params, parts, body], ", "),
        };
        let name = match &self.program.exprs[self.core.sources[term]].kind {
            ExprKind::Literal(value @ Literal::Int(_)) => {
                return format!("Nat({})", literal(value));
            }
            ExprKind::Literal(value) => return format!("Const({})", literal(value)),
            ExprKind::Var(var) => return format!("Library({})", self.program.full_name(*var)),
            ExprKind::Construct(id, None) => return format!("Const({})", self.constructor(*id)),
            ExprKind::Construct(id, Some(_)) => &format!("Construct[{}]", self.constructor(*id)),
            ExprKind::Perform(operation, _) => &format!("Op[{}]", self.operation(*operation)),
            ExprKind::Primitive(Primitive::Add, _) => "Plus",
            ExprKind::Primitive(primitive, _) => &format!("{primitive:?}"),
            ExprKind::Fun(_) => "Lam",
            ExprKind::Apply { .. } => "App",
            ExprKind::Pipe { .. } => "Pipe",
            ExprKind::Let(bindings, _) if bindings.recursive => "Rec",
            ExprKind::Let(..) => "Do",
            ExprKind::If { .. } => "If",
            ExprKind::And(..) => "And",
            ExprKind::Or(..) => "Or",
            ExprKind::Match(..) => "Match",
            ExprKind::Handle(..) => "Hwith",
            ExprKind::Continue { .. } => "Continue",
            ExprKind::Sequence(_) => "Sequence",
            ExprKind::Tuple(_) => "Tuple",
            ExprKind::List(_) => "List",
            ExprKind::Array(_) => "Array",
            ExprKind::Field { index, .. } => &format!("Field[{index}]"),
            ExprKind::Boundary(id, _) => {
                &format!("Boundary[{}]", self.program.name(self.program.boundaries[*id].name))
            }
            ExprKind::For { .. } => "For",
            ExprKind::While { .. } => "While",
            ExprKind::Annotated(..) => "Annotated",
            ExprKind::Quote(_) => "Quote",
            ExprKind::Splice(_) => "Splice",
        };
        format!("{name}({arguments})")
    }

    pub(super) fn pattern(&self, pattern: PatternId) -> String {
        let mut text = String::new();
        self.write_pattern(pattern, &mut text);
        text
    }

    fn write_pattern(&self, pattern: PatternId, text: &mut String) {
        let mut row = |open: &str, parts: &[PatternId], between: &str, close: &str| {
            text.push_str(open);
            for (index, &part) in parts.iter().enumerate() {
                text.push_str(if index == 0 { "" } else { between });
                deeper(|| self.write_pattern(part, text));
            }
            text.push_str(close);
        };
        match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard => text.push('_'),
            PatternKind::Var(var) => text.push_str(&self.names.variables[var]),
            PatternKind::Literal(value) => text.push_str(&literal(value)),
            PatternKind::Tuple(parts) => row("(", parts, ", ", ")"),
            PatternKind::List(parts) => row("[", parts, "; ", "]"),
            PatternKind::Array(parts) => row("[|", parts, "; ", "|]"),
            PatternKind::Cell(inner) => row("{contents = ", &[*inner], "", "}"),
            PatternKind::Range(low, high) => {
                text.push_str(&[low, high].map(|&end| literal(&Literal::Char(end))).join(" .. "))
            }
            PatternKind::Boundary(id, parts) => row(
                &format!("{}(", self.program.name(self.program.boundaries[*id].name)),
                parts,
                ", ",
                ")",
            ),
            PatternKind::Or(parts) => row("(", parts, " | ", ")"),
            PatternKind::Construct(id, None) => text.push_str(self.constructor(*id)),
            PatternKind::Construct(id, Some(argument)) => {
                match &self.program.patterns[*argument].kind {
                    PatternKind::Tuple(parts) if *id == ConstructorId::CONS => {
                        row("(", parts, " :: ", ")")
                    }
                    PatternKind::Tuple(parts) => {
                        row(&format!("{}(", self.constructor(*id)), parts, ", ", ")")
                    }
                    _ => row(&format!("{}(", self.constructor(*id)), &[*argument], "", ")"),
                }
            }
            PatternKind::Alias(inner, var) => {
                row("(", &[*inner], "", &format!(" as {})", self.names.variables[var]))
            }
            PatternKind::Annotated(inner, _) => row("", &[*inner], "", ""),
        }
    }
}
