package app

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// outsideOptions make rows of other programs: of their commands, or of the
// folders that they have written.
type outsideOptions struct {
	commands          []string
	depends           []string
	timeout           time.Duration
	copies, batchSize int

	folders []string
	partial bool

	names       []string
	format      datasets.PredictionFormat
	suffix      string
	nms         bool
	suppression edges.Suppression
}

const outsideCategory = "other programs"

func (o *outsideOptions) declareCommands(f *flagSet) {
	f.category = outsideCategory
	f.texts(&o.commands, "command", "run a `LINE` as a method, such as 'python3 seg.py {image} {out}'")
	f.texts(&o.depends, "depends", "a file, folder or pattern at `PATH` decides the command's output too")
	f.count(&o.copies, "copies", "run `N` copies of a command at once", "--workers for {image}, and 1 for {images}")
	f.count(&o.batchSize, "batch-size", "put at most `N` images in one {images} folder", "an even share for each copy")
	f.parsed("timeout", "stop a command after `TIME` with no new output, as in 90s", func(text string) (err error) {
		if _, notNumber := strconv.ParseFloat(text, 64); notNumber == nil {
			text += "s"
		}
		if o.timeout, err = time.ParseDuration(text); err != nil || o.timeout <= 0 {
			return fmt.Errorf("%q is no time above 0; write one such as 90s or 5m", text)
		}
		return nil
	}).DefaultText = "no limit"
}

func (o *outsideOptions) declareFolders(f *flagSet) {
	f.category = outsideCategory
	f.texts(&o.folders, "pred", "`DIR` of predictions; repeat it to compare several")
	f.toggle(&o.partial, "partial", "allow truth that has no prediction")
	f.toggle(&o.format.BestOf, "best-of",
		"score an oracle: each image takes the best of its maps in all --pred folders, or from one --command")
	f.texts(&o.names, "name",
		"`NAME` of the row; repeat it for each. Rows of one name are runs of one method, and are averaged",
	).DefaultText = "that of the folder or script"
}

// declareReading returns the flags that it declares.
func (o *outsideOptions) declareReading(f *flagSet, parameters *parameterOptions) []cli.Flag {
	f.category = "reading predictions"
	first := len(f.flags)
	f.text((*string)(&o.format.Kind), "kind", "`KIND` of prediction: boundaries, labels, masks, ucm2 or segs")
	f.text(&o.format.Key, "key", "`NAME` of the array, in files that hold several")
	f.text(&o.suffix, "suffix", "`TEXT` after the id in file names, as in _fuse or _fuse.png")
	f.amount(&o.format.Scale, "scale", "`VALUE` that means full strength", "by the file's type")
	f.toggle(&o.format.Sigmoid, "sigmoid", "the values are logits")
	f.toggle(&o.format.Invert, "invert", "boundaries are dark on white")
	f.parsed("fill-label", "pixels of the label `N` are no region, and take the nearest other", o.format.FillLabel.Set)
	f.toggle(&o.format.Pieces, "pieces", "make each connected piece of a label its own region")
	parameters.shorthand(f, "close", "close boundary maps into regions, in the `WAY` potts or learned", "")
	usual := edges.Suppression{}.WithDefaults()
	f.toggle(&o.nms, "nms", "suppress thick maps first, as papers on neural detectors do")
	f.count(&o.suppression.Radius, "nms-radius", "suppress, testing up to `R` pixels along the normal",
		fmt.Sprint(usual.Radius))
	f.amount(&o.suppression.Margin, "nms-margin", "suppress, but keep a pixel if `M` times it is the highest",
		fmt.Sprint(usual.Margin))
	f.toggle(&o.suppression.NoSmooth, "nms-no-smooth", "suppress, without smoothing the map first")
	recipe := f.text(new(""), "recipe", "follow a published script, by its `NAME` in list recipes")
	recipe.Action = func(c *cli.Context, name string) error {
		parameters.set = append(parameters.set, results.Setting{Name: "recipe", Value: name})
		for _, step := range []string{"nms", "nms-no-smooth", "no-thin", "threshold-zero"} {
			if c.IsSet(step) && !c.Bool(step) { // The recipe would turn it on again.
				return fmt.Errorf("--recipe decides that step, so leave out --%s; write --set %[1]s=false", step)
			}
		}
		return nil
	}
	return slices.Clone(f.flags[first:])
}

// validate refuses flags that have nothing to apply to. The name is that of a reading flag that was given, if any.
func (o outsideOptions) validate(reading string) error {
	none := len(o.commands)+len(o.folders) == 0
	switch {
	case none && reading != "":
		return advice.Errorf("--%s is for the output of another program; name one with %v, or with %v, "+
			"or use --set for a method's parameter", reading, advice.Name("command"), advice.Name("pred"))
	case none && o.format.BestOf:
		return errors.New("--best-of is for the output of another program; name one with --command or --pred")
	case len(o.commands) == 0 && (len(o.depends) > 0 || o.timeout > 0 || o.copies > 0):
		return errors.New("--depends, --timeout and --copies need --command")
	case o.batchSize > 0 && !slices.ContainsFunc(o.commands, takesBatches):
		return errors.New("--batch-size needs a --command that takes {images}")
	case len(o.folders) == 0 && o.partial:
		return errors.New("--partial needs --pred")
	}
	return nil
}

