package similarity

import "math"

// transport solves the transportation problem exactly: move supply[i] units from
// each source and demand[j] units to each sink, at cost[i*sinks+j] a unit, as
// cheaply as possible. Masses are positive and their totals equal.
//
// It is the network simplex method on the bipartite graph (Ahuja, Magnanti and
// Orlin, Network Flows, chapter 11), with a greedy first basis and pricing by
// blocks of rows. Masses are perturbed so that no pivot is degenerate, which
// rules out cycling. A pivot takes O(sources + sinks) beside pricing, and a
// problem takes a few pivots for each node. The zero value is ready for use, and
// keeps its buffers between problems.
type transport struct {
	// The basis is a tree. Nodes below sources are sources, and the rest are sinks.
	nodes     []node
	potential []float64
	left      []int64
	sources   int32
}

type node struct {
	parent, child, next, previous, depth int32
	flow                                 int64 // on the edge to the parent
}

const (
	none = -1
	// A reduced cost above -tolerance counts as zero. Costs are float32, so their
	// sums in float64 are all but exact, and this only absorbs the last bits.
	tolerance = 1e-10
)

func (t *transport) solve(supply, demand []int64, cost []float32) float64 {
	m, n := len(supply), len(demand)
	// Each source gains one part in scale, and the last sink takes them all. No
	// flow changes by more than m parts, so rounding restores the true ones.
	scale := int64(2*m + 1)
	t.sources, t.left = int32(m), t.left[:0]
	for _, s := range supply {
		t.left = append(t.left, s*scale+1)
	}
	for _, d := range demand {
		t.left = append(t.left, d*scale)
	}
	t.left[m+n-1] += int64(m)
	t.firstBasis(m, n, cost)

	floor := 0.0
	for _, c := range cost[:n] {
		floor = min(floor, -tolerance*(1+float64(c)))
	}
	block := max(1, int(math.Sqrt(float64(m*n)))/n)
	sinks := t.potential[m : m+n]
	for i, clean := 0, 0; clean < m; {
		best, from, to := floor, none, none
		for range block {
			limit := best + t.potential[i]
			for j, c := range cost[i*n:][:len(sinks)] {
				if reduced := float64(c) + sinks[j]; reduced < limit {
					limit, from, to = reduced, i, j
				}
			}
			if from == i {
				best = limit - t.potential[i]
			}
			if i++; i == m {
				i = 0
			}
		}
		if clean += block; from != none {
			clean = 0
			t.pivot(int32(from), int32(m+to), best)
		}
	}

	var total float64
	for v, nd := range t.nodes {
		if nd.parent != none {
			total += float64((nd.flow+int64(m))/scale) * t.edgeCost(int32(v), nd.parent, n, cost)
		}
	}
	return total
}

func (t *transport) edgeCost(a, b int32, sinks int, cost []float32) float64 {
	return float64(cost[int(min(a, b))*sinks+int(max(a, b)-t.sources)])
}

// firstBasis sends each source's supply to its cheapest sinks that have room.
// Each step uses up one node, which becomes a child of the other.
func (t *transport) firstBasis(m, n int, cost []float32) {
	t.nodes, t.potential = t.nodes[:0], t.potential[:0]
	for range m + n {
		t.nodes = append(t.nodes, node{parent: none, child: none})
		t.potential = append(t.potential, 0)
	}
	var root int32
	for i := range int32(m) {
		for t.left[i] > 0 {
			sink, cheapest := int32(none), float32(math.Inf(1))
			for j, c := range cost[int(i)*n:][:n] {
				if t.left[m+j] > 0 && (c < cheapest || sink == none) {
					sink, cheapest = int32(m+j), c
				}
			}
			used, other := i, sink
			if t.left[sink] < t.left[i] {
				used, other = sink, i
			}
			t.attach(used, other, t.left[used])
			t.left[other] -= t.left[used]
			t.left[used], root = 0, other
		}
	}
	// On every edge of the tree, cost = potential[source] − potential[sink].
	for v := t.after(root, root); v != none; v = t.after(v, root) {
		parent := t.nodes[v].parent
		c := t.edgeCost(v, parent, n, cost)
		if v >= t.sources {
			c = -c
		}
		t.potential[v], t.nodes[v].depth = t.potential[parent]+c, t.nodes[parent].depth+1
	}
}

// pivot brings the edge from source to sink into the basis.
func (t *transport) pivot(source, sink int32, reduced float64) {
	// Around the cycle, flow falls on the edges above sources on the source's side,
	// and above sinks on the sink's side. The one with the least flow leaves.
	nodes := t.nodes
	delta, leaving, inner, outer := int64(math.MaxInt64), int32(none), source, sink
	a, b := source, sink
	for a != b {
		if nodes[a].depth >= nodes[b].depth {
			if a < t.sources && nodes[a].flow < delta {
				delta, leaving, inner, outer = nodes[a].flow, a, source, sink
			}
			a = nodes[a].parent
		} else {
			if b >= t.sources && nodes[b].flow < delta {
				delta, leaving, inner, outer = nodes[b].flow, b, sink, source
			}
			b = nodes[b].parent
		}
	}
	for v, d := source, -delta; v != a; v, d = nodes[v].parent, -d {
		nodes[v].flow += d
	}
	for v, d := sink, -delta; v != a; v, d = nodes[v].parent, -d {
		nodes[v].flow += d
	}

	// The subtree that was cut off is hung from the new edge, turning the path between them over.
	for v, parent, flow := inner, outer, delta; parent != leaving; {
		old := nodes[v]
		t.detach(v)
		t.attach(v, parent, flow)
		v, parent, flow = old.parent, v, old.flow
	}
	if inner == sink {
		reduced = -reduced
	}
	for v := inner; v != none; v = t.after(v, inner) {
		t.potential[v] += reduced
		nodes[v].depth = nodes[nodes[v].parent].depth + 1
	}
}

// after returns the node that follows v in a depth-first walk of root's subtree.
func (t *transport) after(v, root int32) int32 {
	if child := t.nodes[v].child; child != none {
		return child
	}
	for ; v != root; v = t.nodes[v].parent {
		if next := t.nodes[v].next; next != none {
			return next
		}
	}
	return none
}

func (t *transport) attach(v, parent int32, flow int64) {
	nd, first := &t.nodes[v], t.nodes[parent].child
	nd.parent, nd.flow, nd.next, nd.previous = parent, flow, first, none
	if first != none {
		t.nodes[first].previous = v
	}
	t.nodes[parent].child = v
}

func (t *transport) detach(v int32) {
	nd := t.nodes[v]
	if nd.previous == none {
		t.nodes[nd.parent].child = nd.next
	} else {
		t.nodes[nd.previous].next = nd.next
	}
	if nd.next != none {
		t.nodes[nd.next].previous = nd.previous
	}
}
