package app

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/reports"
)

const unfinishedFolder, plotsFolder = "unfinished", "plots"

// job is an experiment on its way to results, and to the folder of --out. It is
// what run, check, eval and merge share.
type job struct {
	*session
	experiment bench.Experiment
	options    bench.Options

	// checks see the results before any work, and may refuse them.
	checks []func(*results.Results) error
	beside besideOptions
	// berkeley asks for the files of the MATLAB benchmark too.
	berkeley bool
	gallery  reports.Gallery

	folder *outdir.Folder // nil without --out
}

// newJob opens the output folder. The caller must close the job.
func (s *session) newJob(e bench.Experiment, options bench.Options) (*job, error) {
	j := &job{session: s, experiment: e, options: options, gallery: reports.Gallery{Data: s.data}}
	j.options.Planned = j.checkPlan
	if s.out == "" {
		return j, nil
	}
	err := s.refuseOutInTruth(e.Datasets())
	if err != nil {
		return nil, err
	}
	if j.folder, err = outdir.Open(s.out, outdir.Results, s.force); err != nil {
		return nil, err
	}
	j.options.Out = j.folder.Draft
	return j, nil
}

func (j *job) close() {
	if j.folder != nil {
		j.folder.Close()
	}
}

// checkPlan finds before the work what would otherwise fail after it.
func (j *job) checkPlan(planned *results.Results) error {
	for _, check := range j.checks {
		if err := check(planned); err != nil {
			return err
		}
	}
	if err := j.beside.addTo(new(*planned)); err != nil { // It is only tried, on a copy.
		return err
	}
	inputs, claims := append(planned.Inputs(), j.idList()), j.claims(planned)
	for _, quoted := range j.beside.quoted {
		inputs = append(inputs, quoted.Source, strings.TrimSuffix(quoted.Source, ".txt")+"_thr.txt")
	}
	for _, file := range j.gateFiles {
		if err := file.refuseOverlap(inputs, j.out, claims); err != nil {
			return err
		}
	}
	if j.folder == nil {
		return nil
	}
	j.folder.Protect(slices.Concat(inputs, j.namedInOut())...)
	return j.folder.Claim(claims...)
}

// tableNames lists the tables that the results may come to have.
func (j *job) tableNames(planned *results.Results) []string {
	names := slices.Clone(j.experiment.Tables)
	if j.beside.wanted() {
		names = append(names, "published")
	}
	return append(names, planned.TableNames()...)
}

// run downloads any missing data and runs the experiment. If the run was cut
// short it keeps what there is, and the results are nil.
func (j *job) run() (res *results.Results, err error) {
	if err = j.ensureData(j.experiment); err == nil {
		bar := j.newProgress(j.experiment.Name)
		j.options.Progress = bar.update
		res, err = bench.Run(j.ctx, j.experiment, j.options)
		bar.close()
	}
	if res == nil {
		j.warnOfEarlierResults()
		return nil, err
	}
	if j.folder != nil {
		j.folder.Protect(res.Inputs()...) // One may have been touched or replaced since the plan.
	}
	if !res.Finished() {
		return nil, errors.Join(err, j.keepUnfinished(res))
	}
	return res, errors.Join(err, j.beside.addTo(res))
}

// besideOptions choose other people's figures to go beside the measured ones.
type besideOptions struct {
	published bool
	quoted    []results.Published
}

func (o *besideOptions) declare(f *flagSet) {
	f.toggle(&o.published, "published", "show published scores for the same split too")
	f.repeated("beside", "quote the *_bdry.txt and *_bdry_thr.txt in `DIR` as rows and curves; repeat for more",
		func(dirs []string) (err error) {
			o.quoted, err = results.ReadQuoted(dirs...)
			return err
		})
}

func (o besideOptions) wanted() bool { return o.published || o.quoted != nil }

// addTo gives results the quoted figures, and the table of standings.
func (o besideOptions) addTo(res *results.Results) error {
	if !o.wanted() {
		return nil
	}
	res.Quoted = o.quoted
	flag, published := "beside", []results.Published(nil)
	if o.published {
		flag, published = "published", configs.Published()
	}
	standings, err := res.Standings(published)
	if err == nil {
		res.Analysis = append(res.Analysis, standings)
	}
	return inFlag(flag, err)
}