func takesBatches(line string) bool { return external.Command{Line: line}.Batched() }

// namesInRowOrder gives each --name to the --command or --pred next to it, if the
// line takes them in turns. Otherwise the names are in the order of the rows.
func (o outsideOptions) namesInRowOrder(line commandLine) []string {
	var typed, ofCommands, ofFolders []string
	for _, given := range line.flags {
		if slices.Contains([]string{"command", "pred", "name"}, given.name) {
			typed = append(typed, given.name)
		}
	}
	if len(typed) != 2*len(o.names) {
		return o.names
	}
	for i, name := range o.names {
		switch pair := typed[2*i : 2*i+2]; {
		case (pair[0] == "name") == (pair[1] == "name"):
			return o.names
		case slices.Contains(pair, "command"):
			ofCommands = append(ofCommands, name)
		default:
			ofFolders = append(ofFolders, name)
		}
	}
	return slices.Concat(ofCommands, ofFolders)
}

// rows returns those of the commands, then those of the folders.
func (o outsideOptions) rows(line commandLine, parameters parameterOptions) ([]bench.Row, error) {
	rows, names := slices.Concat(o.commandRows(), o.folderRows()), o.namesInRowOrder(line)
	suppresses := o.nms || o.suppression != (edges.Suppression{})
	switch {
	case len(names) > 0 && len(names) != len(rows):
		return nil, fmt.Errorf("--name is given %d times, for %d rows of other programs; give it once for each",
			len(names), len(rows))
	case suppresses && parameters.has("recipe"):
		return nil, errors.New("a recipe chooses the suppression, so leave out --nms and its like; " +
			"to change one step, write --set nms-radius=2")
	}
	runs, origins := map[string][]string{}, slices.Concat(o.commands, o.folders)
	for i := range rows {
		if suppresses {
			rows[i].Suppression = &o.suppression
		}
		if len(names) == 0 {
			continue
		}
		name := names[i]
		rows[i].Name = name
		if o.format.BestOf {
			rows[i].Name += oracleMark
		} else if name == bench.Human().Name {
			rows[i].Name += " (files)"
		}
		// Rows that share a name are runs of one method.
		if slices.ContainsFunc(runs[name], func(run string) bool { return absolute(run) == absolute(origins[i]) }) {
			return nil, fmt.Errorf("%s is given twice as a run of %s; give each run once", origins[i], name)
		}
		runs[name] = append(runs[name], origins[i])
		if len(runs[name]) > 1 || slices.Contains(names[i+1:], name) {
			rows[i].Repeat = fmt.Sprint("run=", len(runs[name]))
			rows[i].Name += " " + rows[i].Repeat
		}
	}
	return rows, nil
}

// predictions lists the files of the first --pred by id, if there is one.
func (o outsideOptions) predictions() (map[string]string, error) {
	if len(o.folders) == 0 {
		return nil, nil
	}
	return o.format.List(o.folders[0], o.suffix)
}

const oracleMark = " (oracle)"

func (o outsideOptions) commandRows() []bench.Row {
	var rows []bench.Row
	uses := map[string]int{}
	for _, line := range o.commands {
		command := external.Command{
			Line: line, Depends: o.depends, Timeout: o.timeout, Copies: o.copies, BatchSize: o.batchSize,
			Format: o.format, Suffix: o.suffix,
		}
		name := command.Name()
		uses[name]++
		if uses[name] > 1 {
			name += fmt.Sprint("-", uses[name])
		}
		if o.format.BestOf {
			name += oracleMark
		}
		rows = append(rows, bench.Row{Name: name, Method: command})
	}
	return rows
}

func (o outsideOptions) folderRows() []bench.Row {
	files := bench.Predictions{Suffix: o.suffix, PredictionFormat: o.format, Partial: o.partial}
	if o.format.BestOf && len(o.folders) > 0 {
		files.Dir, files.Alternatives = o.folders[0], o.folders[1:]
		row := files.Row()
		if len(files.Alternatives) > 0 {
			row.Name = fmt.Sprintf("best of %d folders%s", len(o.folders), oracleMark)
		}
		return []bench.Row{row}
	}
	var rows []bench.Row
	uses := map[string]int{}
	for _, files.Dir = range o.folders {
		rows = append(rows, files.Row())
		uses[files.Row().Name]++
	}
	for i, row := range rows {
		if uses[row.Name] > 1 { // Folders such as a/edges and b/edges need their paths.
			rows[i].Name = filepath.ToSlash(filepath.Clean(o.folders[i]))
		}
	}
	return rows
}
