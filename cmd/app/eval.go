package app

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/reports"
)

type evalOptions struct {
	truth, images string
	ids           []string
	limit         int
	perImage      bool
	beside        besideOptions
	outside       outsideOptions
	reading       truthOptions
	parameters    parameterOptions
	protocol      protocolOptions
	gate          gateOptions
}

// evalGalleryImages keeps the page quick, since people score after every epoch of training.
const evalGalleryImages = 12

// evalHeadroom is how many more bytes of garbage may gather between collections.
const evalHeadroom = 32 << 20

func (s *session) evalCommand() *cli.Command {
	var o evalOptions
	var f flagSet
	f.text(&o.truth, "truth", "`DIR` of ground truth, or a data set's name such as bsds500/test")
	s.outFlags(&f, "write results.json, Berkeley's text files, plots and a report to `DIR`").Usage = forceOnBaseline
	f.toggle(&o.perImage, "per-image", "print each image's scores too")
	o.beside.declare(&f)
	declareIDs(&f, &o.ids, "score")
	f.integer(&o.limit, "limit", "score only the first `N` images by id").DefaultText = "all"
	s.workFlags(&f)
	o.outside.declareFolders(&f)
	o.outside.declareReading(&f, &o.parameters)
	o.parameters.declareSet(&f)
	o.parameters.declareVary(&f)
	f.category = "reading truth"
	o.reading.declare(&f)
	f.text(&o.images, "images", "`DIR` of the images of a --truth folder, for --close learned and the report")
	o.protocol.declare(&f)
	o.gate.declare(&f)
	return s.command("eval", "score any program's output by the Berkeley benchmark", f,
		func(args []string) error { return s.eval(args, o) })
}

func (s *session) eval(args []string, o evalOptions) error {
	switch gateFlag := s.line.firstOf(o.gate.flags); {
	case len(args) > 0:
		return fmt.Errorf("eval takes no arguments, but got %q; name the folders with --pred DIR --truth DIR", args[0])
	case len(o.outside.folders) == 0 || o.truth == "":
		return errors.New("eval needs both --pred DIR and --truth DIR")
	case gateFlag != "" && o.gate.path == "":
		return fmt.Errorf("--%s needs --baseline FILE", gateFlag)
	}
	var g *gate
	if o.gate.path != "" {
		var err error
		if g, err = s.openGate(o.gate); err != nil {
			return err
		}
	}
	j, err := s.evalJob(o, g)
	if err != nil {
		return err
	}
	defer j.close()
	// Scoring keeps little and discards much, so the collector would run several times
	// for each image. This block is never touched; it only makes the heap count as larger.
	defer runtime.KeepAlive(make([]byte, evalHeadroom))
	res, err := j.run()
	if res == nil {
		return err
	}
	if !slices.ContainsFunc(res.Rows, hasOwnScores) {
		j.warnOfEarlierResults()
		return err
	}
	tables, caveats, tablesErr := s.evalTables(res, o.perImage)
	err = errors.Join(tablesErr, j.save(res), err)
	if g != nil {
		err = g.judge(res, err, tables...)
	} else {
		err = errors.Join(s.printTables(tables...), err)
	}
	for _, caveat := range caveats {
		s.notef("%s", caveat)
	}
	return err
}

// evalJob takes a gate that may be nil.
func (s *session) evalJob(o evalOptions, g *gate) (*job, error) {
	e, err := o.experiment(g)
	if err != nil {
		return nil, err
	}
	options, err := s.runOptions()
	unwritable := s.cache == "" && options.Cache != "" && checkWritable(filepath.Join(options.Cache, "entry")) != nil
	if unwritable || s.cache == "" && err != nil {
		// Scoring files is quick, so it must not fail for want of a cache that nobody asked for.
		options.Cache, err = "", nil
	}
	if err != nil {
		return nil, err
	}
	j, err := s.newJob(e, options)
	if err != nil {
		return nil, err
	}
	j.berkeley, j.beside, j.gallery.Images = true, o.beside, evalGalleryImages
	if g != nil {
		j.checks = append(j.checks, g.refuseLoss)
	}
	return j, nil
}

