//! The value restriction, as the kernel needs it.

use crate::program::{ExprId, ExprKind, Primitive, Program};
use crate::types::Shapes;

/// Whether evaluating `whole` calls nothing and makes no cell, so that each use of its variable may
/// as well evaluate it anew. `(fun x -> x, <<1>>)` is a value. `ref []` and `<< $(f ()) >>` are not.
pub fn is_value(program: &Program, shapes: &Shapes, whole: ExprId) -> bool {
    // Each comes with whether it is inside one of the quotes of `whole`, where nothing is evaluated.
    let mut pending = vec![(whole, false)];
    while let Some((expr, is_quoted)) = pending.pop() {
        let parts_are_quoted = match &program.exprs[expr].kind {
            ExprKind::Splice(_) if is_quoted => false,
            _ if is_quoted => true,
            // It is checked at its own `let`.
            _ if expr != whole && shapes.generalised.contains_key(&expr) => continue,
            ExprKind::Quote(_) => true,
            ExprKind::Fun(_) => continue,
            ExprKind::Array(parts) | ExprKind::Boundary(_, parts) if parts.is_empty() => continue,
            ExprKind::Literal(_)
            | ExprKind::Var(_)
            | ExprKind::Construct(..)
            | ExprKind::Tuple(_)
            | ExprKind::List(_)
            | ExprKind::Field { .. }
            | ExprKind::Annotated(..)
            | ExprKind::Let(..)
            | ExprKind::If { .. }
            | ExprKind::Match(..)
            | ExprKind::Sequence(_)
            | ExprKind::Primitive(Primitive::Persist, _) => false,
            _ => return false,
        };
        for part in program.parts(expr) {
            pending.extend(part.exprs().iter().map(|&part| (part, parts_are_quoted)));
        }
    }
    true
}
