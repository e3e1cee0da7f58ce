package results

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// CompareOptions says what [Compare] compares. The zero value is strict.
type CompareOptions struct {
	// Measure defaults to [metrics.ODS].
	Measure metrics.Measure
	// Base names the row that the others are compared with. It defaults to the
	// first results' base or first row; but where all the results have the same
	// several rows, each is compared with its namesake in the first.
	Base string
	// Partial compares on the images that all rows share.
	Partial bool
	// Force compares in spite of different protocols, images or truth.
	Force bool
}

// entrant is a row in a comparison, under a name that is unique there.
type entrant struct {
	RowResult
	ownName string
	from    *Results
}

// Compare returns a table of the rows' scores, one of their changes from a
// base, and any of their kinds of error. Rows that differ in their images, truth or protocol are an error, or,
// where the options allow them, get a note.
func Compare(results []*Results, options CompareOptions) ([]table.Table, error) {
	measure, err := metrics.ParseMeasure(string(cmp.Or(options.Measure, metrics.ODS)))
	if err != nil {
		return nil, err
	}
	entrants, err := gatherEntrants(results)
	if err != nil {
		return nil, err
	}
	base, err := findBase(entrants, options.Base)
	if err != nil {
		return nil, err
	}
	joined := &Results{Experiment: "Comparison", Protocol: base.protocol()}
	joined.Notes = lo.Filter(notesOf(results), isWarning)
	entrants = onDataOf(base, entrants, joined)
	if err := reconcile(base, entrants, options, joined); err != nil {
		return nil, err
	}
	pairs, baseName := pairEntrants(base, entrants, options.Base == "")
	contrasts, err := contrastPairs(measure, pairs)
	if err != nil {
		return nil, err
	}
	if len(contrasts) == 0 {
		cure := advice.Sprintf("name more results, or another %v", advice.Name("measure"))
		if measure.Info().Optional {
			cure = advice.Sprintf("score both with %v", advice.Set("measures", string(measure)))
		}
		return nil, advice.Errorf("there is nothing to compare: %s and another row must both have a score for %s; %v",
			base.Name, measure, cure)
	}
	info := base.from.Dataset(base.Dataset)
	info.IDs = idsOf(base.Images)
	joined.Datasets = []DatasetInfo{info}
	for _, e := range entrants {
		if e.protocol().MaxDist != joined.Protocol.MaxDist { // Its boundary scores are then no rivals of the base's.
			e.Protocol = new(e.protocol())
		}
		joined.Rows = append(joined.Rows, e.RowResult)
	}
	scores, err := joined.ScoreTable()
	if err != nil {
		return nil, err
	}
	return append([]table.Table{scores, ContrastTable(measure, baseName, contrasts)}, joined.errorTables()...), nil
}

// notesOf returns the notes of several results, each once.
func notesOf(results []*Results) (all []string) {
	for _, r := range results {
		all = append(all, lo.Without(lo.Uniq(r.Notes), all...)...)
	}
	return all
}

// gatherEntrants lists the rows of all results, but the humans and gPb only once.
func gatherEntrants(results []*Results) ([]*entrant, error) {
	var entrants []*entrant
	uses := map[string]int{}
	for _, r := range results {
		switch {
		case r.Shard != Shard{}:
			return nil, fmt.Errorf("%s is only shard %v; merge the shards first", r.label(), r.Shard)
		case len(r.Rows) == 0:
			return nil, fmt.Errorf("%s holds no scores of images", r.label())
		}
		for _, row := range r.Folded() {
			repeated := slices.ContainsFunc(entrants, func(e *entrant) bool {
				return e.Role() == row.Role() && e.Role() != Contender && reflect.DeepEqual(e.Counts(), row.Counts())
			})
			if repeated || row.IsEmptyCeiling() {
				continue
			}
			entrants = append(entrants, &entrant{*row, row.Name, r})
			uses[row.Name]++
		}
	}
	for _, e := range entrants {
		if uses[e.ownName] > 1 {
			e.Name = e.from.shortLabel() + ": " + e.Name
		}
	}
	if len(entrants) == 0 {
		return nil, errors.New("there are no scores to compare")
	}
	return entrants, nil
}

func (e *entrant) protocol() metrics.Options { return e.from.ProtocolOf(&e.RowResult) }

func (r *Results) shortLabel() string {
	return strings.TrimSuffix(r.label(), string(filepath.Separator)+FileName)
}

func findBase(entrants []*entrant, name string) (*entrant, error) {
	for _, e := range entrants {
		if name == "" && e.Base && e.from == entrants[0].from || name != "" && (e.Name == name || e.ownName == name) {
			return e, nil
		}
	}
	if names := namesOf(entrants); name != "" {
		return nil, fmt.Errorf("no row is named %q%s (the rows are: %s)",
			name, advice.Suggest(name, names), strings.Join(names, "; "))
	}
	return entrants[0], nil
}

