//! The cycles of a graph of modules.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::module::ModuleId;

/// The strongly connected components of a graph. Each comes after all that it leads to.
pub fn strongly_connected(edges: &[Vec<ModuleId>]) -> Vec<Vec<ModuleId>> {
    let mut graph = DiGraph::<(), (), usize>::with_capacity(edges.len(), 0);
    edges.iter().for_each(|_| _ = graph.add_node(()));
    for (from, others) in edges.iter().enumerate() {
        graph.extend_with_edges(others.iter().map(|&to| (from, to)));
    }
    let ids = |nodes: Vec<NodeIndex<usize>>| nodes.into_iter().map(NodeIndex::index).collect();
    kosaraju_scc(&graph).into_iter().map(ids).collect()
}
