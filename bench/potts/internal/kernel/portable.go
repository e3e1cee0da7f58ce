package kernel

import "math/bits"

var portable = Set{Name: "portable", gather: gatherPortable, erode: erodePortable}

// distances[255-a+b] is |a-b|.
var distances = func() (table [512]uint8) {
	for i := range 511 {
		table[i] = uint8(max(i-255, 255-i))
	}
	return table
}()

func distancesFrom(a uint8) *[256]uint8 { return (*[256]uint8)(distances[255-int(a):]) }

// Raw is the raw weight of two pixels, in planes of the given length.
func (w Weights) Raw(features []int32, plane, i, j int) float32 {
	a, b := features[i], features[j]
	switch w.Metric {
	case Color:
		return float32(int32(distancesFrom(uint8(a))[uint8(b)]) +
			int32(distancesFrom(uint8(a >> 8))[uint8(b>>8)]) +
			int32(distancesFrom(uint8(a >> 16))[uint8(b>>16)]))
	case Difference:
		return float32(max(a-b, b-a))
	case Dot:
		var sum int32
		for ; i < len(features); i, j = i+plane, j+plane {
			sum += dot(features[i], features[j])
		}
		return float32(sum)
	default:
		steady, decaying := w.Lookup(a, b)
		return steady + decaying
	}
}

func dot(a, b int32) int32 { return (a&0xffff)*(b&0xffff) + (a>>16)*(b>>16) }

// weigh fills s.bonds with the scaled weights, before the threshold.
func (s *Scanner) weigh(node int) {
	w := s.window
	centre := s.features[node]
	red, green, blue := distancesFrom(uint8(centre)), distancesFrom(uint8(centre>>8)), distancesFrom(uint8(centre>>16))
	known, steady, decaying := int32(-1), float32(0), float32(0)
	for n, c := range w.chunks {
		at := node + int(c.offset)
		out := (*[Lanes]int32)(s.bonds[n*Lanes:])
		gains := (*[Lanes]float32)(w.gains[n*w.gainStep:])
		features := (*[Lanes]int32)(s.features[at:])
		switch w.weights.Metric {
		case Color:
			for i, f := range features {
				raw := int32(red[uint8(f)]) + int32(green[uint8(f>>8)]) + int32(blue[uint8(f>>16)])
				out[i] = int32(float32(raw) * gains[i])
			}
		case Difference:
			for i, f := range features {
				out[i] = int32(float32(max(f-centre, centre-f)) * gains[i])
			}
		case Dot:
			clear(out[:])
			for plane := 0; plane < len(s.features); plane += len(s.labels) {
				own := s.features[plane+node]
				for i, f := range (*[Lanes]int32)(s.features[plane+at:]) {
					out[i] += dot(own, f)
				}
			}
			for i, raw := range out {
				out[i] = int32(float32(raw) * gains[i])
			}
		case Lookup:
			for i, f := range features {
				if f != known {
					known = f
					steady, decaying = w.weights.Lookup(centre, f)
				}
				out[i] = int32(float32(steady*w.weights.Gain) + float32(decaying*gains[i]))
			}
		}
	}
}

func gatherPortable(s *Scanner, node int) Field {
	s.weigh(node)
	threshold, unweighted := s.window.weights.Threshold, s.window.weights.Unweighted
	own := s.labels[node]
	restBonds, restLabels := s.restBonds, s.restLabels[:len(s.restBonds)]
	var ownSum, ownNegative, restNegative int64
	rest := 0
	for n, c := range s.window.chunks {
		bonds := (*[Lanes]int32)(s.bonds[n*Lanes:])
		labels := (*[Lanes]int32)(s.labels[node+int(c.offset):])
		for i, label := range labels {
			bond := bonds[i] - threshold
			if unweighted {
				bond = (bond>>31 | 1) * SignBond
			}
			bond &= -int32(c.inside>>i&1) &^ (label >> 31)
			bonds[i] = bond
			if label == own {
				ownSum += int64(bond)
				ownNegative += int64(bond & (bond >> 31))
			} else if bond != 0 {
				restBonds[rest], restLabels[rest] = bond, label
				restNegative += int64(bond & (bond >> 31))
				rest++
			}
		}
	}
	clear(restBonds[rest : rest+Lanes])
	s.rest, s.restAttraction = rest, -restNegative
	return Field{own, -ownNegative, ownSum - ownNegative}
}

// All adds every remaining bond to t. Straight after Open, the communities
// arrive in the same order with every Set.
func (s *Scanner) All(t *Tally) {
	if s.rest == 0 {
		return
	}
	bonds, labels := s.restBonds[:s.rest], s.restLabels[:s.rest]
	current := labels[0]
	var sum, negative int64
	for i, bond := range bonds {
		if labels[i] != current {
			t.Add(current, -negative, sum-negative)
			current, sum, negative = labels[i], 0, 0
		}
		sum += int64(bond)
		negative += int64(bond & (bond >> 31))
	}
	t.Add(current, -negative, sum-negative)
	s.rest, s.restAttraction = 0, 0
}

// erodePortable: a bond of energy e shifts one community's field by e and the
// other's by -e. A bystander loses |e| at most. A member of either community
// loses twice that, or nothing, by the sign of e.
func erodePortable(s *Scanner, leads []int32, node int, from, to int32, gamma float32) {
	for n, c := range s.window.chunks {
		at := node + int(c.offset)
		bonds := (*[Lanes]int32)(s.bonds[n*Lanes:])
		labels, lead := (*[Lanes]int32)(s.labels[at:]), (*[Lanes]int32)(leads[at:])
		for i, bond := range bonds[:bits.Len32(c.inside)] {
			energy := bond
			if bond > 0 {
				energy = int32(min(float32(bond)*gamma, MaxLead)) + 1
			}
			loss := max(energy, -energy)
			switch labels[i] {
			case from:
				loss -= energy
			case to:
				loss += energy
			}
			lead[i] = max(lead[i]-loss, -1)
		}
	}
}
