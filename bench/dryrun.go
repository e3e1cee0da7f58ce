package bench

import (
	"context"
	"time"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// DryRun counts the work that [Run] would do, and does none of it.
func DryRun(ctx context.Context, e Experiment, options Options) (table.Table, error) {
	p, err := newPlan(ctx, e, options)
	if err != nil {
		return table.Table{}, err
	}
	t := table.Table{Name: "work", Title: "Work for " + e.Name}
	if !e.HasRows() {
		t.Notef("It has no rows: it is one computation, which is never cached.")
		return t, nil
	}
	t.Title, t.Columns = "Work for "+p.results.Title(), []string{"method", "images", "cached", "to segment", "to score"}
	work := make([]rowWork, len(p.rows))
	for _, task := range p.tasks {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		p.count(task, work)
	}
	var total rowWork
	estimate, estimated := 0.0, 0
	for i, w := range work {
		t.Add(table.Text(p.rows[i].Name), table.Count(w.images), table.Count(w.cached), table.Count(w.segment),
			table.Count(w.images-w.cached))
		total.images, total.cached, total.segment = total.images+w.images, total.cached+w.cached,
			total.segment+w.segment
		if w.cached > 0 {
			estimate += w.seconds / float64(w.cached) * float64(w.segment)
			estimated += w.segment
		}
	}
	t.Add(table.Text("total"), table.Count(total.images), table.Count(total.cached), table.Count(total.segment),
		table.Count(total.images-total.cached))
	t.Notef("Rows with equal methods share a segmentation, which is counted once.")
	if total.segment > 0 && estimated == total.segment {
		t.Notef("At the pace of the cached images, one worker would segment the rest in %v.",
			(time.Duration(estimate)+1)*time.Second)
	} else if total.segment > 0 && options.Cache != "" {
		p.note(advice.Sprintf("For an estimate of the time, first run with %v", advice.Set("limit", "2")))
	}
	for _, note := range p.results.Notes {
		t.Notes = append(t.Notes, words.Sentence(note))
	}
	return t, nil
}

type rowWork struct {
	images, cached, segment int
	seconds                 float64 // of the cached images
}

func (p *plan) count(t *task, work []rowWork) {
	offer := t.Source.Offer(t.Request)
	p.lookUp(t, offer)
	for k, o := range t.outcomes {
		w := &work[t.rows[k]]
		w.images++
		if o.scored != nil {
			w.cached++
			w.seconds += o.Result.Seconds
		}
	}
	if places := p.unfinished(t); len(places) > 0 && offer.Costly != nil && offer.Costly() {
		work[t.rows[places[0]]].segment++
	}
}
