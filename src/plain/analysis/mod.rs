//! What follows from the program as it stands, whichever loads are converted.

mod graph;
mod namespace;
mod run_order;

use self::graph::Graph;
pub use self::namespace::Hiding;
use self::namespace::Namespaces;
pub use self::run_order::RunKind;
use self::run_order::RunOrder;
use crate::program::{Load, Program};

pub struct Analysis<'p> {
    pub program: &'p Program<'p>,
    pub loads: Vec<Load<'p>>,
    pub namespaces: Namespaces<'p>,
    pub graph: Graph,
    pub run_order: RunOrder,
}

impl<'p> Analysis<'p> {
    pub fn of(program: &'p Program<'p>) -> Self {
        let (loads, namespaces) = (program.loads(), Namespaces::new(program));
        let graph = Graph::new(program, &namespaces);
        let run_order = RunOrder::new(program, &namespaces, &loads);
        Self { program, loads, namespaces, graph, run_order }
    }
}
