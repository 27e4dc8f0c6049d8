//! Lines an annotated type up with the spots at which its shape is printed.

use index_vec::{IndexVec, define_index_type};

use crate::classifiers::classified::{Op, Place, RowView, TyKind, Types, View};
use crate::classifiers::declarations::Polarity;
use crate::classifiers::solver::Node;
use crate::program::VarId;
use crate::stack::deeper;
use crate::types::{Effects, Shape, ShapeId};

define_index_type! { pub struct SlotId = u32; }

/// A classifier that is shown. Each arrow is opened with its own name for its δ.
pub struct Slot {
    /// Several for a variant, which shows the join of the classifiers of the code that it gives.
    pub places: Vec<Place>,
    /// For a variant, the code that the functions in it take. They may give it back.
    pub taken: Vec<Place>,
    pub polarity: Polarity,
    /// The item's own argument that it is in, from 0.
    pub argument: Option<usize>,
}

/// What stands at one spot.
#[derive(Clone, Copy)]
pub enum Mark {
    None,
    Classifier(SlotId),
    Arrow(Node),
}

/// Who supplies the function that an arrow describes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supplier {
    /// It is the item itself, or what that returns.
    Item,
    /// The item passes it to the user.
    Body,
    User,
}

/// An operation in one of the type's effect sets.
pub struct ShownOperation {
    pub op: Op,
    /// The item performs it, rather than letting the user's function do so.
    pub performed: bool,
    pub delta: Option<Node>,
    pub argument: Vec<Mark>,
    pub result: Vec<Mark>,
}

#[derive(Default)]
pub struct Outline {
    pub marks: Vec<Mark>,
    pub entries: Vec<ShownOperation>,
    pub slots: IndexVec<SlotId, Slot>,
    pub arrows: Vec<(Node, Supplier)>,
    /// The flags which say that the user's functions perform the operations that are shown.
    pub performed: Vec<Node>,
}

struct Walker<'w> {
    types: &'w Types<'w>,
    outline: Outline,
    /// The effect sets met so far, with their indices.
    rows: Vec<(usize, RowView, Polarity)>,
    sets: usize,
    /// How many of the item's own arguments have been met, and the one that is being walked.
    arguments: usize,
    argument: Option<usize>,
}

impl Outline {
    pub fn new(types: &Types, effects: &Effects, var: VarId, view: &View) -> Outline {
        let mut walker = Walker {
            types,
            outline: Outline::default(),
            rows: Vec::new(),
            sets: 0,
            arguments: 0,
            argument: None,
        };
        let marks = walker.marks(types.shapes.of_var[var], view, Polarity::WHOLE, true);
        for (index, row, polarity) in std::mem::take(&mut walker.rows) {
            for (entry, arrow) in types.entries(&row) {
                let shown = match entry.op {
                    Op::Effect(operation) => effects.operations(var, index).contains(&operation),
                    Op::Raise => polarity.output,
                };
                if shown {
                    walker.operation(entry.op, &arrow, polarity);
                    walker.outline.performed.extend(polarity.input.then_some(entry.performed));
                }
            }
        }
        Outline { marks, ..walker.outline }
    }
}

impl Walker<'_> {
    fn marks(&mut self, shape: ShapeId, view: &View, polarity: Polarity, own: bool) -> Vec<Mark> {
        self.walk(shape, view, polarity, own);
        std::mem::take(&mut self.outline.marks)
    }

    /// An entry is a parameter of the arrow whose effect set has it.
    fn operation(&mut self, op: Op, entry: &View, polarity: Polarity) {
        let delta = self.quantify(entry, polarity.flipped(), false);
        let arrow = entry.open(delta);
        let (argument, result) = match op {
            Op::Raise => (vec![self.variant(&arrow.parameter, polarity).0], Vec::new()),
            Op::Effect(operation) => {
                let (argument, result) = self.types.shapes.signatures[operation];
                let argument = self.marks(argument, &arrow.parameter, polarity, false);
                (argument, self.marks(result, &arrow.result, polarity.flipped(), false))
            }
        };
        let performed = polarity.output;
        self.outline.entries.push(ShownOperation { op, performed, delta, argument, result });
    }

    fn quantify(&mut self, arrow: &View, polarity: Polarity, own: bool) -> Option<Node> {
        let delta = arrow.arrow()?.delta?;
        let supplier = match (own, polarity.input) {
            (true, _) => Supplier::Item,
            (false, false) => Supplier::Body,
            (false, true) => Supplier::User,
        };
        self.outline.arrows.push((delta, supplier));
        Some(delta)
    }

    fn slot(&mut self, places: Vec<Place>, taken: Vec<Place>, polarity: Polarity) -> Mark {
        Mark::Classifier(self.outline.slots.push(Slot {
            places,
            taken,
            polarity,
            argument: self.argument,
        }))
    }

    /// The mark of a variant, and its arguments.
    fn variant(&mut self, view: &View, polarity: Polarity) -> (Mark, Vec<View>) {
        let (arguments, places) = self.types.contents(view);
        let mark = match &*view.ty {
            TyKind::Data(data) if self.types.declarations.holds_code(data.decl) => {
                let (given, taken): (Vec<_>, Vec<_>) = places.into_iter().partition(|p| p.1.output);
                let [given, taken] =
                    [given, taken].map(|all| all.into_iter().map(|p| p.0).collect());
                self.slot(given, taken, polarity)
            }
            _ => Mark::None,
        };
        (mark, arguments)
    }

    fn walk(&mut self, shape: ShapeId, view: &View, polarity: Polarity, own: bool) {
        let (types, plain) = (self.types, self.types.plain());
        deeper(|| match &types.shapes.table[shape] {
            Shape::Var(_) | Shape::Parameter(_) | Shape::Base(_) | Shape::Unseen => {}
            Shape::Tuple(parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    self.walk(part, &view.component(index), polarity, own);
                }
            }
            Shape::Cell(_, content) => self.walk(*content, &view.element(), Polarity::ANY, false),
            Shape::Code(value) => {
                let tracked = matches!(*view.ty, TyKind::Code(_));
                let mark =
                    tracked.then(|| self.slot(vec![view.classifier()], Vec::new(), polarity));
                self.outline.marks.push(mark.unwrap_or(Mark::None));
                self.sets += 1;
                self.walk(*value, &plain, polarity, false);
            }
            Shape::Arrow(parameter, result) | Shape::Continuation(parameter, result) => {
                let delta = self.quantify(view, polarity, own);
                self.outline.marks.push(delta.map_or(Mark::None, Mark::Arrow));
                let arrow = view.open(delta);
                self.rows.extend(arrow.row.map(|row| (self.sets, row, polarity)));
                self.sets += 1;
                let outside = self.argument;
                if own {
                    self.argument = Some(self.arguments);
                    self.arguments += 1;
                }
                self.walk(*parameter, &arrow.parameter, polarity.flipped(), false);
                self.argument = outside;
                self.walk(*result, &arrow.result, polarity, own);
            }
            Shape::Data(decl, shapes) => {
                let (mark, views) = self.variant(view, polarity);
                self.outline.marks.push(mark);
                for (index, &shape) in shapes.iter().enumerate() {
                    let view = views.get(index).unwrap_or(&plain);
                    self.walk(
                        shape,
                        view,
                        polarity.then(types.declarations.parameter(*decl, index)),
                        false,
                    );
                }
            }
        });
    }
}
