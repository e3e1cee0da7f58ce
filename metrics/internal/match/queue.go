package match

// entry is a vertex that a search has reached at the distance key, or, if disc
// is not 0, a vertex of the root's side whose wider disc is due at that distance.
type entry struct {
	key  int64
	id   int32
	disc int32
}

// queue is a binary min-heap. container/heap would allocate on every push.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	h := *q
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2].key > e.key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
}

func (q *queue) pop() {
	h := *q
	n := len(h) - 1
	e, i := h[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= e.key {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = e
	*q = h[:n]
}
