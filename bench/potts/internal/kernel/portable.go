package kernel

import "math/bits"

var portable = Set{Name: "portable", gather: gatherPortable, collect: collectPortable, erode: erodePortable}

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

// weigh fills s.bonds as if the model were weighted, and every lane a neighbour.
func (s *Scanner) weigh(node int) {
	w := s.window
	centre, threshold := s.features[node], w.weights.Threshold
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
				out[i] = int32(float32(raw)*gains[i]) - threshold
			}
		case Difference:
			for i, f := range features {
				out[i] = int32(float32(max(f-centre, centre-f))*gains[i]) - threshold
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
				out[i] = int32(float32(raw)*gains[i]) - threshold
			}
		case Lookup:
			for i, f := range features {
				if f != known {
					known = f
					steady, decaying = w.weights.Lookup(centre, f)
				}
				out[i] = int32(float32(steady*w.weights.Gain)+float32(decaying*gains[i])) - threshold
			}
		}
	}
}

func gatherPortable(s *Scanner) (ownSum, ownNegative, negative int64) {
	s.weigh(s.node)
	own := s.labels[s.node]
	for n, c := range s.window.chunks {
		bonds := (*[Lanes]int32)(s.bonds[n*Lanes:])
		if s.window.weights.Unweighted {
			for i, bond := range bonds {
				bonds[i] = (bond>>31 | 1) * SignBond
			}
		}
		for outside := ^uint16(c.inside); outside != 0; outside &= outside - 1 {
			bonds[bits.TrailingZeros16(outside)] = 0
		}
		a, b, c := sumChunk(bonds, (*[Lanes]int32)(s.labels[s.node+int(c.offset):]), own)
		ownSum, ownNegative, negative = ownSum+int64(a), ownNegative+int64(b), negative+int64(c)
	}
	return ownSum, ownNegative, negative
}

// sumChunk also zeroes the bonds to the margin. It has no branches, since
// labels and signs are hard to predict.
func sumChunk(bonds, labels *[Lanes]int32, own int32) (ownSum, ownNegative, negative int32) {
	for i, label := range labels {
		bond := bonds[i] &^ (label >> 31)
		bonds[i] = bond
		attraction, isOwn := bond&(bond>>31), ((label^own)-1)>>31
		negative += attraction
		ownNegative += attraction & isOwn
		ownSum += bond & isOwn
	}
	return ownSum, ownNegative, negative
}

func collectPortable(s *Scanner) {
	own, rest := s.labels[s.node], 0
	restBonds, restLabels := s.restBonds, s.restLabels[:len(s.restBonds)]
	for n, c := range s.window.chunks {
		bonds := (*[Lanes]int32)(s.bonds[n*Lanes:])
		for i, label := range (*[Lanes]int32)(s.labels[s.node+int(c.offset):]) {
			if label != own && bonds[i] != 0 {
				restBonds[rest], restLabels[rest] = bonds[i], label
				rest++
			}
		}
	}
	s.rest = rest
}

// erodePortable: a bond of energy e shifts one community's field by e and the
// other's by -e. A bystander loses |e| at most. A member of either community
// loses twice that, or nothing, by the sign of e.
func erodePortable(s *Scanner, leads []int32, from, to int32, gamma float32) {
	for n, c := range s.window.chunks {
		at := s.node + int(c.offset)
		labels, lead := (*[Lanes]int32)(s.labels[at:]), (*[Lanes]int32)(leads[at:])
		for i, bond := range (*[Lanes]int32)(s.bonds[n*Lanes:]) {
			energy, loss := bond, -bond
			if bond > 0 {
				energy = int32(min(float32(bond)*gamma, MaxLead)) + 1
				loss = energy & (lead[i]&1 - 1) // nothing, if sturdy
			}
			switch labels[i] {
			case from:
				loss -= energy
			case to:
				loss += energy
			}
			lead[i] = max(lead[i]-2*max(loss, 0), -1)
		}
	}
}
