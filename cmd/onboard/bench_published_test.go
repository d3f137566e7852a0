package main

import (
	"os"
	"strings"
	"testing"
)

func TestBenchGivesTheGapsOfPublishedProblems(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"pair.vrp":  "DIMENSION : 3\nCAPACITY : 2\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nDEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\n",
		"pair.sol":  "Route #1: 1\nRoute #2: 2\n",
		"one.cetsp": "10 0 0 1\n//Depot: 0, 0, 0\n",
		"best.txt":  "# name, length\none 15\none_or50,8\n",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"pair.vrp one.cetsp --best best.txt":        "pair 2 1 12.00 16.00 -25.00% one 1 1 18.00 15.00 20.00% Every plan is valid.",
		"one.cetsp --best best.txt --overlap 50,20": "one_or50 1 1 10.00 8.00 25.00% one_or20 1 1 16.00 Every",
		"one.cetsp --best pair.sol":                 "pair.sol: line 1 is not a name and a length",
		"--best best.txt":                           "need the files",
	} {
		var out strings.Builder
		execute(t.Context(), strings.Fields("bench --time 10s "+args), console{&out, &out})
		if got := strings.Join(strings.Fields(out.String()), " "); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", args, got)
		}
	}
}
