package results

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/metrics"
)

// notes gathers sentences, each once.
type notes []string

func (n *notes) add(format string, args ...any) {
	*n = words.AppendNew(*n, words.Sentence(fmt.Sprintf(format, args...)))
}

// addFor adds a sentence that ends with some names, unless there are none.
func (n *notes) addFor(names []string, text string) {
	if len(names) > 0 {
		n.add("%s %s", text, words.Some(names))
	}
}

var noIntervalNote = fmt.Sprintf("No interval is given for under %d images: it would be too narrow.",
	metrics.MinIntervalImages)

// readingNotes explain figures of the pooled scores that are absent, or that look wrong.
func (r *Results) readingNotes() []string {
	var n notes
	r.noteRepeats(&n)
	var inverted []string
	for _, row := range r.Rows {
		if images := len(row.Scored()); images > 1 && images < metrics.MinIntervalImages {
			n.add("%s", noIntervalNote)
		}
		if !row.HasCurve() {
			continue
		}
		asPrinted := func(m metrics.Measure) float64 { return math.Round(1000 * m.OrNaN(row.Counts())) }
		if asPrinted(metrics.OIS) < asPrinted(metrics.ODS) {
			inverted = append(inverted, row.Name)
		}
		for _, m := range metrics.Measures() {
			if m.Note != "" && !math.IsNaN(row.Score(m)) {
				n.add("%s", m.Note)
			}
		}
	}
	if len(inverted) > 0 {
		n.add("OIS is below ODS for %s. That is no error: each image takes the listed threshold of its own best F, "+
			"which need not be best for the pool. An image with no true boundary takes the lowest, "+
			"with all its false pixels, and only ODS is interpolated", words.Some(inverted))
	}
	return n
}

// caveats gathers what a reader must know before quoting the scores.
func (r *Results) caveats() []string {
	var n notes
	if r.Shard != (Shard{}) {
		n.add("This is shard %v alone; merge gives the run's scores", r.Shard)
	}
	if pending := r.pending(); pending > 0 {
		n.add("The run was interrupted, and %d scores are missing", pending)
	}
	r.noteRowsBy(&n, r.ReadingOf, func(rows, reading string) string { return "Read " + rows + " as " + reading })
	r.noteProtocols(&n)
	r.noteAbsentMeasures(&n)
	ofData := lo.FlatMap(r.Datasets, func(info DatasetInfo, _ int) []string { return info.Notes })
	for _, note := range append(ofData, r.Notes...) {
		n.add("%s", note)
	}
	r.noteImages(&n)
	r.noteStarvation(&n)
	return n
}

func (r *Results) noteProtocols(n *notes) {
	if !r.Protocol.SameProtocol(metrics.Options{}.WithDefaults()) {
		n.add("The protocol is not that of BSDS500: %v", r.Protocol)
	}
	// Where rows were not all handled alike, each is named with what was done to it.
	mixed := slices.ContainsFunc(r.Rows, func(row RowResult) bool {
		return row.Role() == Contender && row.Recipe() != r.Rows[0].Recipe()
	})
	handling := func(row *RowResult) string {
		var steps []string
		if suppression := row.suppression(); suppression != nil && mixed {
			steps = append(steps, fmt.Sprintf("suppression (%v)", suppression))
		}
		if row.Protocol != nil && !row.Protocol.SameProtocol(r.Protocol) {
			steps = append(steps, fmt.Sprintf("a protocol of their own (%v)", *row.Protocol))
		}
		return strings.Join(steps, " and ")
	}
	r.noteRowsBy(n, handling, func(rows, steps string) string { return "These rows have " + steps + ": " + rows })
	for _, row := range r.Rows {
		if maps := row.bestOf(); maps > 0 {
			n.add("%s is an oracle: at each threshold, each image takes the best of up to %d maps", row.Name, maps)
		}
	}
}

