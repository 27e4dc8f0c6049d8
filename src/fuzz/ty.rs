//! The types of random programs.
//!
//! They are simpler than qsc's, and stricter: a program that is well typed here is one that
//! inference must accept. Their effects also count two things that qsc does not, exceptions and
//! reads of stored closures, so that programs neither fail nor loop.

use std::ops::{BitAnd, BitOr, Sub};
use std::rc::Rc;

use crate::program::{CellKind, Level};

/// Something that goes up to a handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Ask,
    Send,
    Lend,
    /// The exception.
    Stop,
    /// The one run-time operation.
    Tick,
}

impl Signal {
    pub const ALL: [Signal; 5] =
        [Signal::Ask, Signal::Send, Signal::Lend, Signal::Stop, Signal::Tick];
    pub const OPERATIONS: [Signal; 3] = [Signal::Ask, Signal::Send, Signal::Lend];

    pub fn level(self) -> Level {
        if self == Signal::Tick { Level::Run } else { Level::Compile }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    pub const RUN_TIME: Effects = Effects(1 << Signal::Tick as u8);
    /// Reading a closure from a cell. No closure that does so may be stored, which rules out
    /// recursion through the store.
    pub const UNSTORABLE: Effects = Effects(1 << 5);
    /// In a generic definition, whatever its caller allows.
    pub const CALLER: Effects = Effects(1 << 6);

    pub fn within(self, allowed: Effects) -> bool {
        self - allowed == Effects::NONE
    }

    pub fn has(self, effects: impl Into<Effects>) -> bool {
        effects.into().within(self)
    }

    pub fn signals(self) -> impl Iterator<Item = Signal> {
        Signal::ALL.into_iter().filter(move |signal| self.has(*signal))
    }

    /// What a function body at `level` may perform, if `self` is allowed around it and its type
    /// lists `latent`. A splice under a quoted function still belongs to the generator.
    pub fn in_function(self, level: Level, latent: Effects) -> Effects {
        if level == Level::Run { (self - Effects::RUN_TIME) | latent } else { latent }
    }

    pub fn at(self, level: Level) -> Effects {
        if level == Level::Run { self & Effects::RUN_TIME } else { self - Effects::RUN_TIME }
    }
}

impl From<Signal> for Effects {
    fn from(signal: Signal) -> Effects {
        Effects(1 << signal as u8)
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl BitAnd for Effects {
    type Output = Effects;

    fn bitand(self, other: Effects) -> Effects {
        Effects(self.0 & other.0)
    }
}

impl Sub for Effects {
    type Output = Effects;

    fn sub(self, other: Effects) -> Effects {
        Effects(self.0 & !other.0)
    }
}

/// The variants. Each has two constructors, of which only the second can be recursive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Option,
    List,
    /// One of the program's own [`Declarations::variants`], each of which has a parameter.
    Declared(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Unit,
    Bool,
    Int,
    /// Code that performs nothing at run time.
    Code(Rc<Ty>),
    Pair(Rc<Ty>, Rc<Ty>),
    Data(Variant, Rc<Ty>),
    Cell(CellKind, Rc<Ty>),
    Fun(Rc<Arrow>),
    Continuation(Rc<Arrow>),
    /// A place for `genlet` to put its binding.
    Locus,
    /// The `'a` of a generic definition.
    Parameter,
    /// The rest of the file.
    Items,
}

/// A curried function, which is only ever given all its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrow {
    pub parameters: Vec<Ty>,
    pub effects: Effects,
    pub result: Ty,
}

impl Ty {
    pub fn code(self) -> Ty {
        Ty::Code(self.into())
    }

    pub fn function(parameters: impl Into<Vec<Ty>>, effects: Effects, result: Ty) -> Ty {
        Ty::Fun(Arrow { parameters: parameters.into(), effects, result }.into())
    }

    pub fn arrow(&self) -> Option<&Arrow> {
        if let Ty::Fun(arrow) | Ty::Continuation(arrow) = self { Some(arrow) } else { None }
    }

