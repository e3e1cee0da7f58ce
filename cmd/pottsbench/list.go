package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets"
)

func listCommand() *cli.Command {
	return &cli.Command{
		Name:        "list",
		Usage:       "list the experiments, methods and data sets",
		ArgsUsage:   "[experiments | methods | datasets | NAME]",
		Description: "With the NAME of an experiment it lists its rows; with that of a method, its parameters.",
		Flags:       []cli.Flag{dataFlag(), offlineFlag(), formatFlag()},
		Action:      list,
	}
}

func list(c *cli.Context) error {
	if c.NArg() > 1 {
		return errors.New("list takes at most one name")
	}
	name := c.Args().First()
	if e, err := configs.FindExperiment(name); err == nil {
		return printTables(c, rowTable(e))
	}
	if m, err := configs.FindMethod(name); err == nil {
		return printTables(c, parameterTable(m))
	}
	tables := slices.DeleteFunc([]bench.Table{experimentTable(), methodTable(), datasetTable(c.String("data"))},
		func(t bench.Table) bool { return name != "" && t.Name != name })
	if len(tables) == 0 {
		return fmt.Errorf("no experiment or method is named %q; pottsbench list shows them all", name)
	}
	return printTables(c, tables...)
}

func experimentTable() bench.Table {
	t := bench.Table{Name: "experiments", Title: "Experiments, for run and check", Columns: []string{"name", "data", "about"}}
	for _, e := range configs.Experiments() {
		data := e.Dataset.String()
		switch {
		case e.Compute != nil:
			data = "none"
		case len(e.IDs) > 0:
			data += fmt.Sprintf(", %d chosen", len(e.IDs))
		case e.Limit > 0:
			data += fmt.Sprintf(", first %d", e.Limit)
		case len(e.Datasets()) > 1:
			data += " and more"
		}
		t.Add(bench.Text(e.Name), bench.Text(data), bench.Text(e.About))
	}
	return t
}

func methodTable() bench.Table {
	t := bench.Table{Name: "methods", Title: "Methods, for segment --method and run --add", Columns: []string{"name", "about"}}
	for _, m := range configs.Methods() {
		t.Add(bench.Text(m.Name), bench.Text(m.About))
	}
	return t
}

func datasetTable(data string) bench.Table {
	t := bench.Table{Name: "datasets", Title: "Data sets", Columns: []string{"name", "images", "expected", "with gPb", "state"}}
	if dir, err := datasets.Dir(data); err == nil {
		t.Title += " in " + dir
	}
	for _, d := range datasets.Catalog() {
		set, err := d.Open(data)
		if err != nil {
			state := "missing"
			if !errors.Is(err, datasets.ErrMissing) {
				state = "unreadable"
				t.Notes = append(t.Notes, err.Error())
			}
			t.Add(bench.Text(d.String()), bench.Count(0), bench.Cell{}, bench.Count(0), bench.Text(state))
			continue
		}
		state := "complete"
		if set.Synthetic {
			state = "synthetic"
		} else if len(set.Samples) < set.Expected {
			state = "partial"
		}
		lackGPB := slices.DeleteFunc(slices.Clone(set.Samples), datasets.Sample.HasGPB)
		t.Add(bench.Text(set.Name), bench.Count(len(set.Samples)), bench.Count(set.Expected), bench.Count(len(set.Samples)-len(lackGPB)), bench.Text(state))
	}
	t.Notes = slices.Compact(t.Notes)
	t.Notef("pottsbench fetch downloads a missing data set, as does a run that needs it.")
	return t
}

func rowTable(e bench.Experiment) bench.Table {
	t := bench.Table{Name: "rows", Title: e.Name + ": " + e.About, Columns: []string{"row", "min-size", "extractor", "parameters"}}
	for _, row := range e.Rows {
		cells := []bench.Cell{bench.Text(row.Name), {}, {}, {}}
		if row.Method != nil {
			params, _ := json.Marshal(row.Method) // what cannot be shown is left blank
			cells[1], cells[2], cells[3] = bench.Count(row.MinSize), bench.Text(row.Extractor.String()), bench.Text(string(params))
		}
		t.Add(cells...)
	}
	return t
}

func parameterTable(m configs.Method) bench.Table {
	t := bench.Table{Name: "parameters", Title: m.Name + ": " + m.About, Columns: []string{"parameter", "default"}}
	_, params := parametersOf(m.Default)
	for _, p := range params {
		t.Add(bench.Text(p.name), bench.Text(fmt.Sprint(p.value)))
	}
	t.Notef("segment --set NAME=VALUE changes one. The default --min-size is %d.", m.MinSize)
	return t
}
