//! qsc checks that a program which generates programs never lets a quoted variable leave its binder.

mod code;

mod diagnostic;

mod env;

mod escape;

mod limits;

mod names;

mod program;

mod span;

mod stack;

mod syntax;

mod types;
