package broker

import (
	"strings"
	"testing"
)

func TestCheckVersion(t *testing.T) {
	for _, c := range []struct {
		version  string
		replicas int
		needs    string
	}{
		{"2.9.10", 1, "2.10 or later;"},
		{"1.12.0", 1, "2.10 or later;"},
		{"2.10.29", 1, ""},
		{"2.10.29", 3, "2.11 or later for replicated"},
		{"2.11.0-RC.1", 3, ""},
		{"3.0.0", 3, ""},
	} {
		if err := checkVersion(c.version, c.replicas); (err == nil) != (c.needs == "") || err != nil && !strings.Contains(err.Error(), c.needs) {
			t.Errorf("%s with %d replicas: %v", c.version, c.replicas, err)
		}
	}
}

func TestNoNewRejectionIsTakenForAnOldOne(t *testing.T) {
	last := RejectionPlace{Stamp: 500, Number: 1, Sequence: 50}
	for name, c := range map[string]struct {
		place RejectionPlace
		isNew bool
	}{
		"itself":                    {last, false},
		"earlier":                   {RejectionPlace{400, 7, 40}, false},
		"the next of its message":   {RejectionPlace{500, 2, 50}, true},
		"after the clock was reset": {RejectionPlace{100, 0, 51}, true},
		"in a new stream":           {RejectionPlace{600, 0, 1}, true},
	} {
		if c.place.After(last) != c.isNew {
			t.Errorf("%s: new is %v", name, !c.isNew)
		}
	}
}
