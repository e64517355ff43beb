mod diagnostic;
mod edit;
mod syntax;