// noteRowsBy adds a sentence for each different description, with the rows that it fits. An empty one has none.
func (r *Results) noteRowsBy(n *notes, describe func(*RowResult) string, sentence func(rows, text string) string) {
	for _, alike := range lo.PartitionBy(r.Folded(), describe) {
		if description := describe(alike[0]); description != "" {
			names := lo.Map(alike, func(row *RowResult, _ int) string { return row.Name })
			n.add("%s", sentence(words.Some(names), description))
		}
	}
}

// noteAbsentMeasures says why a row lacks a measure that was asked for.
func (r *Results) noteAbsentMeasures(n *notes) {
	for _, m := range metrics.Measures() {
		var lacking []string
		for _, row := range r.Folded() {
			asked := m.Needs != "" && r.ProtocolOf(row).Measures.Has(m.Measure)
			if asked && len(row.Scored()) > 0 && !slices.ContainsFunc(row.Counts(), m.AppliesTo) {
				lacking = words.AppendNew(lacking, row.Name)
			}
		}
		if len(lacking) > 0 {
			n.add("There is no %s for %s: it needs %s", m.Label, words.Some(lacking), m.Needs)
		}
	}
}

func (r *Results) noteImages(n *notes) {
	var failed, blank []string
	for _, row := range r.Rows {
		for _, f := range row.Failures {
			failed = words.AppendNew(failed, f.ID)
		}
		for _, image := range row.Images {
			if counts := image.Counts.Boundaries; counts != nil && counts.SumR == 0 {
				blank = words.AppendNew(blank, image.ID)
			}
		}
	}
	*n = append(*n, r.Warnings()...)
	n.addFor(blank, "The truth has no boundary, so F is 0 for any method, in")
	n.addFor(failed, "Left out where they failed:")
}

func isWarning(note string, _ int) bool { return strings.HasPrefix(note, "Warning: ") }

// AllWarnings returns the doubts about the run as a whole, and then those of [Results.Warnings].
func (r *Results) AllWarnings() []string {
	ofRun := lo.Map(lo.Filter(r.Notes, isWarning), func(note string, _ int) string { return words.Sentence(note) })
	return append(ofRun, r.Warnings()...)
}

// Warnings returns each doubt about the images' files once, with the images that
// it is about. They are among the caveats of the tables.
func (r *Results) Warnings() []string {
	var warnings []string
	ids, rows := map[string][]string{}, map[string][]string{} // of each warning
	for _, row := range r.Rows {
		for _, image := range row.Images {
			for _, warning := range image.Warnings {
				warnings = words.AppendNew(warnings, warning)
				ids[warning] = words.AppendNew(ids[warning], image.ID)
				rows[warning] = words.AppendNew(rows[warning], row.Name)
			}
		}
	}
	var n notes
	for _, warning := range warnings {
		subject := words.Some(ids[warning])
		// The rows are named where the warning could be taken for another's.
		isSpared := func(row RowResult) bool {
			return row.Role() == Contender && !slices.Contains(rows[warning], row.Name)
		}
		if slices.ContainsFunc(r.Rows, isSpared) {
			subject += " (" + words.Some(rows[warning]) + ")"
		}
		n.add("Warning for %s: %s", subject, warning)
	}
	return n
}

// noteStarvation warns of rows in which a good part of the time is in doubt.
func (r *Results) noteStarvation(n *notes) {
	const leastPart = 0.2
	var starved []string
	var wall, cpu float64
	for _, row := range r.Rows {
		var rowWall, rowCPU float64
		for _, image := range row.Images {
			if image.CPUShare > 0 {
				rowWall += image.Seconds
				rowCPU += image.Seconds * image.CPUShare
			}
		}
		if rowWall > leastPart*row.Seconds()*float64(len(row.Images)) {
			starved = words.AppendNew(starved, words.Without(row.Name, row.Repeat))
			wall, cpu = wall+rowWall, cpu+rowCPU
		}
	}
	if len(starved) > 0 {
		n.add("Warning: s/image is too high for %s: the process got only %.0f%% of the CPU that it asked for. "+
			"The cache keeps these times", words.Some(starved), 100*cpu/wall)
	}
}
