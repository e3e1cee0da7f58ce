package datasets

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// namingHint looks for a stray prediction that is a missing one under another
// name. All ids are canonical.
func namingHint(missing, strays []string, suffix, truthSuffix string) advice.Message {
	// A mistake in naming is made for all files, so a few strays will show it.
	few := strays[:min(len(strays), 50)]
	for _, stray := range few {
		for _, id := range missing {
			if _, ok := addedSuffix(stray, id); ok {
				return suffixHint(id, strays, suffix)
			}
			if _, ok := addedSuffix(id, stray); ok {
				return truthSuffixHint(stray, missing, truthSuffix)
			}
			if prefix, ok := strings.CutSuffix(stray, id); ok && separate(prefix, id) {
				return advice.Sprintf("%s is the id %s with the prefix %q; rename the files without it",
					stray, id, prefix)
			}
			if strings.EqualFold(strings.TrimLeft(stray, "0"), strings.TrimLeft(id, "0")) {
				return advice.Sprintf("%s and %s differ in case or leading zeros; "+
					"rename the predictions to match the truth",
					stray, id)
			}
		}
	}
	// The truth may be numbered annotators, which only the bare id reveals.
	for _, stray := range few {
		for _, id := range missing {
			added, ok := addedSuffix(stray, unnumbered(id))
			if ok && !strings.ContainsFunc(added, unicode.IsDigit) {
				return suffixHint(unnumbered(id), strays, suffix)
			}
		}
	}
	return advice.Message{}
}

// suffixHint proposes a suffix only if no other file of the image would be dropped by it.
func suffixHint(id string, strays []string, given string) advice.Message {
	found := suffixesOf(id, strays, given)
	if len(found) > 1 {
		return advice.Sprintf("%s has several predictions, with the suffixes %s; choose one with %v",
			id, advice.List(found), option.With(option.Suffix, "SUFFIX"))
	}
	return advice.Sprintf("%s is the id %s with the suffix %q; pass %v, or rename the files",
		id+found[0], id, found[0], option.With(option.Suffix, found[0]))
}

func truthSuffixHint(id string, truthIDs []string, given string) advice.Message {
	found := suffixesOf(id, truthIDs, given)
	if len(found) > 1 {
		return advice.Sprintf("%s has several truth files, with the suffixes %s; if they are annotators, "+
			"arrange them as "+
			"ID/ANNOTATOR.png, and if only one is the truth, choose it with %v",
			id, advice.List(found), option.With(option.TruthSuffix, "SUFFIX"))
	}
	return advice.Sprintf("the truth for %s is named with the suffix %q; pass %v",
		id, strings.TrimSuffix(found[0], given), option.With(option.TruthSuffix, found[0]))
}

// suffixesOf lists what the names add to id, each followed by the suffix that
// was cut from them already.
func suffixesOf(id string, names []string, given string) (suffixes []string) {
	for _, name := range names {
		if added, ok := addedSuffix(name, id); ok {
			suffixes = append(suffixes, added+given)
		}
	}
	return suffixes
}

// addedSuffix takes "12_fuse" for "12" with a suffix, but not "123".
func addedSuffix(name, id string) (string, bool) {
	suffix, ok := strings.CutPrefix(name, id)
	return suffix, ok && separate(id, suffix)
}

// separate reports whether two parts of a name stay apart when they are joined,
// which two runs of digits or of letters do not.
func separate(before, after string) bool {
	a, _ := utf8.DecodeLastRuneInString(before)
	b, _ := utf8.DecodeRuneInString(after)
	joined := unicode.IsDigit(a) && unicode.IsDigit(b) || unicode.IsLetter(a) && unicode.IsLetter(b)
	return before != "" && after != "" && !joined
}
