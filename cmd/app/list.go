package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

func (s *session) listCommand() *cli.Command {
	var f flagSet
	s.dataFlag(&f)
	s.offlineFlag(&f)
	s.formatFlag(&f)
	return s.command("list", "list the experiments, methods and data sets", f, s.list)
}

// listable returns every name that list takes.
func (s *session) listable() []string {
	return slices.Concat([]string{"experiments", "methods", "datasets", "recipes"},
		namesOf(s.experiments, experimentName), namesOf(s.methods, methodName))
}

func (s *session) list(args []string) error {
	switch {
	case len(args) == 0:
		return s.printTables(s.experimentTable(), s.methodTable(), s.datasetTable())
	case len(args) > 1:
		return errors.New("list takes at most one name")
	}
	name := args[0]
	if e, err := s.findExperiment(name); err == nil {
		return s.printTables(rowTable(e))
	}
	if m, err := s.findMethod(name); err == nil {
		return s.printTables(parameterTable(m))
	}
	switch name {
	case "experiments":
		return s.printTables(s.experimentTable())
	case "methods":
		return s.printTables(s.methodTable())
	case "recipes":
		return s.printTables(recipeTable())
	case "datasets":
		return s.printTables(s.datasetTable())
	}
	return advice.Unknown("name", name, s.listable())
}

func (s *session) experimentTable() table.Table {
	t := table.Table{Name: "experiments", Title: "Experiments, for run and check",
		Columns: []string{"name", "data", "about"}}
	for _, e := range s.experiments {
		data := e.Dataset.String()
		switch {
		case len(e.Datasets()) == 0:
			data = "none"
		case len(e.IDs) > 0:
			data += fmt.Sprintf(", %d chosen", len(e.IDs))
		case e.Limit > 0:
			data += fmt.Sprintf(", first %d", e.Limit)
		case len(e.Datasets()) > 1:
			data += " and more"
		}
		t.Add(table.Text(e.Name), table.Text(data), table.Text(e.About))
	}
	return t
}

func (s *session) methodTable() table.Table {
	t := table.Table{Name: "methods", Title: "Methods, for segment --method and run --add",
		Columns: []string{"name", "about"}}
	for _, m := range s.methods {
		t.Add(table.Text(m.Name), table.Text(m.About))
	}
	return t
}

func (s *session) datasetTable() table.Table {
	t := table.Table{Name: "datasets", Title: "Data sets",
		Columns: []string{"name", "images", "expected", "with gPb", "state"}}
	if dir, err := datasets.Dir(s.data); err == nil {
		t.Title += " in " + dir
	}
	for _, d := range datasets.Catalog() {
		set, err := d.Open(s.data)
		if err != nil {
			state := "missing"
			if !errors.Is(err, datasets.ErrMissing) {
				state = "unreadable"
				t.Notes = append(t.Notes, advice.Explain(err).Spell(s.spell))
			}
			t.Add(table.Text(d.String()), table.Count(0), table.Cell{}, table.Count(0), table.Text(state))
			continue
		}
		state := "complete"
		if set.Synthetic {
			state = "synthetic"
		} else if len(set.Samples) < set.Expected {
			state = "partial"
		}
		lackGPB := slices.DeleteFunc(slices.Clone(set.Samples), datasets.Sample.HasGPB)
		t.Add(table.Text(set.Name), table.Count(len(set.Samples)), table.Count(set.Expected),
			table.Count(len(set.Samples)-len(lackGPB)), table.Text(state))
	}
	t.Notes = slices.Compact(t.Notes)
	t.Notef("%s fetch downloads a missing data set, as does a run that needs it.", s.cli.Name)
	return t
}

func rowTable(e bench.Experiment) table.Table {
	t := table.Table{Name: "rows", Title: e.Name + ": " + e.About,
		Columns: []string{"row", "min-size", "extractor", "parameters"}}
	for _, row := range e.Rows {
		cells := []table.Cell{table.Text(row.Name), {}, {}, {}}
		if row.Method != nil {
			params, _ := json.Marshal(row.Method) // what cannot be shown is left blank
			cells[1], cells[2], cells[3] = table.Count(row.MinSize), table.Text(row.Extractor.String()),
				table.Text(string(params))
		}
		t.Add(cells...)
	}
	return t
}

func parameterTable(m configs.Method) table.Table {
	t := table.Table{Name: "parameters", Title: m.Name + ": " + m.About,
		Columns: []string{"parameter", "default", "meaning"}}
	for _, p := range m.Row().Parameters() {
		meaning := strings.ReplaceAll(meaningOf(m.Name, p.Name), "`", "")
		t.Add(table.Text(p.Name), table.Text(p.Value), table.Text(meaning))
	}
	t.Notef("Given to run, --set NAME=VALUE changes one, and --vary NAME=A,B,C compares several values. " +
		"In a meaning, a word in capitals stands for the value.")
	return t
}

func recipeTable() table.Table {
	t := table.Table{Name: "recipes", Title: "Recipes, for eval --recipe and run --recipe",
		Columns: []string{"name", "follows", "suppression", "protocol"}}
	for _, r := range bench.Recipes() {
		suppression := "none"
		if r.Suppression != nil {
			suppression = r.Suppression.String()
		}
		t.Add(table.Text(r.Name), table.Text(r.Follows), table.Text(suppression), table.Text(r.Protocol.String()))
	}
	t.Notef("A recipe names the steps between a saved map and its counts. Whether a file is inverted is no part of it.")
	return t
}
