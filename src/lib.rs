mod decode;
mod diagnostic;
mod edit;
mod find;
mod frozen;
mod syntax;
