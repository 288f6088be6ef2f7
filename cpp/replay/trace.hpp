// The few equations that the targets need, in the order in which they were eliminated. A trace
// holds integers only, and is all that a replay reads.
#pragma once

#include "eliminate/lanes.hpp"
#include "support/payload.hpp"

namespace sirena {

// One block's share. Its nodes are its shifted integrals, its columns and its relations, and its
// equations are the definitions of the first, its rows, and its relations.
struct Section {
  uint32_t first_node, first_column, first_relation, end;
  uint32_t first_equation, rows;

  uint32_t equations() const { return first_column - first_node + rows + end - first_relation; }
};

struct TraceExchange {
  uint32_t node, master;
};

struct Trace {
  explicit Trace(Bytes payload) {
    PayloadReader reader(payload);
    sections = reader.array<Section>();
    equations = reader.rows<Term>();
    free_nodes = reader.array<uint32_t>();
    exchanges = reader.array<TraceExchange>();
    targets = reader.array<uint32_t>();
  }

  // An integral that the trace does not solve for is a free column, or else must cancel. Those that
  // must cancel share one column after the free ones, with random weights, and a result that holds
  // it is rejected.
  uint32_t free_column(uint32_t node) const {
    const auto found = std::ranges::lower_bound(free_nodes, node);
    return (found != free_nodes.end() && *found == node ? found : free_nodes.end()) -
           free_nodes.begin();
  }

  std::span<const Section> sections;
  RowsView<Term> equations;
  std::span<const uint32_t> free_nodes;  // In rising order.
  std::span<const TraceExchange> exchanges;
  std::span<const uint32_t> targets;
};

}  // namespace sirena
