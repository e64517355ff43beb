mod decode;
mod diagnostic;
mod edit;
mod frozen;
mod syntax;
