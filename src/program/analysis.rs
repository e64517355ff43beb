//! The facts about the program that do not depend on which loads are converted.

use super::graph::Graph;
use super::model::{Load, Program};
use super::namespace::Namespaces;
use super::run_order::RunOrder;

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
