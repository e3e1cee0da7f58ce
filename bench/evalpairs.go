package bench

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/pottsbench/pottsbench/datasets"
)

// listMany is long enough for every id of a Berkeley split.
func listMany(ids []string) string {
	const most = 300
	if len(ids) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(ids[:most], ", "), len(ids)-most)
	}
	return strings.Join(ids, ", ")
}

// pair returns the samples to score, and notes on the files left over.
func (e Evaluation) pair(all []datasets.Sample, files map[string]string) (chosen []datasets.Sample, notes []string, err error) {
	strays, unknown := maps.Clone(files), map[string]bool{}
	for _, id := range e.IDs {
		unknown[id] = true
	}
	var missing []string
	for _, sample := range all {
		wanted := len(e.IDs) == 0 || unknown[sample.ID]
		delete(strays, sample.ID)
		delete(unknown, sample.ID)
		if _, predicted := files[sample.ID]; wanted && predicted {
			chosen = append(chosen, sample)
		} else if wanted {
			missing = append(missing, sample.ID)
		}
	}
	if len(unknown) > 0 {
		return nil, nil, fmt.Errorf("there is no truth for the ids %.2000q; correct them, and in a file write one to a line",
			listSome(slices.Sorted(maps.Keys(unknown))))
	}

	strayIDs := slices.Sorted(maps.Keys(strays))
	var strayNames []string
	for _, id := range strayIDs {
		strayNames = append(strayNames, filepath.Base(strays[id]))
	}
	hint := e.namingHint(missing, strayIDs)
	if len(missing) > 0 && (!e.Partial || len(chosen) == 0) {
		return nil, nil, e.errMissing(missing, len(chosen), strayNames, hint)
	}
	if len(missing) > 0 {
		notes = append(notes, fmt.Sprintf("These scores are partial: %d of %d images have no prediction (%s)",
			len(missing), len(missing)+len(chosen), listSome(missing)))
	}
	if len(strays) > 0 {
		notes = append(notes, fmt.Sprintf("Predictions without truth were not scored (%d): %s", len(strays), listSome(strayNames)))
	}
	if hint != "" {
		notes = append(notes, "Check the names: "+hint)
	}
	return chosen, notes, nil
}

func (e Evaluation) errMissing(missing []string, paired int, strays []string, hint string) error {
	lines := []string{fmt.Sprintf("%d of %d images have truth but no prediction in %s: %s", len(missing), len(missing)+paired, e.Predictions, listMany(missing))}
	if len(strays) > 0 {
		lines = append(lines, "these predictions have no truth: "+listSome(strays))
	}
	switch {
	case hint != "":
		lines = append(lines, hint)
	case paired == 0:
		lines = append(lines, "name each prediction after its truth file, and check that both are of the same split")
	default:
		lines = append(lines, "add the predictions, choose images with --split or --ids, or pass --partial to score those present")
	}
	return errors.New(strings.Join(lines, "\n"))
}

// namingHint looks for a stray prediction that is a missing one under another name.
func (e Evaluation) namingHint(missing, strays []string) string {
	_, _, _, truthFormat := e.Truth.Folders()
	// A mistake in naming is made for all files, so a few strays will show it.
	for _, stray := range strays[:min(len(strays), 50)] {
		for _, id := range missing {
			if suffix, ok := addedSuffix(stray, id); ok {
				return fmt.Sprintf("%s is the id %s with the suffix %q; pass --suffix %s, or rename the files", stray+e.Suffix, id, suffix+e.Suffix, suffix+e.Suffix)
			}
			if suffix, ok := addedSuffix(id, stray); ok {
				return fmt.Sprintf("the truth for %s is named with the suffix %q; pass --truth-suffix %s", stray, suffix, suffix+truthFormat.Suffix)
			}
			prefix, ok := strings.CutSuffix(stray, id)
			if ok && id != "" && !continuesID(rune(prefix[len(prefix)-1]), rune(id[0])) {
				return fmt.Sprintf("%s is the id %s with the prefix %q; rename the files without it", stray, id, prefix)
			}
			if strings.EqualFold(strings.TrimLeft(stray, "0"), strings.TrimLeft(id, "0")) {
				return fmt.Sprintf("%s and %s differ in case or leading zeros; rename the predictions to match the truth", stray, id)
			}
		}
	}
	return ""
}

// addedSuffix takes "12_fuse" for "12" with a suffix, but not "123".
func addedSuffix(name, id string) (string, bool) {
	suffix, ok := strings.CutPrefix(name, id)
	return suffix, ok && id != "" && suffix != "" && !continuesID(rune(id[len(id)-1]), rune(suffix[0]))
}

func continuesID(a, b rune) bool {
	return unicode.IsDigit(a) && unicode.IsDigit(b) || unicode.IsLetter(a) && unicode.IsLetter(b)
}
