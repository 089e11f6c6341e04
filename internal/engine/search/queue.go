package search

// queue is a heap of tests, least key first. It is written out because the
// searches spend much of their time here, and container/heap allocates for each push.
type queue []entry

type entry struct {
	key  float64
	tie  uint32
	test int32
}

func (a entry) less(b entry) bool {
	return a.key < b.key || a.key == b.key && (a.tie < b.tie || a.tie == b.tie && a.test < b.test)
}

func (q queue) init() {
	for i := len(q)/2 - 1; i >= 0; i-- {
		q.sink(i)
	}
}

// raise gives the first entry a greater key.
func (q queue) raise(key float64) {
	q[0].key = key
	q.sink(0)
}

func (q *queue) pop() {
	last := len(*q) - 1
	(*q)[0] = (*q)[last]
	*q = (*q)[:last]
	q.sink(0)
}

func (q queue) sink(i int) {
	for child := 2*i + 1; child < len(q); i, child = child, 2*child+1 {
		if child+1 < len(q) && q[child+1].less(q[child]) {
			child++
		}
		if !q[child].less(q[i]) {
			return
		}
		q[i], q[child] = q[child], q[i]
	}
}
