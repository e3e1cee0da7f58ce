package bench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// A warning or an error about files comes from how they look, and looks can mislead. So each cure
// that it advises is tried on a few images. That changes what is said, and never a score.

const (
	trialImages = 3
	// A cure harms if it loses this much ODS, and clearly helps if it gains that much.
	harm, clearGain = 0.02, 0.1
)

// Only some advice can be judged by ODS. A void label, for one, changes what is right. So does reading
// annotators as masks, and inverted truth is matched by any dense map.
var (
	triable   = []string{"kind", "invert", "nms", "fill-label", "truth-kind", "truth-value", "thin-truth"}
	untriable = []advice.Option{
		advice.Set("truth-kind", "masks"), advice.Set("truth-value", "0"),
		advice.Name("kind"), advice.Name("truth-kind"), advice.Name("truth-value"), advice.Name("fill-label"),
	}
)

// doubt is the messages about a row that advise the same cures.
type doubt struct {
	row   int
	cures []advice.Option
	// ids and outcomes are those of the first few images that it is about.
	ids      []string
	outcomes []*outcome
	// gain is that of the best cure. It is NaN if none was scored, or if the images were not.
	gain float64
	// finding ends the messages, if a cure was scored.
	finding advice.Message
}

func curesIn(messages ...advice.Message) []advice.Option {
	named := lo.Uniq(lo.FlatMap(messages, func(m advice.Message, _ int) []advice.Option { return m.Options }))
	return slices.DeleteFunc(named, func(o advice.Option) bool {
		return !slices.Contains(triable, o.Name) || slices.Contains(untriable, o)
	})
}

func (o outcome) messages() []advice.Message {
	switch {
	case o.failure != nil:
		return []advice.Message{advice.Explain(o.failure)}
	case o.scored != nil:
		return o.Warnings
	}
	return nil
}

// covers reports whether a message about a row belongs to the doubt. One about the truth is the same for all rows.
func (d *doubt) covers(row int, m advice.Message) bool {
	return slices.Equal(d.cures, curesIn(m)) && (row == d.row || strings.Contains(d.cures[0].Name, "truth"))
}

// eachOutcome yields every outcome so far, with the index of its row.
func (p *plan) eachOutcome(visit func(row int, id string, o *outcome)) {
	for _, t := range p.tasks {
		for k, row := range t.rows {
			visit(row, t.Input.Sample.ID, &t.outcomes[k])
		}
	}
}

func (p *plan) doubts() (all []*doubt) {
	p.eachOutcome(func(row int, id string, o *outcome) {
		for _, m := range o.messages() {
			if p.rows[row].role() != results.Contender || len(curesIn(m)) == 0 {
				continue
			}
			at := slices.IndexFunc(all, func(d *doubt) bool { return d.covers(row, m) })
			if at < 0 {
				at, all = len(all), append(all, &doubt{row: row, cures: curesIn(m)})
			}
			if d := all[at]; row == d.row && len(d.ids) < trialImages && !slices.Contains(d.ids, id) {
				d.ids, d.outcomes = append(d.ids, id), append(d.outcomes, o)
			}
		}
	})
	return all
}

// tryCures adds to each message what its cure would give, and withdraws the warnings whose cure is wrong.
func (p *plan) tryCures(ctx context.Context) {
	doubts := p.doubts()
	for _, d := range doubts {
		p.judge(ctx, d)
		if first := d.outcomes[0]; first.failure != nil {
			first.failure = advice.Errorf("%w%v", first.failure, d.finding)
		}
	}
	p.eachOutcome(func(row int, _ string, o *outcome) {
		if o.scored == nil {
			return
		}
		var kept []advice.Message
		for _, warning := range o.Warnings {
			at := slices.IndexFunc(doubts, func(d *doubt) bool { return d.covers(row, warning) })
			if at < 0 {
				kept = append(kept, warning)
			} else if !doubts[at].isRefuted(doubts) {
				kept = append(kept, advice.Sprintf("%v%v", warning, doubts[at].finding))
			}
		}
		o.Warnings = kept
	})
}

// isRefuted reports whether a doubt's cures do harm, or do nothing where another clearly helps.
func (d *doubt) isRefuted(all []*doubt) bool {
	isOutdone := d.gain < harm/4 && slices.ContainsFunc(all, func(other *doubt) bool {
		return other.row == d.row && other.gain > clearGain
	})
	switch cure := d.cures[0]; {
	case cure.Name == "thin-truth": // Thick truth is a fact, whatever it does to one method.
		return false
	case cure.Name == "nms": // Papers suppress even where that loses.
		return isOutdone
	case cure.Name == "fill-label", cure.Name == "truth-value", cure == advice.Set("truth-kind", "boundaries"):
		return d.gain < harm // Real regions can be thin too, so these must show a gain.
	}
	return isOutdone || d.gain < -harm
}

