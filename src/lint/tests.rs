use super::*;
use crate::limits::Limits;
use crate::pipeline::Unit;
use crate::program::{Base, ConstructorId, Primitive};

/// Every value in it is used, so each of its shapes meets another.
const SOURCE: &str = "
type 'a tree = Leaf | Node of 'a * 'a tree list
effect Ask : int expr -> bool expr
exception Stop of int expr
macro rec first t = match t with Node (x, _) | Node (_, [Node (x, _)]) -> Some x | Leaf -> None
macro cell = ref [| <<1>> |]
macro ask c = if !cell.(0) == c && true then perform (Ask c) else raise (Stop c)
macro answer c =
  match first (Node (c, [Leaf])) with
  | Some c when 1 < 2 || false -> (try ask c with effect Ask e, k -> continue k << $e = 1 >> | Stop _ -> <<true>>)
  | _ -> <<false>>
let f (x : int) = for i = 0 to x do print_int i done; $(<<x>> |> answer)";

fn lowered() -> (Program, Shapes) {
    let typed = Unit::read(SOURCE.as_bytes(), &Limits::default()).typed.unwrap();
    (typed.program, typed.typing.shapes)
}

fn written(program: &Program, text: &str) -> ExprId {
    let is_it = |span: Span| SOURCE.get(span.start as usize..span.end as usize) == Some(text);
    program.exprs.rposition(|expr| is_it(expr.span)).unwrap()
}

fn named(program: &Program, name: &str) -> VarId {
    program.vars.rposition(|var| program.name(var.name) == name).unwrap()
}

#[track_caller]
fn fails(says: &str, damage: impl FnOnce(&mut Program, &mut Shapes)) -> Diagnostic {
    let (mut program, mut shapes) = lowered();
    damage(&mut program, &mut shapes);
    let error = check(&program, &shapes).unwrap_err();
    assert_eq!(error.code, ErrorCode::Internal);
    assert!(error.message.contains(says), "{}", error.message);
    error
}

#[test]
fn a_wrong_shape_on_any_one_expression_or_variable_is_a_located_fault() {
    let (program, mut shapes) = lowered();
    assert_eq!(check(&program, &shapes), Ok(()));
    let wrong = shapes.table.push(Shape::Base(Base::Nativeint));
    for expr in program.exprs.indices().filter(|&expr| !program.exprs[expr].span.is_library()) {
        let right = std::mem::replace(&mut shapes.of_expr[expr], wrong);
        let error = check(&program, &shapes).expect_err(&format!("{:?}", program.exprs[expr]));
        assert_eq!(error.labels.len(), 1);
        shapes.of_expr[expr] = right;
    }
    for var in program.vars.indices().filter(|&var| !program.vars[var].span.is_library()) {
        let right = std::mem::replace(&mut shapes.of_var[var], wrong);
        assert!(check(&program, &shapes).is_err(), "{}", program.var_name(var));
        shapes.of_var[var] = right;
    }
}

#[test]
fn a_variable_is_held_to_its_scope_and_level_even_in_an_inexact_item() {
    let replaced = |says, text, name| {
        fails(says, |program, shapes| {
            shapes.inexact.extend(program.items.indices());
            let (expr, var) = (written(program, text), named(program, name));
            program.exprs[expr].kind = ExprKind::Var(var);
        })
    };
    replaced("`i` is used outside its scope", "answer", "i");
    replaced("`k` is used outside its scope", "<<false>>", "k");
    replaced("`answer` is used outside its scope", "<<1>>", "answer");
    replaced("`x` is used at the wrong level", "<<x>>", "x");
    fails("`e` is bound at the wrong level", |program, _| {
        let var = named(program, "e");
        program.vars[var].level = Level::Run;
    });
    fails("quote or splice is at the wrong level", |program, shapes| {
        shapes.inexact.extend(program.items.indices());
        let (outer, inner) = (written(program, "<<false>>"), written(program, "<<true>>"));
        program.exprs[outer].kind = ExprKind::Quote(inner);
    });
}

#[test]
fn only_values_are_generalised() {
    let error = fails("not a value is generalised", |program, shapes| {
        shapes.generalised.insert(written(program, "ref [| <<1>> |]"), [].into());
    });
    assert_eq!(error.notes, ["in the definition of `cell`"]);
}

#[test]
fn declarations_are_held_to_their_uses() {
    fails("meets", |_, shapes| {
        let (argument, result) = shapes.signatures.raw[0];
        shapes.signatures.raw[0] = (result, argument);
    });
    fails("meets", |_, shapes| {
        let string = shapes.constructor_arguments[ConstructorId::FAILURE];
        *shapes.constructor_arguments.last_mut().unwrap() = string;
    });
    fails("is missing from its type", |program, _| program.decls.raw[0].constructors.clear());
    fails("has no shape", |_, shapes| shapes.of_expr.truncate(3));
}

#[test]
fn a_primitive_has_one_instance_of_its_signature() {
    fails("is used at another type", |program, _| {
        let [test, number, code] = ["1 < 2", "2", "<<false>>"].map(|text| written(program, text));
        program.exprs[test].kind = ExprKind::Primitive(Primitive::Less, [number, code].into());
    });
}

#[test]
fn shapes_may_disagree_where_nothing_is_promised() {
    let passes = |text: &str, shape: Shape, excuse: fn(&mut Program, &mut Shapes)| {
        let (mut program, mut shapes) = lowered();
        let wrong = shapes.table.position(|known| *known == shape);
        shapes.of_expr[written(&program, text)] = wrong.unwrap_or_else(|| shapes.table.push(shape));
        excuse(&mut program, &mut shapes);
        check(&program, &shapes).is_ok()
    };
    let float = || Shape::Base(Base::Float);
    assert!(passes("ask c", Shape::Unseen, |_, _| {}));
    assert!(passes("ask c", float(), |program, shapes| shapes
        .inexact
        .extend(program.items.indices())));
    assert!(passes("$e = 1", float(), |program, _| program.dialect = Dialect::MetaOcaml));
    assert!(!passes("e", float(), |program, _| program.dialect = Dialect::MetaOcaml));
}

#[test]
fn every_primitive_has_a_signature_that_can_be_read() {
    let (program, shapes) = lowered();
    let mut table = Table::new(&program, &shapes);
    for &primitive in Primitive::ALL {
        let length = table.signature(primitive).map(|shapes| shapes.len());
        assert_eq!(length, Some(primitive.arity() + 1), "{primitive:?}");
    }
}
