// Package multiscale is a Potts replica segmenter made for accuracy. It gives a
// hierarchy of closed regions, and so a soft boundary map.
//
// # Vocabulary
//
// A replica is one independent solution. Each sees the image at a zoom of its
// own, and computes its features there: colour, gradients and filter responses.
//
// A superpixel is a basin of the watershed of the colour gradient. An image has
// a few thousand. A crack is the side that two adjacent pixels share, and an arc
// is all the cracks between two superpixels: an edge of their adjacency graph.
// A sample is a crack of an arc, about one in eight, where evidence is measured.
//
// A descriptor is a vector at each pixel, such as its colour or its responses to
// a filter bank. A codebook quantises one descriptor into 32 classes, mostly by
// k-means. The classes are called textons, whether of texture or of colour.
//
// A region is a union of superpixels, and a border is all the arcs between two
// regions. A cue is one measurement that tells a true boundary from a false one.
// Arc cues compare the textons in two half discs at a sample. Region cues
// compare the two regions that a border parts.
//
// A dendrogram is the tree of merges, and a level is the height of a merge, on
// 0..1. Drawn on the cracks it is an ultrametric contour map, or ucm2.
//
// # Method
//
// The cues give each border a probability of being a true boundary. A replica
// solves the Potts model on the graph of regions, makes the communities that it
// finds the next regions, and repeats as the resolution γ falls. A boundary's
// level says how long it lasted. The replicas' levels are averaged on the arcs of
// one common set of superpixels, and closed into the final dendrogram.
//
// The codebooks and their statistics come from the image at hand. The cues'
// weights were fitted on BSDS500's train split. That is [Params], and the first
// pass of [Learned].
//
// # The second pass
//
// An ensemble is the votes of one pass's replicas, and their consensus. The second
// pass starts from an oversegmentation: a fine cut of the first consensus, whose
// regions are called fragments. The same Potts model merges them, once for each
// replica, but a border's probability now comes from a classifier, which is a
// logistic regression plus boosted trees.
//
// The classifier reads a vector of features, each of which belongs to a cue. An edgel
// is a sample with its normal, and edgelFeatures lists what is measured there and
// averaged along a border. pairFeatures lists what compares the two regions. Both
// rest on sums, borderStats and regionStats, so a merge only has to add.
//
// # Closing
//
// [Close] needs no image and no cues. It takes the superpixels, and each border's
// probability, from another detector's boundary map.
//
// # Training
//
// [Fit] coarsens annotated images, and keeps a random sample of the borders that
// arise, in a reservoir. Each is an example, whose target is the share of annotators
// who say that it is a true boundary. docs/multiscale.md explains each step.
package multiscale
