package changes

import (
	"errors"
	"fmt"
	"slices"

	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/names"
)

// ErrClash is wrapped by the error about two sites whose names give one id.
var ErrClash = errors.New("would share the id")

// MatchSites gives a sheet's sites the ids that the network already has for them
// in any letter case, and clears the name of each whose name there should stay as
// it is. The known ids are sorted, and nameOf returns one's display name, or "".
func MatchSites(sites []sheet.Site, known []string, nameOf func(id string) (string, error)) error {
	// Going backward leaves the first of the ids that differ in case alone.
	byKey := make(map[string]string, len(known))
	for _, id := range slices.Backward(known) {
		byKey[names.Key(id)] = id
	}
	for i := range sites {
		id := sites[i].ID
		_, found := slices.BinarySearch(known, id)
		if !found {
			id, found = byKey[names.Key(id)]
		}
		if !found {
			continue
		}
		knownName, err := nameOf(id)
		if err != nil {
			return err
		}
		name, err := nameToSend(sites[i], id, knownName)
		if err != nil {
			return err
		}
		sites[i].ID = id
		sites[i].Name = name
	}
	return nil
}

// nameToSend returns the name to send for a sheet's site that the network knows
// by knownID and knownName, which is empty if it has none. An empty result
// leaves the network's name alone.
func nameToSend(site sheet.Site, knownID, knownName string) (string, error) {
	namedByID := site.Name == site.ID
	switch {
	case names.Same(site.Name, knownName):
		return "", nil
	case namedByID && (knownName != "" || knownID != site.ID):
		// An id is no reason to replace a name, or to respell the network's id.
		return "", nil
	case knownName != "":
		return "", fmt.Errorf("the sheet's site %q and the network's site %q %w %s; if they are one site, use that name or the id, and if not, rename one",
			site.Name, knownName, ErrClash, knownID)
	}
	return site.Name, nil
}