// judge tries a doubt's cures, and sets its gain and its finding.
func (p *plan) judge(ctx context.Context, d *doubt) {
	before, messages := pooled(d.outcomes)
	// Other advice that was given has a trial of its own.
	others := slices.DeleteFunc(curesIn(messages...), func(o advice.Option) bool { return slices.Contains(d.cures, o) })
	var best []advice.Option
	after := math.NaN()
	try := func(steps ...advice.Option) (further []advice.Option) {
		score, messages := pooled(p.rerun(ctx, d, steps))
		if score > after || math.IsNaN(after) {
			best, after = steps, score
		}
		return curesIn(messages...)
	}
	for _, cure := range d.cures {
		// One cure may bring new advice, as reading wide lines as boundaries does.
		for _, next := range try(cure) {
			if next.Name != cure.Name && !slices.Contains(others, next) {
				try(cure, next)
			}
		}
	}
	if d.gain = after - before; math.IsNaN(after) {
		return
	}
	row := p.rows[d.row]
	d.finding = advice.Sprintf(". Tried on %s of %s, %v gives ODS %.3f",
		words.Counted(len(d.ids), "image"), row.Name, row.describeCures(best), after)
	if d.gain >= 0.001 {
		d.finding.Text += fmt.Sprintf(", up from %.3f", before)
	} else if !math.IsNaN(before) {
		d.finding.Text += fmt.Sprintf(", no better than the present %.3f", before)
	}
}

// pooled returns the ODS of some outcomes, which is NaN unless all were scored, and what was said of them.
func pooled(outcomes []*outcome) (ods float64, messages []advice.Message) {
	var counts []metrics.Counts
	for _, o := range outcomes {
		if messages = append(messages, o.messages()...); o.scored != nil {
			counts = append(counts, o.Result.Counts)
		}
	}
	if len(counts) < max(len(outcomes), 1) {
		return math.NaN(), messages
	}
	return metrics.ODS.OrNaN(counts), messages
}

// rerun scores a doubt's images with some options changed. It gives nothing if they contradict
// the row's others, or if a method or a program would have to run again.
func (p *plan) rerun(ctx context.Context, d *doubt, steps []advice.Option) (outcomes []*outcome) {
	row := p.rows[d.row]
	row.Protocol, row.Dataset, row.Bound = p.experiment.ProtocolOf(row), p.experiment.datasetOf(row), ""
	for _, step := range steps {
		if row.take(step) != nil {
			return nil
		}
	}
	e := Experiment{Dataset: row.Dataset, ImageFormat: p.experiment.ImageFormat, Rows: []Row{row}, IDs: d.ids}
	trial, err := newPlan(ctx, e, Options{Data: p.options.Data, Cache: p.options.Cache, Reuse: ReuseTrusted})
	if err != nil || slices.ContainsFunc(trial.tasks, isCostly) || trial.work(ctx) != nil {
		return nil
	}
	trial.eachOutcome(func(_ int, _ string, o *outcome) { outcomes = append(outcomes, o) })
	return outcomes
}

func isCostly(t *task) bool { return t.Source.Offer(t.Request).IsCostly() }

// take follows one piece of advice. That about a switch is to turn it the other way.
func (r *Row) take(cure advice.Option) error {
	if field, isOfTruth := strings.CutPrefix(cure.Name, "truth-"); isOfTruth {
		_, _, _, format := r.Dataset.Folders()
		format.Kind = "" // It is either set again, or follows from the value.
		fields := parameter.Copy(format)
		err := fields.Find(field)[0].Set(cure.Value)
		r.Dataset = r.Dataset.WithTruthFormat(parameter.Value[datasets.TruthFormat](fields))
		return err
	}
	if cure.Name == "kind" && cure.Value != string(datasets.Boundaries) {
		r.Suppression = nil
	}
	_, err := r.assignOption(results.Setting{Name: cure.Name, Value: cmp.Or(cure.Value, fmt.Sprint(!r.isOn(cure)))})
	return err
}

func (r Row) isOn(o advice.Option) bool {
	value, _ := valueOf(r.options(), o.Name)
	return value == "true"
}

func (r Row) describeCures(steps []advice.Option) (text advice.Message) {
	for i, step := range steps {
		if i > 0 {
			text = advice.Sprintf("%v ", text)
		}
		if r.isOn(step) {
			text = advice.Sprintf("%vleaving out ", text)
		}
		text = advice.Sprintf("%v%v", text, step)
	}
	return text
}
