package results

import "slices"

func idsOf(images []ImageResult) []string {
	ids := make([]string, len(images))
	for i, image := range images {
		ids[i] = image.ID
	}
	return ids
}

// without returns the ids of all that are not in drop.
func without(all, drop []string) []string {
	dropped := setOf(drop)
	return slices.DeleteFunc(slices.Clone(all), func(id string) bool { return dropped[id] })
}

// common returns the ids of a that are in b too.
func common(a, b []string) []string { return without(a, without(a, b)) }

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}
