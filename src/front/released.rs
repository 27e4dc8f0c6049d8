//! Whether a text keeps to the first `.qsc` language.
//!
//! `let () = print_int 1` in a file named `a.ml` is a program of both dialects, and they differ in
//! their order of evaluation. Version 0.1 read it as `.qsc`, so it still is. With a record in it, or
//! `Printf`, that version did not read it, and it is OCaml.

use lasso::Rodeo;
use rustc_hash::FxHashSet;

use crate::program::{Base, Label, Literal, Symbol};
use crate::syntax::tree::{
    self, Arguments, Definition, Expr, Extension, Item, Path, Pattern, Tree, Type,
};

/// The values, constructors and types that version 0.1 predefined.
const PREDEFINED: &str = "\
    fst snd min max abs succ pred lnot ~+ ~+. incr decr float truncate max_int min_int max_float \
    min_float epsilon_float infinity neg_infinity nan string_of_bool bool_of_string \
    int_of_string_opt float_of_string_opt @ Fun.id Fun.const Fun.flip Fun.negate Int.abs Int.min \
    Int.max Int.equal Int.compare Int.to_string Float.pi Float.abs Float.sqrt Float.is_nan \
    Float.min Float.max Float.of_int Float.to_int Option.some Option.get Option.value \
    Option.is_some Option.is_none Option.map Option.bind Option.join Option.iter Option.to_list \
    List.length List.is_empty List.cons List.hd List.tl List.nth_opt List.nth List.rev_append \
    List.rev List.append List.concat List.flatten List.init List.map List.mapi List.rev_map \
    List.map2 List.iter List.iteri List.iter2 List.fold_left List.fold_right List.fold_left_map \
    List.fold_left2 List.fold_right2 List.filter List.find_all List.filteri List.filter_map \
    List.concat_map List.partition List.exists List.for_all List.exists2 List.for_all2 List.mem \
    List.memq List.find List.find_opt List.find_map List.find_index List.equal List.compare \
    List.assoc_opt List.assq_opt List.assoc List.assq List.mem_assoc List.mem_assq \
    List.remove_assoc List.remove_assq List.split List.combine List.take List.drop List.merge \
    List.stable_sort List.sort List.sort_uniq Array.init Array.make_matrix Array.map Array.mapi \
    Array.map2 Array.iter Array.iteri Array.iter2 Array.fold_left Array.fold_right Array.to_list \
    Array.of_list Array.copy Array.append Array.concat Array.sub Array.fill Array.blit \
    Array.exists Array.for_all Array.find_opt Array.mem Array.stable_sort Array.sort \
    String.empty String.cat String.equal String.compare String.capitalize_ascii String.trim \
    String.concat + - * / mod ~- land lor lxor lsl lsr asr +. -. *. /. ** ~-. sqrt exp log sin \
    cos atan floor ceil abs_float float_of_int int_of_float not = <> < <= > >= == != compare ^ \
    String.length String.sub String.uppercase_ascii String.lowercase_ascii string_of_int \
    string_of_float int_of_string float_of_string print_string print_int print_float \
    print_endline print_newline ignore ref ! := Array.make Array.length Array.get Array.set \
    raise failwith invalid_arg assert lift && || @@ |> perform continue Effect.perform \
    Effect.Deep.continue Deep.continue [] :: None Some Failure Invalid_argument Not_found Exit \
    Division_by_zero Match_failure Assert_failure list option exn unit bool int string array \
    expr continuation Effect.Deep.continuation Deep.continuation";

pub fn is_released(tree: &Tree, names: &Rodeo) -> bool {
    let mut defined: FxHashSet<Symbol> = FxHashSet::default();
    defined.extend(tree.patterns.iter().filter_map(|(pattern, _)| match pattern {
        Pattern::Var(symbol) | Pattern::Alias(_, tree::Name { symbol, .. }) => Some(*symbol),
        _ => None,
    }));
    if !tree.items.iter().all(|(item, _)| is_released_item(item, &mut defined)) {
        return false;
    }
    let predefined: FxHashSet<&str> = PREDEFINED.split(' ').collect();
    let is_known = |path: &Path| {
        let outer = |path: &Path| match tree.modules[path.module?].0 {
            tree::Module::Path(outer) => Some(outer),
            _ => None,
        };
        let text = || {
            let mut parts: Vec<&str> = std::iter::successors(Some(*path), outer)
                .map(|path| names.resolve(&path.name.symbol))
                .collect();
            parts.reverse();
            parts.join(".")
        };
        path.module.is_none() && defined.contains(&path.name.symbol)
            || predefined.contains(text().trim_start_matches("Stdlib."))
    };
    let is_old = |literal: &Literal| {
        matches!(literal.base(), Base::Unit | Base::Bool | Base::Int | Base::Float | Base::String)
    };
    let is_released_expr = |expr: &Expr| match expr {
        Expr::Literal(literal) => is_old(literal),
        Expr::Name(path) | Expr::Construct(path, _) => is_known(path),
        Expr::Apply(_, arguments) => arguments.iter().all(|(label, _)| *label == Label::Positional),
        Expr::Fun { label, .. } => *label == Label::Positional,
        Expr::Primitive(..)
        | Expr::Function(_)
        | Expr::Let(..)
        | Expr::If(..)
        | Expr::Match(..)
        | Expr::Sequence(_)
        | Expr::Tuple(_)
        | Expr::List(_)
        | Expr::Array(_)
        | Expr::For { .. }
        | Expr::While(..)
        | Expr::Annotated(..)
        | Expr::Quote(_)
        | Expr::Splice(_) => true,
        _ => false,
    };
    let is_released_pattern = |pattern: &Pattern| match pattern {
        Pattern::Literal(literal) => is_old(literal),
        Pattern::Construct { path, .. } => is_known(path),
        Pattern::Wildcard
        | Pattern::Var(_)
        | Pattern::Tuple(_)
        | Pattern::List(_)
        | Pattern::Array(_)
        | Pattern::Or(_)
        | Pattern::Alias(..)
        | Pattern::Annotated(..) => true,
        _ => false,
    };
    let is_released_type = |ty: &Type| match ty {
        Type::Named(path, ..) => is_known(path),
        Type::Arrow(label, ..) => *label == Label::Positional,
        Type::Variable(_) | Type::Wildcard | Type::Tuple(_) => true,
        _ => false,
    };
    tree.exprs.iter().all(|(expr, _)| is_released_expr(expr))
        && tree.patterns.iter().all(|(pattern, _)| is_released_pattern(pattern))
        && tree.types.iter().all(|(ty, _)| is_released_type(ty))
}

/// Adds the names that `item` declares to `defined`.
fn is_released_item(item: &Item, defined: &mut FxHashSet<Symbol>) -> bool {
    let mut add = |constructor: &tree::Constructor| {
        defined.insert(constructor.name.symbol);
        matches!(constructor.arguments, Arguments::Tuple(_))
    };
    let mut extend = |extension: &Extension| matches!(extension, Extension::New(new) if add(new));
    match item {
        Item::Values(..) => true,
        Item::Exception(extension) => extend(extension),
        Item::Effect { name, .. } => {
            defined.insert(name.symbol);
            true
        }
        Item::Types { recursive, decls, .. } => {
            let is_plain = decls.iter().all(|decl| match &decl.definition {
                Definition::None => !decl.private,
                Definition::Variant(constructors) => {
                    decl.manifest.is_none() && constructors.iter().all(&mut add)
                }
                Definition::Record(_) | Definition::Extensible => false,
            });
            defined.extend(decls.iter().map(|decl| decl.name.symbol));
            *recursive && is_plain
        }
        _ => false,
    }
}
