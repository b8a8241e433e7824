package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFileMustBeUTF8(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeffleads = 4\r\n# Süd\r\n": "",
		"leads = 4\n# S\xfcd\n":        ":2: this is in another encoding",
		"l\x00e\x00":                   ":1: this is in another encoding",
	} {
		path := filepath.Join(t.TempDir(), "forecastd.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		cfg, _, err := Load(Sources{File: path})
		if want == "" && (err != nil || cfg.Leads != 4) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: %v, want %q", text, err, want)
		}
	}
}

func TestWindowsPaths(t *testing.T) {
	for text, want := range map[string]string{
		`data = 'C:\traps\new'`:   "",
		`data = "C:\\traps\\new"`: "",
		`data = "C:\Users\me"`:    "single quotes",
		`data = "C:\traps\new"`:   ":1: data: the path holds a control character",
		"[security]\n" + `operator_password_file = "C:\traps\file"`: ":2: security.operator_password_file: the path holds",
	} {
		path := filepath.Join(t.TempDir(), "forecastd.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		cfg, _, err := Load(Sources{File: path})
		if want == "" && (err != nil || cfg.Data != `C:\traps\new`) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}