// onDataOf keeps, of results that span several data sets, the rows on the one
// that is most like the base's.
func onDataOf(base *entrant, entrants []*entrant, joined *Results) []*entrant {
	baseIDs := idsOf(base.Images)
	left, kept := lo.FilterReject(entrants, func(e *entrant, _ int) bool {
		nearest := base.Dataset
		if e.from != base.from && len(e.from.Datasets) > 0 {
			nearest = slices.MinFunc(e.from.Datasets, func(a, b DatasetInfo) int {
				return cmp.Compare(len(lo.Without(baseIDs, a.IDs...)), len(lo.Without(baseIDs, b.IDs...)))
			}).Name
		}
		return len(e.from.Datasets) > 1 && e.Dataset != nearest
	})
	(*notes)(&joined.Notes).addFor(namesOf(left), "Left out, being on other data than the base:")
	return kept
}

func namesOf(entrants []*entrant) []string {
	return lo.Map(entrants, func(e *entrant, _ int) string { return e.Name })
}

// reconcile cuts all entrants to the same images, and checks that their scores mean the same.
func reconcile(base *entrant, entrants []*entrant, options CompareOptions, joined *Results) error {
	baseIDs := idsOf(base.Images)
	inAll, cut := baseIDs, false
	for _, e := range entrants {
		odd := slices.Concat(lo.Difference(baseIDs, idsOf(e.Images)))
		if inAll = lo.Without(inAll, odd...); len(inAll) == 0 {
			return fmt.Errorf("%s and %s cover different images, and no image is in every row; "+
				"score both on the same data", base.Name, e.Name)
		}
		if len(odd) > 0 && !options.Partial {
			return advice.Errorf("%s and %s cover different images: only one has %s; score both on the same, "+
				"or pass %v to compare on those they share",
				base.Name, e.Name, words.Some(odd), advice.Name("partial"))
		}
		cut = cut || len(odd) > 0
	}
	if cut {
		joined.Notes = append(joined.Notes,
			fmt.Sprintf("The rows cover different images; these scores are of the %d that all share", len(inAll)))
	}
	for i, e := range entrants {
		e.RowResult = e.only(inAll)
		if p, q := base.Recipe(), e.Recipe(); p != q && e.Role() == Contender && base.Role() == Contender {
			joined.Notes = append(joined.Notes, fmt.Sprintf("The recipes differ: %s has %s, and %s has %s",
				base.Name, words.Recipe(p), e.Name, words.Recipe(q)))
		}
		if p, q := base.protocol(), e.protocol(); !p.SameProtocol(q) {
			joined.Notes = append(joined.Notes, fmt.Sprintf("The protocols differ: %s has %v, and %s has %v",
				base.from.shortLabel(), p, e.from.shortLabel(), q))
		}
		for _, earlier := range entrants[:i] {
			why := unlike(earlier, e)
			if why == "" {
				continue
			}
			why = fmt.Sprintf("%s and %s %s", earlier.Name, e.Name, why)
			if !options.Force {
				return advice.Errorf("%s; score both alike, or pass %v to compare them with a warning",
					why, advice.Name("force"))
			}
			joined.Notes = append(joined.Notes, "Warning: "+why)
			break
		}
	}
	return nil
}

// unlike says why two rows' scores on the same ids do not mean the same, if so.
func unlike(a, b *entrant) string {
	p, q := a.protocol(), b.protocol()
	relevant := q
	if !a.isSoft() || !b.isSoft() { // Thresholds and their thinning concern only soft maps.
		relevant.Thresholds, relevant.NoThin, relevant.ThresholdZero = p.Thresholds, p.NoThin, p.ThresholdZero
	}
	differOnPurpose := a.from == b.from && a.from.meantToCompare(&a.RowResult, &b.RowResult)
	if !p.SameProtocol(relevant) && !differOnPurpose {
		return fmt.Sprintf("were scored by different protocols (%v against %v)", p, q)
	}
	if a.from == b.from {
		return ""
	}
	var changed []string
	for _, x := range a.Images {
		y := b.Image(x.ID)
		if x.TruthDigest != y.TruthDigest ||
			x.ImageDigest != y.ImageDigest && x.ImageDigest != "" && y.ImageDigest != "" {
			changed = append(changed, x.ID)
		}
	}
	if len(changed) > 0 {
		return "were scored on different image or truth files for " + words.Some(changed)
	}
	return ""
}

// pairEntrants returns each row to be compared, and what with.
func pairEntrants(base *entrant, entrants []*entrant, namesakesAllowed bool) (pairs []Contrast, baseName string) {
	first := map[string]*RowResult{}
	var later []*entrant
	for _, e := range entrants {
		switch {
		case e.Role() != Contender:
		case e.from == base.from:
			first[e.ownName] = &e.RowResult
		default:
			later = append(later, e)
		}
	}
	if namesakesAllowed && len(first) > 1 && len(later) >= len(first) &&
		!slices.ContainsFunc(later, func(e *entrant) bool { return first[e.ownName] == nil }) {
		for _, e := range later {
			pairs = append(pairs, Contrast{Base: first[e.ownName], Row: &e.RowResult})
		}
		return pairs, "the same row of " + base.from.shortLabel()
	}
	for _, e := range entrants {
		if e != base && e.Role() != Ceiling {
			pairs = append(pairs, Contrast{Base: &base.RowResult, Row: &e.RowResult})
		}
	}
	return pairs, base.Name
}

func idsOf(images []ImageResult) []string {
	return lo.Map(images, func(image ImageResult, _ int) string { return image.ID })
}
