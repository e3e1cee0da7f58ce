// Package boost learns the log-odds of a yes-or-no outcome from a vector of
// features, by logistic regression or by gradient-boosted trees (Friedman 2001).
//
// Every sum is taken in a fixed order and every product is rounded apart, so a
// fit gives the same bits with any number of workers and on any processor.
package boost

import "math"

// Example is one case to learn from.
type Example struct {
	Features []float32
	// Target is the probability of a yes, on 0..1.
	Target float32
	// Weight is how many cases the example stands for.
	Weight float32
}

// Sigmoid turns log-odds into a probability.
func Sigmoid(odds float32) float32 { return 1 / (1 + float32(math.Exp(float64(-odds)))) }
