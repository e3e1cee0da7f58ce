// Package bench runs experiments: it gets a prediction for each image from each
// of some sources, scores it against ground truth, and compares and checks the
// results.
//
// # Vocabulary
//
// An [Experiment] is a data set and some rows. A [Row] is one line of a table. Its
// source gives a prediction for each image: a [Method] written in Go, files, or the
// annotators themselves ([Human]). The files are a folder ([Predictions]), gPb's
// published results ([GPB]), or the output of another program (an [external.Command]).
//
// A parameter is a field of a method, and a [results.Setting] gives one a value. An
// ablation is rows that differ in a [Factor]; the row that the others are
// measured from is its base. The protocol is how scores are computed.
//
// [Run] turns an experiment into [results.Results], which hold raw counts: matched
// pixels and overlaps of regions, for each row, image and threshold. Package results
// pools them into every score, contrast and table. A [Baseline] is the scores that
// an experiment must keep, and a [Verdict] says whether it did.
//
// # The pipeline
//
// Every source goes through the same steps:
//
//	data set -> prediction -> refinement -> counts -> results
//
// Refinement is what a row asks to have done to a prediction before it is scored:
// suppression of thick lines, removal of small pieces, or another extractor of
// boundaries. A task is one source on one image, for all the rows that share
// that source. It is the unit of parallel work and of a [results.Shard]. Scores never
// depend on the number of workers, on the cache, or on how a run was cut into shards.
package bench
