package boost

import "math"

// Linear gives the log-odds Offset + Σ Weights[i] · (feature[i] - Typical[i]).
type Linear struct {
	Offset  float32   `json:"offset"`
	Weights []float32 `json:"weights"`
	// Typical holds each feature's mean in the examples, so that dropping a term
	// does not shift the rest.
	Typical []float32 `json:"typical"`
}

// Odds returns the log-odds for one vector of features.
func (l Linear) Odds(features []float32) float32 {
	odds := l.Offset
	for i, weight := range l.Weights {
		odds += float32(weight * (features[i] - l.Typical[i]))
	}
	return odds
}

// FitLinear is a logistic regression, by Newton's method. It minimises the mean
// log loss plus ridge/2 times the squared weights of the standardised features.
// ridge must be positive. A feature that never varies gets no weight.
func FitLinear(examples []Example, ridge float64) Linear {
	const steps = 8
	means, variances, total := moments(examples)
	n := len(means)
	model := Linear{Weights: make([]float32, n), Typical: means}
	for range steps {
		// The offset is unknown number n.
		gradient, hessian := model.derivatives(examples)
		for i, variance := range variances {
			penalty := float64(total*ridge) * max(variance, 1e-6)
			gradient[i] += float64(penalty * float64(model.Weights[i]))
			hessian[i][i] += float64(penalty)
		}
		hessian[n][n] += float64(total * 1e-6)
		step := solve(hessian, gradient)
		for i := range model.Weights {
			model.Weights[i] -= float32(step[i])
		}
		model.Offset -= float32(step[n])
	}
	return model
}

// moments returns each feature's weighted mean and variance, and the total weight.
func moments(examples []Example) (means []float32, variances []float64, total float64) {
	n := len(examples[0].Features)
	sums, variances, means := make([]float64, n), make([]float64, n), make([]float32, n)
	for _, e := range examples {
		total += float64(e.Weight)
		for i, v := range e.Features {
			sums[i] += float64(float64(e.Weight) * float64(v))
		}
	}
	for i, sum := range sums {
		means[i] = float32(sum / total)
	}
	for _, e := range examples {
		share := float64(e.Weight) / total
		for i, v := range e.Features {
			variances[i] += float64(share * float64((v-means[i])*(v-means[i])))
		}
	}
	return means, variances, total
}

// derivatives returns the gradient of the summed log loss, and the lower triangle
// of its Hessian. The Hessian only steers the search, so where it would be costly
// a regular sample of the examples estimates it.
func (l Linear) derivatives(examples []Example) (gradient []float64, hessian [][]float64) {
	const mostProducts = 400_000_000
	n := len(l.Weights)
	stride := 1 + int(int64(len(examples))*int64(n*n)/mostProducts)
	gradient, hessian = make([]float64, n+1), make([][]float64, n+1)
	for i := range hessian {
		hessian[i] = make([]float64, i+1)
	}
	centred := make([]float64, n+1)
	centred[n] = 1
	for number, e := range examples {
		for i, v := range e.Features {
			centred[i] = float64(v - l.Typical[i])
		}
		p := Sigmoid(l.Odds(e.Features))
		addScaled(gradient, centred, float64(e.Weight*(p-e.Target)))
		if number%stride == 0 {
			curvature := float64(e.Weight*p*(1-p)) * float64(stride)
			for i, row := range hessian {
				addScaled(row, centred, curvature*centred[i])
			}
		}
	}
	return gradient, hessian
}

func addScaled(sums, terms []float64, factor float64) {
	for i, term := range terms[:len(sums)] {
		sums[i] += float64(factor * term)
	}
}

// solve returns x with Ax = b by Cholesky's method, given the lower triangle of a
// positive definite A, which it overwrites. gonum's solvers would round
// differently from one processor to another.
func solve(a [][]float64, b []float64) []float64 {
	x := make([]float64, len(b))
	for i, row := range a {
		for j := range i {
			row[j] = (row[j] - dot(row[:j], a[j])) / a[j][j]
		}
		row[i] = math.Sqrt(row[i] - dot(row[:i], row))
		x[i] = (b[i] - dot(row[:i], x)) / row[i]
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= a[i][i]
		addScaled(x[:i], a[i], -x[i])
	}
	return x
}

func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += float64(v * b[i])
	}
	return sum
}