    /// Whether a value of this type may stand where `wanted` is: it has the same shape, and
    /// performs no more.
    pub fn fits(&self, wanted: &Ty) -> bool {
        match (self, wanted) {
            (Ty::Fun(own), Ty::Fun(wanted)) => {
                own.parameters == wanted.parameters
                    && own.effects.within(wanted.effects)
                    && own.result.fits(&wanted.result)
            }
            _ => self == wanted,
        }
    }

    /// Whether `test` holds of this type or of any within it.
    pub fn any(&self, test: &impl Fn(&Ty) -> bool) -> bool {
        test(self)
            || match self {
                Ty::Unit | Ty::Bool | Ty::Int | Ty::Locus | Ty::Parameter | Ty::Items => false,
                Ty::Code(part) | Ty::Data(_, part) | Ty::Cell(_, part) => part.any(test),
                Ty::Pair(a, b) => a.any(test) || b.any(test),
                Ty::Fun(arrow) | Ty::Continuation(arrow) => {
                    arrow.parameters.iter().chain([&arrow.result]).any(|part| part.any(test))
                }
            }
    }

    pub fn mentions(&self, effects: Effects) -> bool {
        self.any(&|ty| ty.arrow().is_some_and(|arrow| arrow.effects.has(effects)))
    }

    /// Whether it means something only inside a generic definition.
    pub fn is_open(&self) -> bool {
        self.mentions(Effects::CALLER) || self.any(&|ty| *ty == Ty::Parameter)
    }

    pub fn is_storable(&self) -> bool {
        !self.mentions(Effects::UNSTORABLE) && !self.mentions(Effects::CALLER)
    }

    /// The effect of reading a value of this type from a cell.
    pub fn cost_of_reading(&self) -> Effects {
        let calls =
            |ty: &Ty| matches!(ty, Ty::Fun(_) | Ty::Parameter | Ty::Data(Variant::Declared(_), _));
        if self.any(&calls) { Effects::UNSTORABLE } else { Effects::NONE }
    }

    /// This generic type, with `argument` for its `'a` and `caller` for [`Effects::CALLER`].
    pub fn instance(&self, argument: &Ty, caller: Effects) -> Ty {
        let part = |ty: &Ty| ty.instance(argument, caller);
        match self {
            Ty::Parameter => argument.clone(),
            Ty::Pair(a, b) => Ty::Pair(part(a).into(), part(b).into()),
            Ty::Data(variant, element) => Ty::Data(*variant, part(element).into()),
            Ty::Cell(kind, content) => Ty::Cell(*kind, part(content).into()),
            Ty::Fun(arrow) => {
                let effects = match arrow.effects.has(Effects::CALLER) {
                    true => (arrow.effects - Effects::CALLER) | caller,
                    false => arrow.effects,
                };
                let parameters: Vec<_> = arrow.parameters.iter().map(part).collect();
                Ty::function(parameters, effects, part(&arrow.result))
            }
            _ => self.clone(),
        }
    }
}

pub const VARIANTS: usize = 3;

/// What one program declares. The types of a signal mention only the effects of earlier ones.
#[derive(Clone, Debug)]
pub struct Declarations {
    /// The argument and the result of each [`Signal`].
    pub signatures: [(Ty, Ty); 5],
    /// The fields of each variant's two constructors. Those of the first mention only earlier
    /// variants, so that every type has a finite value. Those of the second may mention any.
    pub variants: [[Vec<Ty>; 2]; VARIANTS],
}

impl Declarations {
    pub fn signature(&self, signal: Signal) -> &(Ty, Ty) {
        &self.signatures[signal as usize]
    }

    /// The fields of each constructor of `element variant`.
    pub fn constructors(&self, variant: Variant, element: &Ty) -> [Vec<Ty>; 2] {
        let whole = Ty::Data(variant, element.clone().into());
        match variant {
            Variant::Option => [vec![], vec![element.clone()]],
            Variant::List => [vec![], vec![element.clone(), whole]],
            Variant::Declared(index) => self.variants[index].each_ref().map(|fields| {
                fields.iter().map(|field| field.instance(element, Effects::NONE)).collect()
            }),
        }
    }
}