// keepUnfinished saves what a stopped run did, without replacing a whole run's results.
func (j *job) keepUnfinished(res *results.Results) error {
	if j.options.Cache != "" {
		anew := lo.Ternary(j.options.Reuse == bench.ReuseNever, ", though a check runs any --command anew", "")
		j.notef("The work done so far is cached: the same command resumes it%s.", anew)
	}
	switch {
	case j.folder != nil && !slices.ContainsFunc(res.Rows, hasOwnScores):
		j.warnOfEarlierResults()
	case j.folder != nil:
		return j.saveUnfinished(res)
	case j.options.Cache == "":
		return j.printResults(res, tableOptions{})
	}
	return nil
}

// saveUnfinished writes results beside the earlier ones, if they hold any scores.
func (j *job) saveUnfinished(res *results.Results) error {
	if !slices.ContainsFunc(res.Rows, hasOwnScores) {
		return nil
	}
	stage, err := j.folder.Stage()
	if err := cmp.Or(err, res.Save(j.folder.Draft)); err != nil {
		return err
	}
	if err := os.Rename(j.folder.Draft, filepath.Join(stage, unfinishedFolder)); err != nil {
		return err
	}
	if err := j.folder.Publish(stage, lo.Filter(j.folder.Written(outdir.Results), isUnfinished)); err != nil {
		return err
	}
	j.notef("The scores so far are in %s.", filepath.Join(j.out, unfinishedFolder, results.FileName))
	return nil
}

func isUnfinished(name string, _ int) bool { return strings.HasPrefix(name, unfinishedFolder+"/") }

// signOfLaterRun takes a folder or its results file. It names what a later run left there by not finishing, if any did.
func signOfLaterRun(path string) string {
	dir := strings.TrimSuffix(path, results.FileName)
	if unfinished := filepath.Join(dir, unfinishedFolder); outdir.Exists(filepath.Join(unfinished, results.FileName)) {
		return unfinished
	}
	return lo.FirstOrEmpty(outdir.WorkFolders(dir, outdir.Results))
}

// hasOwnScores is false for the annotators and gPb, who score whatever became of the user's methods.
func hasOwnScores(row results.RowResult) bool {
	return row.Role() == results.Contender && len(row.Images) > 0
}

func failedThroughout(row results.RowResult) bool {
	return len(row.Images) == 0 && len(row.Failures) > 0
}

func (j *job) warnOfEarlierResults() {
	if j.folder != nil && outdir.Exists(filepath.Join(j.out, results.FileName)) {
		j.warnf("nothing was written, so %s still holds an earlier run's results", j.out)
	}
}

// isWorseThanEarlier reports whether results should leave the earlier output alone,
// because a row failed on every image, as one with a mistyped script does. A row
// that failed so in the earlier results too has nothing to lose.
func (j *job) isWorseThanEarlier(res *results.Results) bool {
	if !slices.ContainsFunc(res.Rows, failedThroughout) {
		return false
	}
	if !slices.ContainsFunc(res.Rows, hasOwnScores) {
		return len(j.outdated()) > 0
	}
	earlier, err := results.Load(j.out)
	return err == nil && slices.ContainsFunc(res.Rows, func(row results.RowResult) bool {
		before := earlier.Row(row.Name)
		return failedThroughout(row) && (before == nil || !failedThroughout(*before))
	})
}

// outdated lists what new results take the place of.
func (j *job) outdated() []string {
	return j.folder.Written(outdir.Results, outdir.Report, outdir.Scan)
}

// save writes finished results and their report, in place of any earlier ones.
func (j *job) save(res *results.Results) error {
	if j.folder == nil {
		return nil
	}
	if j.isWorseThanEarlier(res) {
		j.warnf("a row failed on every image, so %s still holds an earlier run's output; "+
			"mend or drop that row, or name another --out", j.out)
		return j.saveUnfinished(res)
	}
	stage := j.folder.Draft
	if err := res.Save(stage); err != nil {
		return err
	}
	// The results are worth keeping even if their report fails.
	var reportErr error
	isWhole := res.Shard == (results.Shard{})
	if isWhole {
		reportErr = j.stageReport(stage, res, j.gallery)
	}
	if j.berkeley {
		reportErr = errors.Join(reportErr, j.stageBerkeley(stage, res))
	}
	if err := j.folder.Finish(j.outdated()); err != nil {
		return errors.Join(reportErr, err)
	}
	if isWhole && reportErr == nil {
		j.notef("wrote %s", filepath.Join(j.out, reports.PageFile))
	}
	return reportErr
}
