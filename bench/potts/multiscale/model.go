package multiscale

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the built-in model
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Model is what [Fit] learns: how likely a border is to be a true boundary.
// Its file is JSON.
type Model struct {
	settings    FitOptions
	data        modelData
	classifiers []classifier
}

// classifier gives a border's log-odds: a logistic regression on its features, plus
// boosted trees. A linear model is one classifier without trees, and serves the first
// pass. Any other model has several, for the second pass. The file calls them experts.
type classifier struct {
	boost.Linear
	trees boost.Forest
}

const (
	modelFormat  = "pottsbench model"
	modelVersion = 1
	// maxModelBytes leaves room for the digests of [maxFitImages] images.
	maxModelBytes = 16 << 20
	maxTrees      = 2000
	// maxModelNumber bounds weights and log-odds, so that no sum of them overflows.
	maxModelNumber = 1e9
)

// modelFile is the outer layer of the file, which no version changes.
type modelFile struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// SHA256 is the digest of Model without its white space.
	SHA256 string          `json:"sha256"`
	Model  json.RawMessage `json:"model"`
}

// modelContent is version 1.
type modelContent struct {
	Settings FitOptions `json:"settings"`
	Data     modelData  `json:"data"`
	// Cues names the cue that each weight belongs to.
	Cues    []string           `json:"cues"`
	Experts []storedClassifier `json:"experts"`
}

type storedClassifier struct {
	boost.Linear
	// Trees holds the fields of each [boost.Tree] in turn, little-endian.
	Trees []byte `json:"trees,omitempty"`
}

// modelData records what a model was fitted on.
type modelData struct {
	Name    string `json:"name"`
	Credit  string `json:"credit,omitempty"`
	Reading string `json:"reading,omitempty"`
	// Borders is the number of examples that were drawn from the images.
	Borders int           `json:"borders"`
	Images  []imageRecord `json:"images"`
}

// imageRecord holds the SHA-256 digests of one sample.
type imageRecord struct {
	ID    string `json:"id"`
	Image string `json:"image"`
	Truth string `json:"truth"`
}

// featureCues gives the cue of each feature that a model reads.
func featureCues(linear bool) []string {
	if linear {
		return Cues()
	}
	return treeFeatureCues()
}

// Size returns the numbers of images and of borders that the model was fitted on.
func (m *Model) Size() (images, borders int) {
	return len(m.data.Images), m.data.Borders
}

// Weight is a cue's weight in a linear model, beside the one in potts-multiscale.
type Weight struct {
	Cue              string
	Fitted, Released float64
}

// Weights lists those of a linear model, to four decimals. For trees it is nil.
func (m *Model) Weights() (list []Weight) {
	if !m.settings.Linear {
		return nil
	}
	round := func(weight float32) float64 { return math.Round(float64(weight)*1e4) / 1e4 }
	// The offset is restated for the released typical values, so that the two compare.
	offset := m.classifiers[0].Odds(releasedWeights.Typical)
	list = append(list, Weight{"offset", round(offset), round(releasedWeights.Offset)})
	for i, cue := range Cues() {
		list = append(list, Weight{cue, round(m.classifiers[0].Weights[i]), round(releasedWeights.Weights[i])})
	}
	return list
}

// Encode returns the model's file. Equal models give equal bytes.
func (m *Model) Encode() ([]byte, error) {
	stored := modelContent{Settings: m.settings, Data: m.data, Cues: featureCues(m.settings.Linear)}
	for _, c := range m.classifiers {
		trees, err := binary.Append(nil, binary.LittleEndian, c.trees)
		if err != nil {
			return nil, err
		}
		stored.Experts = append(stored.Experts, storedClassifier{c.Linear, trees})
	}
	content, err := json.Marshal(stored)
	if err != nil {
		return nil, err
	}
	data, err := json.MarshalIndent(modelFile{modelFormat, modelVersion, digestOf(content), content}, "", " ")
	if len(data) >= maxModelBytes {
		return nil, fmt.Errorf("the model would take over %d MB; fit on fewer images", maxModelBytes>>20)
	}
	return append(data, '\n'), err
}

