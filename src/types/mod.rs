//! Types, then effect sets.

mod shape;

pub use shape::{Shape, ShapeId, Shapes, TypeVar};
