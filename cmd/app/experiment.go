package app

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
)

const (
	// customExperiment is the name of one that flags alone describe.
	customExperiment = "custom"
	autoMethod       = "potts-auto"
)

// experimentOptions change what an experiment scores. run and check share them.
type experimentOptions struct {
	data       dataOptions
	image      datasets.ImageFormat
	bind       []string
	only, add  []string
	auto       bool
	outside    outsideOptions
	parameters parameterOptions
	protocol   protocolOptions

	// flags holds all that are bound to these options, and reading those for reading predictions.
	flags, reading []cli.Flag
}

func (o *experimentOptions) declare(f *flagSet) {
	first := len(f.flags)
	o.data.declare(f)
	declareImageFormat(f, &o.image)
	f.list(&o.bind, "bind", "tie a row of the paper to an image, as in `I-a=ID`")

	f.category = "methods"
	f.list(&o.only, "methods", "keep only the rows `A,B`; * stands for any text").Aliases = []string{"method"}
	f.list(&o.add, "add", "add the named methods `A,B` as rows")
	f.toggle(&o.auto, "auto", "short for --add potts-auto")

	o.outside.declareCommands(f)
	o.outside.declareFolders(f)
	o.reading = o.outside.declareReading(f, &o.parameters)
	o.parameters.declarePotts(f, true)
	o.parameters.declareSet(f)
	o.parameters.declareSeed(f)
	o.parameters.declareVary(f)
	f.count(&o.parameters.repeats, "repeats", "run each method that has a seed at `N` seeds, and show their mean", "1")
	o.protocol.declare(f)
	o.flags = slices.Clone(f.flags[first:])
}

// experiment returns the one that the arguments name, as the options change it.
// If a baseline is given, the experiment is aligned with that.
func (s *session) experiment(args []string, o experimentOptions, baseline *bench.Baseline) (bench.Experiment, error) {
	e, err := s.namedExperiment(args, &o)
	if err != nil {
		return e, err
	}
	if !e.HasRows() {
		if name := s.line.firstOf(o.flags); name != "" {
			return e, fmt.Errorf("%s has no rows, so --%s does not apply", e.Name, name)
		}
		return e, nil
	}
	if e, err = withData(e, o.data); err != nil {
		return e, err
	}
	e.ImageFormat = cmp.Or(o.image, e.ImageFormat)
	if e, err = s.withRows(e, o); err != nil {
		return e, err
	}
	if e, err = o.parameters.tune(e, o.protocol, baseline); err != nil {
		return e, err
	}
	isBase := func(row bench.Row) bool { return row.Base }
	if e.Name == customExperiment && len(e.Rows) > 1 && !slices.ContainsFunc(e.Rows, isBase) {
		e.Rows[0].Base = true
	}
	return withBindings(e, o.bind)
}

// namedExperiment returns an empty one if the options alone say what to run.
func (s *session) namedExperiment(args []string, o *experimentOptions) (bench.Experiment, error) {
	switch {
	case len(args) == 1:
		return s.findExperiment(args[0])
	case len(args) > 1:
		return bench.Experiment{}, fmt.Errorf("name one experiment, not %d; the command list shows them", len(args))
	}
	// With no rows to choose among, --methods can only mean these.
	o.add, o.only = slices.Concat(o.add, lo.Without(o.only, o.add...)), nil
	if !o.data.namesData() || len(o.add)+len(o.outside.commands)+len(o.outside.folders) == 0 && !o.auto {
		return bench.Experiment{}, errors.New("name one experiment; or name the data with --dataset or --images, " +
			"and a method with --add or --command. The command list shows what there is")
	}
	return bench.Experiment{Name: customExperiment}, nil
}

func withData(e bench.Experiment, o dataOptions) (bench.Experiment, error) {
	d, err := o.choose(e.Dataset)
	if err != nil {
		return e, err
	}
	if familyOf(d) != familyOf(e.Dataset) {
		e.Protocol.VoidRule = "" // An experiment's rule, and the distance that goes with it, suit only its own truth.
	}
	e.Dataset = d
	if o.namesData() || o.split != "" {
		e.IDs = nil
	}
	if o.ids != nil {
		e.IDs, e.Limit = o.ids, 0
	}
	e.Limit = lo.FromPtrOr(o.limit, e.Limit)
	return e, nil
}

func familyOf(d datasets.Dataset) string {
	family, _, _ := strings.Cut(d.String(), "/")
	return family
}

// withRows keeps the rows of --methods, and adds the others. What is added is
// always kept, and --methods may name it.
func (s *session) withRows(e bench.Experiment, o experimentOptions) (bench.Experiment, error) {
	added, err := o.outside.rows(s.line, o.parameters)
	if err := cmp.Or(o.outside.validate(s.line.firstOf(o.reading)), err); err != nil {
		return e, err
	}
	if o.auto && !slices.Contains(o.add, autoMethod) {
		o.add = append(o.add, autoMethod)
	}
	for _, name := range o.add {
		method, err := s.findMethod(name)
		if err != nil {
			return e, inFlag("add", err)
		}
		added = append(added, method.Row())
	}
	if len(o.only) > 0 {
		e.Rows = slices.Concat(e.Rows, added)
		if e, err = e.Only(o.only...); err != nil {
			return e, fmt.Errorf("--methods: %w; --add brings in another method", err)
		}
		e.Rows = lo.WithoutBy(e.Rows, rowName, namesOf(added, rowName)...) // Those join below, named or not.
	}
	e.Rows = slices.Clone(e.Rows)
	for _, row := range added {
		// A script may add a method that the experiment has gained since the script was written.
		e.Rows = slices.DeleteFunc(e.Rows, func(own bench.Row) bool { return own.Recent && own.Name == row.Name })
		if slices.Contains(namesOf(e.Rows, rowName), row.Name) {
			return e, fmt.Errorf("%s has a row named %s already; leave one out, "+
				"or give a --command or --pred another --name", e.Name, row.Name)
		}
		e.Rows = append(e.Rows, row)
	}
	return e, nil
}

func rowName(row bench.Row) string { return row.Name }

func withBindings(e bench.Experiment, bindings []string) (bench.Experiment, error) {
	if len(bindings) > 0 && len(e.Bind) == 0 {
		return e, fmt.Errorf("%s has nothing to --bind; paper has", e.Name)
	}
	e.Bind = maps.Clone(e.Bind)
	seen := map[string]bool{}
	for _, binding := range bindings {
		name, id, _ := strings.Cut(binding, "=")
		if _, known := e.Bind[name]; !known || id == "" || seen[name] {
			return e, fmt.Errorf("--bind %s: write ROW=ID, once for any of %s",
				binding, strings.Join(slices.Sorted(maps.Keys(e.Bind)), ", "))
		}
		e.Bind[name], seen[name] = id, true
	}
	return e, nil
}
