package main

import (
	"flag"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

var updateTutorial = flag.Bool("update-tutorial", false, "write the commands' present output into docs/tutorial.md")

const tutorialPath = "../../docs/tutorial.md"

var (
	// A step is a console block, which holds one command and its output, and the text up to the next heading or block.
	tutorialStep = regexp.MustCompile("(?s)```console\n\\$ (forecastd [^\n]*)\n(.*?)```\n([^`#]*(?:`[^`]+`[^`#]*)*)")
	shellWord    = regexp.MustCompile(`"[^"]*"|\S+`)
	boldText     = regexp.MustCompile(`\*\*([^*]*\d[^*]*)\*\*`)
)

// The tutorial shows what each command prints, and each number that it sets in
// bold is one of those printed.
func TestTutorial(t *testing.T) {
	source, err := os.ReadFile(tutorialPath)
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(source), "\r\n", "\n")
	steps := tutorialStep.FindAllStringSubmatch(page, -1)
	if blocks := strings.Count(page, "```console"); len(steps) == 0 || len(steps) != blocks {
		t.Fatalf("found %d commands in %d console blocks", len(steps), blocks)
	}
	for _, step := range steps {
		command, shown, explanation := step[1], step[2], step[3]
		printed := runInRepository(t, command)
		if *updateTutorial {
			page = strings.Replace(page, command+"\n"+shown+"```", command+"\n"+printed+"```", 1)
		} else if printed != shown {
			t.Errorf("%s\nprints\n%s\nbut the tutorial shows\n%s\nRun this test with -update-tutorial.", command, printed, shown)
		}
		for _, bold := range boldText.FindAllStringSubmatch(explanation, -1) {
			if !standsAlone(bold[1], printed) {
				t.Errorf("the tutorial explains %q, which %s does not print", bold[1], command)
			}
		}
	}
	if *updateTutorial {
		if err := os.WriteFile(tutorialPath, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// standsAlone reports whether text holds a phrase other than as part of a longer number.
func standsAlone(phrase, text string) bool {
	phrase = strings.Join(strings.Fields(phrase), " ")
	return regexp.MustCompile(`(^|[^\d.])` + regexp.QuoteMeta(phrase) + `($|[^\d.]|\.\s)`).MatchString(text)
}

// runInRepository returns a command's standard output.
func runInRepository(t *testing.T, command string) string {
	words := shellWord.FindAllString(command, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, `"`)
	}
	var notices strings.Builder
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Dir = "../.."
	cmd.Stderr = &notices
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, &notices)
	}
	return string(out)
}
