package systemd_test

import (
	"encoding"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/forecastd/forecastd/config"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func load(t *testing.T, text string) (config.Config, map[string]bool) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "forecastd.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, given, err := config.Load(config.Sources{File: path})
	if err != nil {
		t.Fatal(err)
	}
	return cfg, given
}

var (
	exampleLine = regexp.MustCompile(`(?m)^.*# example$`)
	commented   = regexp.MustCompile(`(?m)^#(\S)`)
)

func TestExampleShowsTheDefaults(t *testing.T) {
	text := read(t, "forecastd.toml")
	for name, text := range map[string]string{
		"as installed": text,
		"uncommented":  commented.ReplaceAllString(exampleLine.ReplaceAllString(text, ""), "$1"),
	} {
		cfg, _ := load(t, text)
		if diff := cmp.Diff(config.Default(), cfg, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s, forecastd.toml differs from the defaults (-default +file):\n%s", name, diff)
		}
	}
}

func TestExampleNamesEverySetting(t *testing.T) {
	cfg, given := load(t, commented.ReplaceAllString(read(t, "forecastd.toml"), "$1"))
	var visit func(key string, v reflect.Value)
	visit = func(key string, v reflect.Value) {
		switch isText := reflect.PointerTo(v.Type()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()); {
		case v.Kind() == reflect.Struct && !isText:
			for field, value := range v.Fields() {
				if name := field.Tag.Get("toml"); name != "" && name != "-" {
					visit(key+"."+name, value)
				}
			}
		case v.Kind() == reflect.Map && v.Len() > 0:
			for name, value := range v.Seq2() {
				visit(key+"."+name.String(), value)
			}
		case !given[key[1:]] || v.Kind() == reflect.Map:
			t.Errorf("forecastd.toml lacks %s", key[1:])
		}
	}
	visit("", reflect.ValueOf(cfg))
}
