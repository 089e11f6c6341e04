package similarity

import (
	"math"
	"slices"

	"github.com/winnow/winnow/internal/support/kernel"
)

// transport solves the transportation problem exactly: move supply[i] units from
// each source and demand[j] units to each sink, at costs.at(i)[j] a unit, as
// cheaply as possible. Masses are positive and their totals equal.
//
// It is the network simplex method on the bipartite graph (Ahuja, Magnanti and
// Orlin, Network Flows, chapter 11), with a greedy first basis and pricing by
// blocks of rows. Masses are perturbed so that no pivot is degenerate, which
// rules out cycling. A pivot takes O(sources + sinks) beside pricing, and a
// problem takes a few pivots for each node. The zero value is ready for use, and
// keeps its buffers between problems.
type transport struct {
	costs costs
	// The basis is a tree. Nodes below sources are sources, and the rest are sinks.
	nodes     []node
	potential []float64
	left      []int64
	sources   int32

	// rough has the potentials in float32, and then infinities for the padding of a row of costs.
	rough  []float32
	minima []float32
}

// costs has a row for each source, with a column for each sink and then padding, which must be finite.
type costs struct {
	data          []float32
	sinks, stride int
}

func (c *costs) resize(sources, sinks int) {
	c.sinks = sinks
	c.stride = (sinks + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	c.data = slices.Grow(c.data[:0], sources*c.stride)[:sources*c.stride]
}

func (c *costs) at(source int) []float32 { return c.data[source*c.stride:][:c.sinks] }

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

// solve takes the problem whose costs have been filled in.
func (t *transport) solve(supply, demand []int64) float64 {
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
	t.firstBasis(m, n)
	t.improveRoughly(m)
	t.improveExactly(m)

	var total float64
	for v, nd := range t.nodes {
		if nd.parent != none {
			total += float64((nd.flow+int64(m))/scale) * t.edgeCost(int32(v), nd.parent)
		}
	}
	return total
}

// improveRoughly does nearly all the pivots. It looks for the best row of each block in float32, where the kernel is quick.
func (t *transport) improveRoughly(m int) {
	const worthwhile, blockEdges = -1e-6, 640
	block := min(m, max(1, blockEdges/t.costs.stride))
	t.minima = slices.Grow(t.minima[:0], block)
	for first, clean := 0, 0; clean < m; {
		minima := t.minima[:min(block, m-first)]
		kernel.Minima(minima, t.costs.data[first*t.costs.stride:], t.rough[m:])
		best := float32(worthwhile)
		source := none
		for i, least := range minima {
			reduced := least - t.rough[first+i]
			if reduced < best {
				best = reduced
				source = first + i
			}
		}
		clean += len(minima)
		if source != none && t.pivotFrom(source) {
			clean = 0
		}
		first = (first + len(minima)) % m
	}
}

// improveExactly ends once no edge would make the plan cheaper.
func (t *transport) improveExactly(m int) {
	for source, clean := 0, 0; clean < m; source = (source + 1) % m {
		clean++
		if t.pivotFrom(source) {
			clean = 0
		}
	}
}

// pivotFrom brings the best edge from a source into the basis, and reports whether it has one that is any good.
func (t *transport) pivotFrom(source int) bool {
	row := t.costs.at(source)
	sinks := t.potential[t.sources:][:len(row)]
	best := t.potential[source] - tolerance*(1+float64(row[0]))
	sink := none
	for j, c := range row {
		price := float64(c) + sinks[j]
		if price < best {
			best = price
			sink = j
		}
	}
	if sink != none {
		t.pivot(int32(source), t.sources+int32(sink), best-t.potential[source])
	}
	return sink != none
}

func (t *transport) edgeCost(a, b int32) float64 {
	return float64(t.costs.at(int(min(a, b)))[max(a, b)-t.sources])
}

// firstBasis sends each source's supply to the sinks with room that it is cheapest for, against the other sources.
// Each step uses up one node, which becomes a child of the other.
func (t *transport) firstBasis(m, n int) {
	t.nodes = t.nodes[:0]
	for range m + n {
		t.nodes = append(t.nodes, node{parent: none, child: none})
	}
	t.potential = append(t.potential[:0], make([]float64, m+n)...)
	t.rough = append(t.rough[:0], make([]float32, m+t.costs.stride)...)
	// offsets has less the mean cost of each sink, or infinity once it has no room.
	offsets := t.rough[m:]
	for i := range m {
		kernel.Axpy(-1/float32(m), t.costs.data[i*t.costs.stride:][:t.costs.stride], offsets)
	}
	for j := n; j < len(offsets); j++ {
		offsets[j] = far
	}
	var root int32
	for i := range int32(m) {
		for t.left[i] > 0 {
			sink := t.sources + int32(t.cheapest(int(i), offsets))
			used, other := i, sink
			if t.left[sink] < t.left[i] {
				used, other = sink, i
				offsets[sink-t.sources] = far
			}
			t.attach(used, other, t.left[used])
			t.left[other] -= t.left[used]
			t.left[used] = 0
			root = other
		}
	}
	t.rough[root] = 0
	// On every edge of the tree, cost = potential[source] − potential[sink].
	for v := t.after(root, root); v != none; v = t.after(v, root) {
		parent := t.nodes[v].parent
		c := t.edgeCost(v, parent)
		if v >= t.sources {
			c = -c
		}
		t.potential[v] = t.potential[parent] + c
		t.rough[v] = float32(t.potential[v])
		t.nodes[v].depth = t.nodes[parent].depth + 1
	}
}

// cheapest returns the sink whose cost from a source is least, with its offset.
func (t *transport) cheapest(source int, offsets []float32) (sink int) {
	t.minima = append(t.minima[:0], 0)
	kernel.Minima(t.minima, t.costs.data[source*t.costs.stride:], offsets)
	row := t.costs.at(source)
	for row[sink]+offsets[sink] != t.minima[0] {
		sink++
	}
	return sink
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
		t.rough[v] = float32(t.potential[v])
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
