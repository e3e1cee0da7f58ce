package released

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
)

// samples holds a file of each kind that the second release writes.
const samples = "33ed9ff"

const ownImages = " --images images --truth truth --truth-kind labels --thresholds 5 --max-dist 0.02"

// project is a user's folder: images, their truth, predictions, and a program.
type project struct {
	*testing.T
	dir string
}

func newProject(t *testing.T) project {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	p := project{t, dir}
	for i, id := range []string{"a", "b", "c"} {
		radius := 12 + 3*i
		write(t, p.path("images", id+".pgm"), disc(64, 48, radius+i, 60, 180))
		write(t, p.path("truth", id+".pgm"), disc(64, 48, radius, 0, 1))
		write(t, p.path("pred", id+".pgm"), disc(64, 48, radius-i, 0, 1))
	}
	// An image of two flat greys is its own label map.
	write(t, p.path("copy.sh"), []byte(`cp "$1" "$2"`+"\n"))
	return p
}

func (p project) path(names ...string) string { return filepath.Join(p.dir, filepath.Join(names...)) }

func (p project) run(line string, args ...string) string {
	p.Helper()
	cmd := command(p.T, line, args...)
	if _, err := exec.LookPath("sh"); err != nil {
		p.Skip("the project's program is a shell script")
	}
	cmd.Dir = p.dir
	return succeed(p.T, cmd)
}

// restore puts the release's version of a file into the project. With -record, if there is
// none, it runs a command that writes one, and keeps that with the project's folder renamed.
func (p project) restore(name, line string, args ...string) {
	p.Helper()
	sample := filepath.Join(samples, name)
	if *record && !exists(sample) {
		p.run(line, args...)
		write(p.T, sample, bytes.ReplaceAll(contents(p.T, p.path(name)), []byte(p.dir), []byte("/project")))
	}
	write(p.T, p.path(name), contents(p.T, sample))
}

// wantWhole fails unless today's JSON has every value of the released JSON. It may have more keys.
func wantWhole(t *testing.T, released, today []byte) {
	t.Helper()
	var before, after map[string]any
	must(t, json.Unmarshal(released, &before))
	must(t, json.Unmarshal(today, &after))
	isNewKey := func(path cmp.Path) bool {
		_, isKey := path.Last().(cmp.MapIndex)
		old, _ := path.Last().Values()
		return isKey && !old.IsValid()
	}
	diff := cmp.Diff(before, after, cmp.FilterPath(isNewKey, cmp.Ignore()), cmpopts.EquateApprox(0, 1e-9))
	if diff != "" {
		t.Errorf("the released file (-) differs from today's (+):\n%s", diff)
	}
}

func TestResultsOfAProgramAndOfFilesOpenWhole(t *testing.T) {
	const line = "run --add grid --pred pred --kind labels --measures fop,asa,undersegmentation" + ownImages
	p := newProject(t)
	program := []string{"--command", "sh copy.sh {image} {out}"}
	p.restore("run/results.json", line+" --out run", program...)
	for i := 1; i <= 2; i++ {
		p.restore(fmt.Sprintf("shard-%d/results.json", i),
			fmt.Sprintf("%s --shard %d/2 --out shard-%d", line, i, i), program...)
	}
	p.run(line+" --out today", program...)
	wantSameResults(t, p.path("run"), p.path("today"))
	p.run("merge shard-1 shard-2 --out merged")
	wantSameResults(t, p.path("run"), p.path("merged"))
	wantScores(t, p.path("run"), p.run("compare run today"))
	wantScores(t, p.path("run"), p.run("report run --out report"))

	for _, name := range []string{"run", "shard-1"} {
		loaded, err := bench.Load(p.path(name))
		must(t, err)
		must(t, loaded.Save(p.dir))
		wantWhole(t, contents(t, p.path(name, "results.json")), contents(t, p.path("results.json")))
	}
}

func TestBaselinesOfAProgramAndOfFilesPass(t *testing.T) {
	const eval = "eval --truth truth --truth-kind labels "
	p := newProject(t)
	for file, args := range map[string][]string{
		"command.json":     {"check --kind labels" + ownImages, "--command", "sh copy.sh {image} {out}"},
		"command-env.json": {"check --kind labels" + ownImages, "--command", "env X=1 sh -e copy.sh {image} {out}"},
		"eval.json":        {eval + "--pred pred --kind labels --measures fop,asa"},
		"eval-nms.json":    {eval + "--pred images --kind boundaries --nms --measures crispness"},
	} {
		line := args[0] + " --baseline " + file
		p.restore(file, line+" --update", args[1:]...)
		p.run(line+" --exact", args[1:]...)
	}
}

func TestAModelGivesTheSameSegmentations(t *testing.T) {
	const line = "check --dataset scenes/1 --add potts-learned --set model=trees.model --thresholds 5" +
		" --baseline model.json"
	p := newProject(t)
	p.restore("trees.model", "fit --dataset scenes/4 --trees 3 --out trees.model")
	p.restore("model.json", line+" --update")
	p.run(line + " --exact")
}

func TestAScanOpensWhole(t *testing.T) {
	const line = "scan images/a.pgm --over gamma=0.01:1:3 --cutoff 5 --replicas 2 --out "
	p := newProject(t)
	p.restore("scan/scan.json", line+"scan")
	released := contents(t, p.path("scan", "scan.json"))
	var file struct {
		Format int `json:"format"`
		potts.Diagram
	}
	must(t, json.Unmarshal(released, &file))
	again, err := json.Marshal(file)
	must(t, err)
	wantWhole(t, released, again)
	p.run(line + "today")
	wantWhole(t, released, contents(t, p.path("today", "scan.json")))
}

// Nothing but the list shows that a lone label map is the program's own, and may be replaced.
func TestAFolderIsKnownByItsList(t *testing.T) {
	const line = "segment images/a.pgm --out segmented --method "
	p := newProject(t)
	sample := filepath.Join(samples, "segmented")
	if *record && !exists(sample) {
		p.run(line + "grid")
		must(t, os.CopyFS(sample, os.DirFS(p.path("segmented"))))
		must(t, os.RemoveAll(p.path("segmented")))
	}
	labels := filepath.Join("segmented", "labels", "a.png")
	p.restore(labels, "")
	refused := command(t, line+"felzenszwalb")
	refused.Dir = p.dir
	if refused.Run() == nil {
		t.Fatalf("%s was replaced without the list", labels)
	}
	p.restore(filepath.Join("segmented", ".pottsbench"), "")
	p.run(line + "felzenszwalb")
	if bytes.Equal(contents(t, filepath.Join(samples, labels)), contents(t, p.path(labels))) {
		t.Errorf("%s was not replaced", labels)
	}
}
