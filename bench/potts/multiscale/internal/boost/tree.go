package boost

// Every tree has this depth, and this number of leaves.
const (
	Depth  = 5
	Leaves = 1 << Depth
)

// MaxFeatures is the length of the longest vector that trees can learn from.
const MaxFeatures = 256

// Tree is a complete binary tree. Node 1 is the root, and node 0 is unused. Node
// i leads to node 2i+1 if feature number Features[i] is above Thresholds[i], and
// otherwise to node 2i. Node Leaves+j is a leaf, which adds Odds[j] to the log-odds.
type Tree struct {
	Features   [Leaves]uint8
	Thresholds [Leaves]float32
	Odds       [Leaves]float32
}

// Forest is trees whose log-odds add up.
type Forest []Tree

// Odds returns the sum of the trees' log-odds for one vector of features.
func (f Forest) Odds(features []float32) (odds float32) {
	// An array that any byte can index needs no check of bounds.
	var padded [MaxFeatures]float32
	copy(padded[:], features)
	// Four trees are descended together, since each step waits for the last.
	for ; len(f) >= 4; f = f[4:] {
		a, b, c, d := uint(1), uint(1), uint(1), uint(1)
		for range Depth {
			a, b, c, d = f[0].next(a, &padded), f[1].next(b, &padded), f[2].next(c, &padded), f[3].next(d, &padded)
		}
		odds = odds + f[0].Odds[a%Leaves] + f[1].Odds[b%Leaves] + f[2].Odds[c%Leaves] + f[3].Odds[d%Leaves]
	}
	for i := range f {
		node := uint(1)
		for range Depth {
			node = f[i].next(node, &padded)
		}
		odds += f[i].Odds[node%Leaves]
	}
	return odds
}

func (t *Tree) next(node uint, features *[MaxFeatures]float32) uint {
	return 2*node + bit(features[t.Features[node%Leaves]] > t.Thresholds[node%Leaves])
}

// bit compiles to no branch.
func bit(b bool) uint {
	if b {
		return 1
	}
	return 0
}