func (o evalOptions) experiment(g *gate) (bench.Experiment, error) {
	e := bench.Experiment{Name: "eval", IDs: o.ids, Limit: o.limit}
	rows, err := o.outside.rows(commandLine{}, o.parameters) // With no commands, the names are in order.
	if err != nil {
		return e, err
	}
	rows[0].Base = len(rows) > 1
	if g != nil && g.recorded != nil && len(rows) == 1 && o.outside.names == nil {
		// A folder of another name, such as the next epoch's, is still the row under test.
		names := lo.Without(namesIn(g.recorded), bench.Human().Name)
		if len(names) == 1 && !o.outside.format.BestOf && o.parameters.vary == nil {
			rows[0].Name = names[0]
		}
	}
	e.Rows = slices.Concat(rows, []bench.Row{bench.Human()})
	if e.Dataset, err = o.dataset(); err != nil {
		return e, err
	}
	if g == nil {
		return o.parameters.tune(e, o.protocol, nil)
	}
	return o.parameters.tune(e, o.protocol, g.aligned())
}

func namesIn(b *bench.Baseline) (names []string) {
	for _, row := range b.Rows {
		names = append(names, row.Name)
	}
	return names
}

// dataset takes --truth for a path if there is one, else for a data set's name.
func (o evalOptions) dataset() (datasets.Dataset, error) {
	family, _, _ := strings.Cut(o.truth, "/")
	_, notPath := os.Stat(o.truth)
	_, notFamily := datasets.Parse(family)
	if notPath == nil || notFamily != nil || family != strings.ToLower(family) {
		return o.reading.apply(datasets.Folder(o.images, o.truth))
	}
	if o.images != "" {
		return datasets.Dataset{}, fmt.Errorf("%s has its own images; leave out --images", o.truth)
	}
	d, err := datasets.Parse(o.truth)
	if err != nil {
		return d, err
	}
	return o.reading.apply(d)
}

// evalTables returns the caveats apart, for standard error.
func (s *session) evalTables(res *results.Results, perImage bool) (_ []table.Table, caveats []string, _ error) {
	tables, caveats, err := res.BenchmarkTables()
	if err != nil {
		return nil, nil, err
	}
	last := &tables[len(tables)-1]
	switch {
	case s.format == reports.CSV || isTerminal(s.stdout):
	case s.format != reports.Terminal:
		// A document takes all its caveats along.
		last.Notes = append(last.Notes, caveats...)
	case !sameStream(s.stdout, s.stderr):
		// So do scores that go to a file of their own, but a warning is printed only once.
		warnings := res.Warnings()
		isWarning := func(caveat string) bool { return slices.Contains(warnings, caveat) }
		last.Notes = append(last.Notes, slices.DeleteFunc(slices.Clone(caveats), isWarning)...)
	}
	changes, err := res.ChangeTables()
	tables = slices.Concat(tables, changes, res.Analysis)
	if err != nil || !perImage {
		return tables, caveats, err
	}
	images, err := res.ImageTable()
	return slices.Insert(tables, 0, images), caveats, err
}

// stageBerkeley writes the files of the MATLAB benchmark, and the plots beside them.
func (j *job) stageBerkeley(stage string, res *results.Results) error {
	for i, folder := range berkeleyFolders(res) {
		row := &res.Rows[i]
		if len(row.Failures) > 0 {
			j.warnf("the eval_*.txt files cannot say that images failed, so they are not written for %s", row.Name)
		} else if err := reports.SaveBerkeley(filepath.Join(stage, folder), row); err != nil {
			return err
		}
	}
	liesInOut := func(input string) bool { return outdir.Same(filepath.Dir(input), j.out) }
	if slices.ContainsFunc(res.Inputs(), liesInOut) {
		return nil // A plot among the predictions would be taken for one. They are all in plots/ too.
	}
	return os.CopyFS(stage, os.DirFS(filepath.Join(stage, plotsFolder)))
}