func digestOf(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// IsModel reports whether data begins like a model's file, of any version, whole or not.
func IsModel(data []byte) bool {
	return bytes.Contains(data[:min(len(data), 64)], []byte(`"`+modelFormat+`"`))
}

var (
	errNotModel     = errors.New("it is not a model; make one with the command fit")
	errNewerModel   = errors.New("it is from a later release of pottsbench; upgrade, or fit it again")
	errDamagedModel = errors.New("the model is damaged; restore it, or fit it again")
)

func decodeModel(data []byte) (*Model, error) {
	if !IsModel(data) {
		return nil, errNotModel
	}
	m, err := parseModel(data)
	if err != nil && !errors.Is(err, errNewerModel) {
		return nil, fmt.Errorf("%.200s: %w", err.Error(), errDamagedModel)
	}
	return m, err
}

func parseModel(data []byte) (*Model, error) {
	var file modelFile
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	if file.Version > modelVersion {
		return nil, fmt.Errorf("its format is version %d: %w", file.Version, errNewerModel)
	}
	var content bytes.Buffer
	err := json.Compact(&content, file.Model)
	if err != nil || file.Version < 1 || digestOf(content.Bytes()) != file.SHA256 {
		return nil, errors.New("its version or its checksum is wrong")
	}
	var stored modelContent
	if err := json.Unmarshal(content.Bytes(), &stored); err != nil {
		return nil, err
	}
	return stored.model()
}

func (stored modelContent) model() (*Model, error) {
	if !slices.Equal(stored.Cues, featureCues(stored.Settings.Linear)) {
		return nil, errors.New("its cues are not this program's")
	}
	linearOnly := len(stored.Experts) == 1 && len(stored.Experts[0].Trees) == 0
	if len(stored.Experts) == 0 || stored.Settings.Linear && !linearOnly {
		return nil, errors.New("its experts do not suit its kind")
	}
	m := &Model{settings: stored.Settings, data: stored.Data}
	treeBytes := binary.Size(boost.Tree{})
	for _, s := range stored.Experts {
		if len(s.Trees)%treeBytes != 0 || len(s.Trees)/treeBytes > maxTrees {
			return nil, fmt.Errorf("its trees are cut short, or over %d", maxTrees)
		}
		c := classifier{s.Linear, make(boost.Forest, len(s.Trees)/treeBytes)}
		if _, err := binary.Decode(s.Trees, binary.LittleEndian, c.trees); err != nil {
			return nil, err
		}
		if err := c.check(len(stored.Cues)); err != nil {
			return nil, err
		}
		m.classifiers = append(m.classifiers, c)
	}
	return m, nil
}

// check makes sure that the classifier gives finite log-odds from so many features.
func (c classifier) check(features int) error {
	if len(c.Weights) != features || len(c.Typical) != features {
		return errors.New("it lacks a weight for each cue")
	}
	numbers := slices.Concat(c.Weights, c.Typical, []float32{c.Offset})
	for i := range c.trees {
		if int(slices.Max(c.trees[i].Features[:])) >= features {
			return errors.New("a tree splits on a feature that does not exist")
		}
		numbers = append(numbers, c.trees[i].Odds[:]...)
	}
	for _, number := range numbers {
		if math.IsNaN(float64(number)) || abs(number) > maxModelNumber {
			return fmt.Errorf("it holds the number %v", number)
		}
	}
	return nil
}

// builtinFile was fitted on BSDS500's train split, by "make model".
//
//go:embed learned.model
var builtinFile []byte

var builtinModel = sync.OnceValues(func() (*Model, error) { return decodeModel(builtinFile) })

// builtinName stands for the built-in model where a path could, as in a list of models to compare.
const builtinName = "builtin"

func isBuiltin(path string) bool { return path == "" || path == builtinName }

// loaded keeps the models that were read, by path, so that each image need not
// read its model again.
var loaded sync.Map

// loadedModel is a model, and the state of its file just before it was read.
type loadedModel struct {
	model *Model
	file  os.FileInfo
}

// clockTick is the coarsest that file systems keep time. A younger file could
// change again with no change in its time, so it is not kept.
const clockTick = 2 * time.Second

// loadModel returns the model in a file, or the built-in one. Unless
// reread is set, it trusts a file whose identity, size and time are unchanged.
func loadModel(path string, reread bool) (*Model, error) {
	if isBuiltin(path) {
		return builtinModel()
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil, advice.Errorf("cannot read the model: %w; give %v a file that the command fit wrote",
			err, advice.Name("model"))
	}
	if entry, ok := loaded.Load(path); ok && !reread {
		last := entry.(loadedModel)
		if os.SameFile(last.file, info) && last.file.Size() == info.Size() &&
			last.file.ModTime().Equal(info.ModTime()) {
			return last.model, nil
		}
	}
	loaded.Delete(path)
	settled := time.Since(info.ModTime()).Abs() > clockTick
	model, err := readModel(path, info)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if settled {
		loaded.Store(path, loadedModel{model, info})
	}
	return model, nil
}

func readModel(path string, info os.FileInfo) (*Model, error) {
	if !info.Mode().IsRegular() {
		return nil, errNotModel
	}
	if info.Size() > maxModelBytes {
		return nil, fmt.Errorf("the file is over %d MB, so %w", maxModelBytes>>20, errNotModel)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxModelBytes))
	if err != nil {
		return nil, err
	}
	return decodeModel(data)
}
