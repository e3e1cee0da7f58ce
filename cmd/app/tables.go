package app

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// tableOptions choose the tables that run and merge print.
type tableOptions struct {
	perImage *bool
	only     []string
	beside   besideOptions
	flags    []cli.Flag
}

func (o *tableOptions) declare(f *flagSet) {
	first := len(f.flags)
	f.toggle(nil, "per-image", "print each image's scores too").Action = func(_ *cli.Context, on bool) error {
		o.perImage = &on
		return nil
	}
	f.list(&o.only, "table", "print only the tables `A,B`, such as scores, changes or images")
	o.beside.declare(f)
	o.flags = slices.Clone(f.flags[first:])
}

func (o tableOptions) validate(names []string) error {
	for _, name := range o.only {
		if !slices.Contains(names, name) {
			return advice.Unknown("--table", name, names)
		}
	}
	return nil
}

// applyTo lets a job refuse a mistyped table before its work, if the experiment says which it has.
func (o tableOptions) applyTo(j *job) {
	j.beside = o.beside
	if e := j.experiment; len(e.Tables) > 0 || e.HasRows() && e.Analyze == nil {
		j.checks = append(j.checks, func(planned *results.Results) error { return o.validate(j.tableNames(planned)) })
	}
}

func (j *job) printResults(res *results.Results, o tableOptions) error {
	tables, err := res.Tables()
	if err != nil {
		return err
	}
	perImage := j.experiment.PerImage && len(o.only) == 0
	if o.perImage != nil {
		perImage = *o.perImage
	}
	if len(res.Rows) > 0 && (perImage || len(o.only) > 0) {
		images, err := res.ImageTable()
		if err != nil {
			return err
		}
		tables = slices.Insert(tables, 0, images)
	}
	if len(o.only) == 0 {
		return j.printTables(tables...)
	}
	if err := o.validate(namesOf(tables, tableName)); err != nil {
		return err
	}
	return j.printTables(slices.DeleteFunc(tables, func(t table.Table) bool {
		wanted := slices.Contains(o.only, t.Name) || t.Name == "images" && perImage || t.Name == "published"
		return !wanted
	})...)
}

func tableName(t table.Table) string { return t.Name }
